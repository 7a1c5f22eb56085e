rule tally:
    """Count each part of each policy into tallies/, as dask tasks. With no blocks, simulate it."""
    input:
        blocks=steps.tally.reads("blocks"),
        futures=steps.tally.reads("futures"),
        fits=steps.tally.reads("fits"),
        arrivals=steps.tally.reads("arrivals"),
    output:
        tallies=out(".nerka/batches/tally-{key}.json"),
    log:
        out("logs/tally-{key}.log"),
    threads: steps.tally.threads
    resources:
        **steps.tally.resources,
    params:
        job=steps.tally.job,
    shell:
        JOB


rule merge_tallies:
    """Merge a large run's parts, which places each quantile."""
    input:
        tallies=steps.merge_tallies.reads("tallies"),
    output:
        merged=out(".nerka/batches/merge_tallies-{key}.json"),
    log:
        out("logs/merge_tallies-{key}.log"),
    threads: steps.merge_tallies.threads
    resources:
        **steps.merge_tallies.resources,
    params:
        job=steps.merge_tallies.job,
    shell:
        JOB


rule pick_quantiles:
    """Go over each part again, for the values near the quantiles."""
    input:
        merged=steps.pick_quantiles.reads("merged"),
        blocks=steps.pick_quantiles.reads("blocks"),
        futures=steps.pick_quantiles.reads("futures"),
        fits=steps.pick_quantiles.reads("fits"),
        arrivals=steps.pick_quantiles.reads("arrivals"),
    output:
        picks=out(".nerka/batches/pick_quantiles-{key}.json"),
    log:
        out("logs/pick_quantiles-{key}.log"),
    threads: steps.pick_quantiles.threads
    resources:
        **steps.pick_quantiles.resources,
    params:
        job=steps.pick_quantiles.job,
    shell:
        JOB


rule summarize:
    """Write the tables of the policies."""
    input:
        cube=steps.summarize.reads("cube.zarr"),
        tallies=steps.summarize.reads("tallies"),
        merged=steps.summarize.reads("merged"),
        picks=steps.summarize.reads("picks"),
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
