"""The simulated manager in past seasons."""
