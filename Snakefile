# snakemake --cores all [TARGET ...] [--configfile STUDY.yaml] [--config KEY=VALUE ... out=DIR]


include: "workflow/rules/common.smk"


rule all:
    input:
        study.everything(),
        out(study.plan.stamp),


include: "workflow/rules/folder.smk"
include: "workflow/rules/fit.smk"
include: "workflow/rules/futures.smk"
include: "workflow/rules/simulate.smk"
include: "workflow/rules/report.smk"


for analysis in ANALYSES:

    include: f"workflow/rules/analyses/{analysis}.smk"
