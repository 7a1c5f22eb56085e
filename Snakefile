# snakemake --cores all [--configfile STUDY.yaml] [--config KEY=VALUE ... out=DIR]
#
# The plan gives each result a key of its settings, data and code, and lists a job only for what
# is missing. A job's one declared output is a receipt, for Snakemake deletes declared outputs
# before a job, and finished blocks must outlive a failed one.


include: "workflow/rules/common.smk"


rule all:
    input:
        RUN.all_receipts(),
    default_target: True


include: "workflow/rules/fit.smk"
include: "workflow/rules/futures.smk"
include: "workflow/rules/simulate.smk"
include: "workflow/rules/summarize.smk"
include: "workflow/rules/analyses.smk"
include: "workflow/rules/search.smk"
include: "workflow/rules/report.smk"
