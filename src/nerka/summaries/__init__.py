"""Reducing a cube, and the fits behind it, to tables."""
