rule analyze_goals:
    """Work out reference points, probability profiles and goal ranges."""
    input:
        fits=steps.analyze_goals.reads("fits"),
    output:
        tables=steps.analyze_goals.writes("tables"),
    log:
        out("logs/analyze_goals.log"),
    threads: steps.analyze_goals.threads
    resources:
        **steps.analyze_goals.resources,
    params:
        job=steps.analyze_goals.job,
    shell:
        JOB


rule draw_fits:
    """Draw the fits and the goal analysis."""
    input:
        tables=steps.draw_fits.reads("tables"),
    output:
        png=report(steps.draw_fits.writes("figures", ".png"), category="Fits and goals"),
        svg=steps.draw_fits.writes("figures", ".svg"),
    log:
        out("logs/draw_fits.log"),
    localrule: True
    params:
        job=steps.draw_fits.job,
    shell:
        JOB
