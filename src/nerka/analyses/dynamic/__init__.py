"""The best catch at each run, by dynamic programming."""
