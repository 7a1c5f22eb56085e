rule report:
    """Put the findings and figures on one page, and the tables in one workbook."""
    input:
        tables=steps.report.reads("tables"),
        figures=steps.report.reads("figures"),
    output:
        page=out("report.html"),
        workbook=out("tables.xlsx"),
    log:
        out("logs/report.log"),
    localrule: True
    params:
        job=steps.report.job,
    shell:
        JOB
