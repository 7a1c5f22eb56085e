"""Each stock alone under a grid of annual rules."""
