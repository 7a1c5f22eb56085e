"""Spawner-recruit models, and their posteriors."""
