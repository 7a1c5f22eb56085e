rule decide:
    """Tabulate policies by scenario, with their regret."""
    input:
        blocks=steps.decide.reads("blocks"),
        totals=steps.decide.reads("totals"),
    output:
        tables=steps.decide.writes("tables"),
    log:
        out("logs/decide.log"),
    threads: steps.decide.threads
    resources:
        **steps.decide.resources,
    params:
        job=steps.decide.job,
    shell:
        JOB
