"""The sections of a study that every analysis shares, and reading YAML in layers."""
