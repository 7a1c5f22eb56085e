rule fit:
    """Sample posteriors into fits/. Stocks share a job, so each model compiles once."""
    input:
        settings=study.settings,
    output:
        fits=out(".nerka/batches/fit-{key}.json"),
    log:
        out("logs/fit-{key}.log"),
    priority: 1
    threads: steps.fit.threads
    resources:
        **steps.fit.resources,
    params:
        job=steps.fit.job,
    shell:
        JOB


rule summarize_fits:
    """Publish posterior/<stock>.nc and the tables of the fits."""
    input:
        fits=steps.summarize_fits.reads("fits"),
    output:
        posteriors=steps.summarize_fits.writes("posterior"),
        tables=steps.summarize_fits.writes("tables"),
    log:
        out("logs/summarize_fits.log"),
    priority: 1
    localrule: True
    params:
        job=steps.summarize_fits.job,
    shell:
        JOB
