"""The study file: its schema, and reading it with `extends`, `like` and overrides."""
