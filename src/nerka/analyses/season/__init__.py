"""One season day by day, for the report."""
