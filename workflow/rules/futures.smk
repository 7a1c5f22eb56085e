rule build_arrivals:
    """Build the library of seasons."""
    output:
        RUN.receipt("build_arrivals"),
    log:
        LOG,
    localrule: True
    shell:
        DO_JOB


rule draw_futures:
    """Draw parameters, regime paths, deviations, seasons and forecast errors, by block."""
    input:
        fits_and_arrivals=RUN.earlier_jobs,
    output:
        RUN.receipt("draw_futures"),
    log:
        LOG,
    threads: RUN.cores
    resources:
        **RUN.resources,
    shell:
        DO_JOB
