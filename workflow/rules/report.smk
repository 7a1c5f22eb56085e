rule trace_season:
    """Play one season again, keeping its every day."""
    input:
        fits_and_arrivals=RUN.earlier_jobs,
    output:
        RUN.receipt("trace_season"),
    log:
        LOG,
    localrule: True
    shell:
        DO_JOB


rule draw_fits:
    """Draw the fits and the goal analysis."""
    input:
        tables=RUN.earlier_jobs,
    output:
        RUN.receipt("draw_fits"),
    log:
        LOG,
    localrule: True
    shell:
        DO_JOB


rule draw_cube:
    """Draw the figures that need single years."""
    input:
        cube_and_tables=RUN.earlier_jobs,
    output:
        RUN.receipt("draw_cube"),
    log:
        LOG,
    localrule: True
    shell:
        DO_JOB


rule draw_results:
    """Draw the policies and the further analyses."""
    input:
        tables=RUN.earlier_jobs,
    output:
        RUN.receipt("draw_results"),
    log:
        LOG,
    localrule: True
    shell:
        DO_JOB


rule report:
    """Write report.html and tables.xlsx."""
    input:
        tables_and_figures=RUN.earlier_jobs,
    output:
        RUN.receipt("report"),
    log:
        LOG,
    localrule: True
    shell:
        DO_JOB
