# What every rule file uses. The study decides how many jobs each rule has, and their files:
#
#   out(PATH)               a path in the results folder
#   steps.RULE.reads(PART)  what one of the rule's jobs needs from a part of that folder
#   steps.RULE.writes(PART) the tables, figures or posteriors that the study asks of the rule
#
# A {key} is a hash of all the settings, data and code that decide a result. Snakemake deletes a
# job's outputs before it starts, and finished blocks must outlive a failed job. So a job that
# makes many results declares a small list of them, in .nerka/batches, and makes those it lacks.

from nerka.analyses import ANALYSES
from nerka.snakefile import JOB, open_run

study = open_run(workflow, config)
out, steps = study.out, study.steps
