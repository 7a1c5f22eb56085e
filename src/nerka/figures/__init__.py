"""The figures. Each is a function from a run's results to a `Picture`, or to None."""
