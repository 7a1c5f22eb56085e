"""What the process that forks local jobs should load for them."""

from collections.abc import Iterable
from contextlib import AbstractContextManager

from nerka.keys import is_kept, machine_code_folder
from nerka.locations import environment_for_jobs
from nerka.pipeline.forking import forks
from nerka.pipeline.layout import PRIVATE
from nerka.pipeline.results import Results

KERNEL, COMPILE_APART = "nerka.simulation.kernel", "--compile"


def environment_of(results: Results) -> dict[str, str]:
    """The variables that a run's jobs are given."""
    return environment_for_jobs(otherwise=results.out / PRIVATE / "cache")


def forks_for(results: Results, due: Iterable[str], cores: int) -> AbstractContextManager[str]:
    """`forks` for some jobs. If they begin with fits, the kernel is compiled meanwhile."""
    plan, to_load = results.plan, []
    steps = [plan.steps[step] for step in dict.fromkeys(plan.jobs[name].step for name in due)]
    for step in steps:
        names = [step.run, step.figures, step.findings, *step.imports]
        names += [KERNEL] * ("numba" in step.libraries)
        to_load.append(" ".join(name.partition(":")[0] for name in names))
    if cores > 1 and any(KERNEL in names for names in to_load) and "jax" in steps[0].libraries:
        to_load[0] = f"{COMPILE_APART} {to_load[0]}"
    return forks(to_load, environment_of(results))


def unmade(results: Results) -> list[str]:
    """The jobs that are sure to be due, at a glance. Snakemake may find more."""
    firsts = {name: results.place(job.items[0]) for name, job in results.plan.jobs.items()}
    return [name for name, at in firsts.items() if not (seal := at.seal()) or seal["key"] != at.key]


def is_compiled(module: str) -> bool:
    """Whether a module's machine code has been kept."""
    return is_kept(machine_code_folder(module))
