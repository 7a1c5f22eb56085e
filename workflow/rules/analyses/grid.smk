rule simulate_grid:
    """Simulate each stock and model under every annual rule, into grids/."""
    input:
        futures=steps.simulate_grid.reads("futures"),
    output:
        grids=out(".nerka/batches/simulate_grid-{key}.json"),
    log:
        out("logs/simulate_grid-{key}.log"),
    threads: steps.simulate_grid.threads
    resources:
        **steps.simulate_grid.resources,
    params:
        job=steps.simulate_grid.job,
    shell:
        JOB


rule summarize_grids:
    """Tabulate yield, value and capacity over the grids."""
    input:
        grids=steps.summarize_grids.reads("grids"),
    output:
        tables=steps.summarize_grids.writes("tables"),
    log:
        out("logs/summarize_grids.log"),
    localrule: True
    params:
        job=steps.summarize_grids.job,
    shell:
        JOB
