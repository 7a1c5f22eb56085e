rule search:
    """Search for better goals, scoring each generation as dask tasks."""
    input:
        fits=steps.search.reads("fits"),
        arrivals=steps.search.reads("arrivals"),
    output:
        candidates=out("searches/{key}/candidates.json"),
    log:
        out("logs/search-{key}.log"),
    threads: steps.search.threads
    resources:
        **steps.search.resources,
    params:
        job=steps.search.job,
    shell:
        JOB


rule judge_search:
    """Score the best again in other futures. Any winner goes in recommended.yaml."""
    input:
        candidates=steps.judge_search.reads("searches"),
        fits=steps.judge_search.reads("fits"),
        arrivals=steps.judge_search.reads("arrivals"),
    output:
        tables=steps.judge_search.writes("tables"),
    log:
        out("logs/judge_search.log"),
    threads: steps.judge_search.threads
    resources:
        **steps.judge_search.resources,
    params:
        job=steps.judge_search.job,
    shell:
        JOB
