rule trace_season:
    """Play one season again, keeping its every day."""
    input:
        fits=steps.trace_season.reads("fits"),
        arrivals=steps.trace_season.reads("arrivals"),
    output:
        tables=steps.trace_season.writes("tables"),
    log:
        out("logs/trace_season.log"),
    localrule: True
    params:
        job=steps.trace_season.job,
    shell:
        JOB


rule draw_season:
    """Draw that season."""
    input:
        tables=steps.draw_season.reads("tables"),
    output:
        png=report(steps.draw_season.writes("figures", ".png"), category="Policies"),
        svg=steps.draw_season.writes("figures", ".svg"),
    log:
        out("logs/draw_season.log"),
    localrule: True
    params:
        job=steps.draw_season.job,
    shell:
        JOB
