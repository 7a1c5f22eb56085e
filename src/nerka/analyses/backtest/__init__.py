"""The operating model against the record: predictions from past years, and realism."""
