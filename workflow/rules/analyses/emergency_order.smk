rule experiment:
    """Manage single seasons of set sizes and timings."""
    input:
        settings=study.settings,
    output:
        tables=steps.experiment.writes("tables"),
    log:
        out("logs/experiment.log"),
    threads: steps.experiment.threads
    resources:
        **steps.experiment.resources,
    params:
        job=steps.experiment.job,
    shell:
        JOB
