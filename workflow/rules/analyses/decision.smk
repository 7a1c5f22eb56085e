rule decide:
    """Tabulate policies by scenario, with their regret."""
    input:
        blocks=steps.decide.reads("blocks"),
        totals=steps.decide.reads("totals"),
    output:
        tables=steps.decide.writes("tables"),
    log:
        out("logs/decide.log"),
    threads: steps.decide.threads
    resources:
        **steps.decide.resources,
    params:
        job=steps.decide.job,
    shell:
        JOB


rule draw_decision:
    """Draw the regrets."""
    input:
        tables=steps.draw_decision.reads("tables"),
    output:
        png=report(steps.draw_decision.writes("figures", ".png"), category="Scenarios"),
        svg=steps.draw_decision.writes("figures", ".svg"),
    log:
        out("logs/draw_decision.log"),
    localrule: True
    params:
        job=steps.draw_decision.job,
    shell:
        JOB
