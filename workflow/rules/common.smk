import sys

from nerka.pipeline.workflow import Run

RUN = Run(workflow)
PYTHON = sys.executable
LOG = RUN.logs + "/{job}.log"

# Runs src/nerka/pipeline/steps/<rule>.py. -P keeps a user's own .py files from shadowing a library.
DO_JOB = (
    "OPENBLAS_NUM_THREADS=1 {PYTHON:q} -P -m nerka.pipeline.job"
    " {RUN.plan_file:q} {wildcards.job} {threads} {output:q} > {log:q} 2>&1"
)


onstart:
    RUN.start()


onsuccess:
    RUN.finish(succeeded=True)


onerror:
    RUN.finish(succeeded=False)
