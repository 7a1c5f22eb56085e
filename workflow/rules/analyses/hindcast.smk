rule hindcast:
    """Manage past seasons again, and tune the areas' rates to them."""
    input:
        arrivals=steps.hindcast.reads("arrivals"),
    output:
        tables=steps.hindcast.writes("tables"),
    log:
        out("logs/hindcast.log"),
    threads: steps.hindcast.threads
    resources:
        **steps.hindcast.resources,
    params:
        job=steps.hindcast.job,
    shell:
        JOB
