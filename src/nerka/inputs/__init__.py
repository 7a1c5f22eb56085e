"""Reading and checking all that a study takes from its files, before any work."""
