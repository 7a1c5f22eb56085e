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
