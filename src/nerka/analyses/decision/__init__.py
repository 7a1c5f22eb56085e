"""Each policy under each scenario, and its regret."""
