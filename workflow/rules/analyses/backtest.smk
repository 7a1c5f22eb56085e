rule predict_runs:
    """Simulate the baseline from each origin, and from today, into predictions/."""
    input:
        fits=steps.predict_runs.reads("fits"),
    output:
        predictions=out(".nerka/batches/predict_runs-{key}.json"),
    log:
        out("logs/predict_runs-{key}.log"),
    threads: steps.predict_runs.threads
    resources:
        **steps.predict_runs.resources,
    params:
        job=steps.predict_runs.job,
    shell:
        JOB


rule score_backtest:
    """Score the predicted runs against the real ones."""
    input:
        predictions=steps.score_backtest.reads("predictions"),
    output:
        tables=steps.score_backtest.writes("tables"),
    log:
        out("logs/score_backtest.log"),
    localrule: True
    params:
        job=steps.score_backtest.job,
    shell:
        JOB


rule compare_record:
    """Set the futures' runs beside the record."""
    input:
        predictions=steps.compare_record.reads("predictions"),
    output:
        tables=steps.compare_record.writes("tables"),
    log:
        out("logs/compare_record.log"),
    localrule: True
    params:
        job=steps.compare_record.job,
    shell:
        JOB
