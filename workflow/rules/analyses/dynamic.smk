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


rule draw_optimal_catch:
    """Draw the best catch at each run."""
    input:
        tables=steps.draw_optimal_catch.reads("tables"),
    output:
        png=report(steps.draw_optimal_catch.writes("figures", ".png"), category="Annual rules"),
        svg=steps.draw_optimal_catch.writes("figures", ".svg"),
    log:
        out("logs/draw_optimal_catch.log"),
    localrule: True
    params:
        job=steps.draw_optimal_catch.job,
    shell:
        JOB
