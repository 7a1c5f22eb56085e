rule summarize:
    """Reduce the cube to tables."""
    input:
        cube=steps.summarize.reads("cube.zarr"),
    output:
        tables=steps.summarize.writes("tables"),
    log:
        out("logs/summarize.log"),
    threads: steps.summarize.threads
    resources:
        **steps.summarize.resources,
    params:
        job=steps.summarize.job,
    shell:
        JOB
