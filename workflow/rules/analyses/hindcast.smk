rule hindcast:
    """Manage past seasons again, and tune the areas' rates to them."""
    input:
        arrivals=steps.hindcast.reads("arrivals"),
    output:
        tables=steps.hindcast.writes("tables"),
    log:
        out("logs/hindcast.log"),
    threads: steps.hindcast.threads
    resources:
        **steps.hindcast.resources,
    params:
        job=steps.hindcast.job,
    shell:
        JOB


rule draw_hindcast:
    """Draw simulated against counted escapement."""
    input:
        tables=steps.draw_hindcast.reads("tables"),
    output:
        png=report(steps.draw_hindcast.writes("figures", ".png"), category="Checks"),
        svg=steps.draw_hindcast.writes("figures", ".svg"),
    log:
        out("logs/draw_hindcast.log"),
    localrule: True
    params:
        job=steps.draw_hindcast.job,
    shell:
        JOB
