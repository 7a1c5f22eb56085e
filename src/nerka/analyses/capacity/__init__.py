"""The processing capacity that suits each policy."""
