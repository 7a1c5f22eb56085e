rule search:
    """Search for better goals, scoring each generation as dask tasks."""
    input:
        fits_and_arrivals=RUN.earlier_jobs,
    output:
        RUN.receipt("search"),
    log:
        LOG,
    threads: RUN.cores
    resources:
        **RUN.resources,
    shell:
        DO_JOB


rule judge_search:
    """Score the best again in other futures, and write the winner as a study."""
    input:
        candidates=RUN.earlier_jobs,
    output:
        RUN.receipt("judge_search"),
    log:
        LOG,
    threads: RUN.cores
    resources:
        **RUN.resources,
    shell:
        DO_JOB
