"""Planning a study's work, running it through Snakemake, and storing what it makes."""
