rule trace_season:
    """Play one season again, keeping its every day."""
    input:
        fits=steps.trace_season.reads("fits"),
        arrivals=steps.trace_season.reads("arrivals"),
    output:
        tables=steps.trace_season.writes("tables"),
    log:
        out("logs/trace_season.log"),
    localrule: True
    params:
        job=steps.trace_season.job,
    shell:
        JOB
