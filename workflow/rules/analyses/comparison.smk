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


rule draw_cube:
    """Draw the figures that need single years."""
    input:
        cube=steps.draw_cube.reads("cube.zarr"),
        tables=steps.draw_cube.reads("tables"),
    output:
        png=report(steps.draw_cube.writes("figures", ".png"), category="Policies"),
        svg=steps.draw_cube.writes("figures", ".svg"),
    log:
        out("logs/draw_cube.log"),
    localrule: True
    params:
        job=steps.draw_cube.job,
    shell:
        JOB


rule draw_results:
    """Draw the policies from their tables."""
    input:
        tables=steps.draw_results.reads("tables"),
    output:
        png=report(steps.draw_results.writes("figures", ".png"), category="Policies"),
        svg=steps.draw_results.writes("figures", ".svg"),
    log:
        out("logs/draw_results.log"),
    localrule: True
    params:
        job=steps.draw_results.job,
    shell:
        JOB
