"""The comparison of a study's policies: the cube, and its tables."""
