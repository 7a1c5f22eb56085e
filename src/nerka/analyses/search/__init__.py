"""A search for better goals."""
