for drawing in study.drawings():

    rule:
        """Draw some of one analysis's figures. Each such rule has its own name, draw_..."""
        name:
            drawing
        input:
            samples=steps[drawing].reads("tallies"),
            tables=steps[drawing].reads("tables"),
        output:
            png=report(steps[drawing].writes("figures", ".png"), category=steps[drawing].title),
            svg=steps[drawing].writes("figures", ".svg"),
        log:
            out(f"logs/{drawing}.log"),
        localrule: True
        params:
            job=steps[drawing].job,
        shell:
            JOB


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
