"""All the chance in a simulation. Nothing here knows of any policy."""
