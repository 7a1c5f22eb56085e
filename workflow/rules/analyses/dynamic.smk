rule program_dynamically:
    """Find the best catch at each run."""
    input:
        settings=study.settings,
    output:
        tables=steps.program_dynamically.writes("tables"),
    log:
        out("logs/program_dynamically.log"),
    threads: steps.program_dynamically.threads
    resources:
        **steps.program_dynamically.resources,
    params:
        job=steps.program_dynamically.job,
    shell:
        JOB
