"""The study's tables beside published ones."""
