rule simulate:
    """Simulate blocks of replicates x policies into blocks/, as dask tasks."""
    input:
        futures=steps.simulate.reads("futures"),
        arrivals=steps.simulate.reads("arrivals"),
    output:
        blocks=out(".nerka/batches/simulate-{key}.json"),
    log:
        out("logs/simulate-{key}.log"),
    priority: 1  # If one-core jobs went first, a core would idle until the last of them ended.
    threads: steps.simulate.threads
    resources:
        **steps.simulate.resources,
    params:
        job=steps.simulate.job,
    shell:
        JOB


rule simulate_totals:
    """The same into totals/, keeping only what is fishery-wide."""
    input:
        futures=steps.simulate_totals.reads("futures"),
        arrivals=steps.simulate_totals.reads("arrivals"),
    output:
        totals=out(".nerka/batches/simulate_totals-{key}.json"),
    log:
        out("logs/simulate_totals-{key}.log"),
    threads: steps.simulate_totals.threads
    resources:
        **steps.simulate_totals.resources,
    params:
        job=steps.simulate_totals.job,
    shell:
        JOB


rule assemble:
    """Link the blocks into the cube."""
    input:
        futures=steps.assemble.reads("futures"),
        blocks=steps.assemble.reads("blocks"),
    output:
        cube=directory(out("cube.zarr")),
    log:
        out("logs/assemble.log"),
    localrule: True
    params:
        job=steps.assemble.job,
    shell:
        JOB
