rule experiment:
    """Manage single seasons of set sizes and timings."""
    input:
        settings=study.settings,
    output:
        tables=steps.experiment.writes("tables"),
    log:
        out("logs/experiment.log"),
    threads: steps.experiment.threads
    resources:
        **steps.experiment.resources,
    params:
        job=steps.experiment.job,
    shell:
        JOB


rule draw_experiment:
    """Draw escapement and its timing."""
    input:
        tables=steps.draw_experiment.reads("tables"),
    output:
        png=report(steps.draw_experiment.writes("figures", ".png"), category="Emergency order"),
        svg=steps.draw_experiment.writes("figures", ".svg"),
    log:
        out("logs/draw_experiment.log"),
    localrule: True
    params:
        job=steps.draw_experiment.job,
    shell:
        JOB
