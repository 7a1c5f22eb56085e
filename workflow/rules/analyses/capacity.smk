rule choose_capacity:
    """Tabulate days on limits by policy and capacity."""
    input:
        totals=steps.choose_capacity.reads("totals"),
    output:
        tables=steps.choose_capacity.writes("tables"),
    log:
        out("logs/choose_capacity.log"),
    threads: steps.choose_capacity.threads
    resources:
        **steps.choose_capacity.resources,
    params:
        job=steps.choose_capacity.job,
    shell:
        JOB


rule draw_capacity:
    """Draw days on limits against capacity."""
    input:
        tables=steps.draw_capacity.reads("tables"),
    output:
        png=report(steps.draw_capacity.writes("figures", ".png"), category="Policies"),
        svg=steps.draw_capacity.writes("figures", ".svg"),
    log:
        out("logs/draw_capacity.log"),
    localrule: True
    params:
        job=steps.draw_capacity.job,
    shell:
        JOB
