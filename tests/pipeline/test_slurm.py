"""Jobs for a cluster: their number and size, and runs through a real Slurm."""

import os
import re
import shutil

import pytest

import nerka
from nerka.pipeline.sizing import make_jobs
from nerka.study.prepare import plan_study
from tests.support import ROOT, Project, call


def jobs_of(replicates):
    plan = plan_study(nerka.load_study("bristol-bay", overrides=[f"replicates={replicates}"]))
    plan.jobs.update(make_jobs(plan))
    items = [item for product in plan.products.values() for item in plan.items(product)]
    assert sorted(items) == sorted(item for job in plan.jobs.values() for item in job.items)
    firsts = {job.step: job for job in reversed(plan.jobs.values())}
    return plan.jobs, firsts


def test_a_large_study_makes_tens_of_jobs_that_ask_for_more_time():
    (few, small), (many, large) = jobs_of(500), jobs_of(1_000_000)
    assert len(few) == 16
    assert 20 <= len(many) <= 99
    for step in ("simulate", "tally"):
        assert large[step].core_minutes > 20 * small[step].core_minutes
    after = [many[name].step for name in large["simulate"].after]
    assert after == ["build_arrivals", "draw_futures"]


def test_the_grids_of_many_stocks_and_models_share_their_jobs():
    steps = [
        job.step
        for job in make_jobs(plan_study(nerka.load_study("harvest-policies-2006"))).values()
    ]
    assert [steps.count(step) for step in ("fit", "draw_futures", "simulate_grid")] == [1, 1, 1]


def on_slurm(project, *arguments, beside="", expect=0, **environment):
    """What `nerka run` said, and the jobs that Slurm still knows. `beside` is a shell command."""
    state = project.folder.parent / "slurm"
    shutil.rmtree(state, ignore_errors=True)
    harness = ["bash", ROOT / "tests" / "pipeline" / "slurm.sh", state]
    harness += ["bash", "-c", f'({beside or ":"}) & exec "$@"', "-"]
    command = [*harness, *project.command("run", *arguments)]
    said = call(command, expect, timeout=400, env=os.environ | environment).stderr
    shown = (state / "shown.txt").read_text().splitlines()
    return said, [dict(re.findall(r"(\w+)=(\S+)", line)) for line in shown if "JobId" in line]


@pytest.mark.slurm
def test_a_run_through_slurm_gives_a_local_runs_results(original, tmp_path):
    project = Project(tmp_path / "a project")
    settings = ["--profile", "slurm", "--set", "execution.slurm={account: fish, partition: chosen}"]
    # The first try at simulating is killed, as a node's memory limit would kill it.
    kill_once = "until pkill -9 -f '[-]m nerka.job . simulate'; do sleep 0.1; done"
    _, jobs = on_slurm(project, *settings, beside=kill_once, HOME=f"{project.study}/home")
    project.assert_same_results(original)

    assert sorted(job["JobState"] for job in jobs) == ["COMPLETED"] * 6 + ["FAILED"]
    assert {(job["Partition"], job["Account"]) for job in jobs} == {("chosen", "fish")}
    killed, retried = (job for job in jobs if "simulate" in job["Comment"])
    assert (killed["TimeLimit"], retried["TimeLimit"]) == ("00:11:00", "00:22:00")
    assert int(retried["MinMemoryNode"][:-1]) == 1.5 * int(killed["MinMemoryNode"][:-1])


@pytest.mark.slurm
@pytest.mark.parametrize(
    ("partition", "cause"), [("chosn", "invalid partition"), ("brief", "time limit")]
)
def test_what_slurm_would_refuse_is_refused_before_any_work(finished, partition, cause):
    before = finished.seals()
    settings = ["--set", "seed=2", "--set", f"execution.slurm.partition={partition}"]
    said, jobs = on_slurm(finished, "--profile", "slurm", *settings, expect=2)
    assert partition in said
    assert cause in said
    assert (jobs, finished.seals()) == ([], before)


def with_sbatch(project, script):
    """A PATH on which `sbatch` does this before the real one."""
    (wrapper := project.folder / "bin" / "sbatch").parent.mkdir()
    wrapper.write_text(f'#!/bin/bash\n{script}\nexec {shutil.which("sbatch")} "$@"\n')
    wrapper.chmod(0o755)
    return f"{wrapper.parent}{os.pathsep}{os.environ['PATH']}"


@pytest.mark.slurm
@pytest.mark.parametrize(
    ("refusal", "code"),
    [
        ("Invalid account or account/partition combination specified", 2),
        ("Job violates accounting/QOS policy", 1),
    ],
)
def test_a_job_that_sbatch_rejects_gives_sbatchs_reason(finished, refusal, code):
    # These two need an accounting database to be real.
    path = with_sbatch(finished, f"echo 'sbatch: error: {refusal}' >&2; exit 1")
    settings = ["--set", "summary.burn_in_years=3", "--set", "execution.slurm.account=fsh"]
    said, _ = on_slurm(finished, "--profile", "slurm", *settings, expect=code, PATH=path)
    assert refusal in said
    assert "memory" not in said


@pytest.mark.slurm
def test_a_time_limit_is_named_though_slurm_soon_forgets_the_job(finished):
    slow = "def goals(history):\n    import os, time\n"
    slow += "    time.sleep(200 * ('SLURM_JOB_ID' in os.environ))\n    return {}\n"
    (finished.folder / "rule.py").write_text(slow)
    finished.edit("summary:", "  slow: {like: low, function: {file: rule.py}}\nsummary:")
    extra = ["--", "--set-resources", "simulate:runtime=1", "--retries", "0"]
    said, _ = on_slurm(finished, "--profile", "slurm", *extra, expect=1, MIN_JOB_AGE="4")
    assert "Error: the job for the simulation failed: it reached its time limit" in said


@pytest.mark.slurm
def test_cores_are_for_each_job_with_a_copied_profile_too(finished):
    profile = shutil.copytree(ROOT / "workflow" / "profiles" / "slurm", finished.folder / "mine")
    finished.edit("max-threads: 2", "max-threads: 1", profile / "config.yaml")
    settings = ["--profile", profile, "--cores", "2", "--set", "stocks.Alder.cv.a=0.2"]
    jobs = on_slurm(finished, *settings, "--", "--until", "fit")[1]
    [job] = (job for job in jobs if "fit" in job["Comment"])
    assert job["NumCPUs"] == "2"
