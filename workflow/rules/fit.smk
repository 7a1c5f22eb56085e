rule fit:
    """Sample the posteriors. One job serves every stock, so each model compiles once."""
    output:
        RUN.receipt("fit"),
    log:
        LOG,
    threads: RUN.cores
    resources:
        **RUN.resources,
    shell:
        DO_JOB


rule summarize_fits:
    """Publish posterior/<stock>.nc and the tables of the fits."""
    input:
        fits=RUN.earlier_jobs,
    output:
        RUN.receipt("summarize_fits"),
    log:
        LOG,
    localrule: True
    shell:
        DO_JOB
