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


rule analyze_goals:
    """Work out reference points, probability profiles and goal ranges."""
    input:
        fits=RUN.earlier_jobs,
    output:
        RUN.receipt("analyze_goals"),
    log:
        LOG,
    threads: RUN.cores
    resources:
        **RUN.resources,
    shell:
        DO_JOB
