rule analyze_goals:
    """Work out reference points, probability profiles and goal ranges."""
    input:
        fits=steps.analyze_goals.reads("fits"),
    output:
        tables=steps.analyze_goals.writes("tables"),
    log:
        out("logs/analyze_goals.log"),
    priority: 1
    threads: steps.analyze_goals.threads
    resources:
        **steps.analyze_goals.resources,
    params:
        job=steps.analyze_goals.job,
    shell:
        JOB
