"""A local page on which a policy is changed and simulated at once."""
