rule compare_references:
    """Set the study's tables beside the published ones."""
    input:
        tables=steps.compare_references.reads("tables"),
    output:
        tables=steps.compare_references.writes("tables"),
    log:
        out("logs/compare_references.log"),
    localrule: True
    params:
        job=steps.compare_references.job,
    shell:
        JOB


rule draw_references:
    """Draw ours against the published numbers."""
    input:
        tables=steps.draw_references.reads("tables"),
    output:
        png=report(steps.draw_references.writes("figures", ".png"), category="Checks"),
        svg=steps.draw_references.writes("figures", ".svg"),
    log:
        out("logs/draw_references.log"),
    localrule: True
    params:
        job=steps.draw_references.job,
    shell:
        JOB
