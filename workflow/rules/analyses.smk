rule choose_capacity:
    """Tabulate days on limits by policy and capacity."""
    input:
        totals=RUN.earlier_jobs,
    output:
        RUN.receipt("choose_capacity"),
    log:
        LOG,
    threads: RUN.cores
    resources:
        **RUN.resources,
    shell:
        DO_JOB


rule hindcast:
    """Manage past seasons again, and tune the areas' rates to them."""
    input:
        arrivals=RUN.earlier_jobs,
    output:
        RUN.receipt("hindcast"),
    log:
        LOG,
    threads: RUN.cores
    resources:
        **RUN.resources,
    shell:
        DO_JOB


rule compare_references:
    """Set the study's tables beside the published ones."""
    input:
        tables=RUN.earlier_jobs,
    output:
        RUN.receipt("compare_references"),
    log:
        LOG,
    localrule: True
    shell:
        DO_JOB
