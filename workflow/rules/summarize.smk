rule summarize:
    """Reduce the cube to tables/*.csv."""
    input:
        cube=RUN.earlier_jobs,
    output:
        RUN.receipt("summarize"),
    log:
        LOG,
    threads: RUN.cores
    resources:
        **RUN.resources,
    shell:
        DO_JOB
