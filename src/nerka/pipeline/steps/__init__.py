"""One module for each Snakemake rule. Each has `run(job)`, which reads, computes and writes."""
