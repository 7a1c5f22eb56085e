rule build_arrivals:
    """Build a library of seasons."""
    input:
        settings=study.settings,
    output:
        library=out("arrivals/{key}/library.npy"),
    log:
        out("logs/build_arrivals-{key}.log"),
    localrule: True
    params:
        job=steps.build_arrivals.job,
    shell:
        JOB


rule draw_futures:
    """Draw parameters, regime paths, deviations and seasons into futures/, by block."""
    input:
        fits=steps.draw_futures.reads("fits"),
        arrivals=steps.draw_futures.reads("arrivals"),
    output:
        futures=out(".nerka/batches/draw_futures-{key}.json"),
    log:
        out("logs/draw_futures-{key}.log"),
    threads: steps.draw_futures.threads
    resources:
        **steps.draw_futures.resources,
    params:
        job=steps.draw_futures.job,
    shell:
        JOB
