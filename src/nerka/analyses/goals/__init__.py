"""Escapement goal analysis: reference points, probability profiles and goal ranges."""
