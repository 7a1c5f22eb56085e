executor: slurm
jobs: 24
max-threads: 2 # cores for each job; `nerka run --cores` changes it
local-cores: 1
retries: 2 # each with more memory and time
latency-wait: 60
scheduler: greedy
# sacct needs accounting, and without it the executor would wait for ever.
slurm-status-command: squeue
slurm-init-seconds-before-status-checks: 5
seconds-between-status-checks: 5
