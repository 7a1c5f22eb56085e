rule simulate:
    """Simulate blocks of replicates x policies as dask tasks."""
    input:
        futures=RUN.earlier_jobs,
    output:
        RUN.receipt("simulate"),
    log:
        LOG,
    threads: RUN.cores
    resources:
        **RUN.resources,
    shell:
        DO_JOB


rule assemble:
    """Link the blocks into cube.zarr."""
    input:
        blocks=RUN.earlier_jobs,
    output:
        RUN.receipt("assemble"),
    log:
        LOG,
    localrule: True
    shell:
        DO_JOB


rule simulate_totals:
    """Simulate blocks of which only the fishery-wide totals are kept."""
    input:
        futures=RUN.earlier_jobs,
    output:
        RUN.receipt("simulate_totals"),
    log:
        LOG,
    threads: RUN.cores
    resources:
        **RUN.resources,
    shell:
        DO_JOB


rule simulate_grid:
    """Simulate each stock and model under a grid of annual rules, keeping only means."""
    input:
        futures=RUN.earlier_jobs,
    output:
        RUN.receipt("simulate_grid"),
    log:
        LOG,
    threads: RUN.cores
    resources:
        **RUN.resources,
    shell:
        DO_JOB
