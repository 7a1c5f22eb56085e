rule choose_capacity:
    """Tabulate days on limits by policy and capacity."""
    input:
        totals=steps.choose_capacity.reads("totals"),
    output:
        tables=steps.choose_capacity.writes("tables"),
    log:
        out("logs/choose_capacity.log"),
    threads: steps.choose_capacity.threads
    resources:
        **steps.choose_capacity.resources,
    params:
        job=steps.choose_capacity.job,
    shell:
        JOB
