# snakemake --cores all [TARGET ...] [--configfile STUDY.yaml] [--config KEY=VALUE ... out=DIR]


include: "workflow/rules/common.smk"


rule all:
    input:
        study.everything(),
        out(study.plan.stamp),


rule begin:
    """Due after any change, so that a run starts, and takes down what is no longer asked for."""
    input:
        settings=study.settings,
    output:
        out(study.plan.stamp),
    localrule: True
    shell:
        "touch {output:q}"


include: "workflow/rules/fit.smk"
include: "workflow/rules/futures.smk"
include: "workflow/rules/simulate.smk"
include: "workflow/rules/report.smk"


for analysis in ANALYSES:

    include: f"workflow/rules/analyses/{analysis}.smk"
