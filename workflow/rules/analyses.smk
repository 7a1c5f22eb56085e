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


rule decide:
    """Tabulate policies by scenario, with their regret."""
    input:
        totals=RUN.earlier_jobs,
    output:
        RUN.receipt("decide"),
    log:
        LOG,
    threads: RUN.cores
    resources:
        **RUN.resources,
    shell:
        DO_JOB


rule summarize_grids:
    """Tabulate yield, value and capacity over the grids."""
    input:
        grids=RUN.earlier_jobs,
    output:
        RUN.receipt("summarize_grids"),
    log:
        LOG,
    localrule: True
    shell:
        DO_JOB


rule program_dynamically:
    """Find the best catch at each run."""
    output:
        RUN.receipt("program_dynamically"),
    log:
        LOG,
    threads: RUN.cores
    resources:
        **RUN.resources,
    shell:
        DO_JOB


rule experiment:
    """Manage single seasons of set sizes and timings."""
    output:
        RUN.receipt("experiment"),
    log:
        LOG,
    threads: RUN.cores
    resources:
        **RUN.resources,
    shell:
        DO_JOB
