"""Analyses that a study can ask for beside the comparison of its policies."""
