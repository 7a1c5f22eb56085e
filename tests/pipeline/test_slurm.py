"""Jobs for a cluster: their number and size, and a run through a real Slurm."""

import re

import pytest

import nerka
from nerka.pipeline.prepare import find_work, plan_results
from tests.support import ROOT, Project, call


def jobs_of(tmp_path, replicates):
    study = nerka.load_study("bristol-bay", overrides=[f"replicates={replicates}"])
    results = plan_results(study, tmp_path / "out")
    due = find_work(results).to_make
    assert sorted(due, key=str) == sorted(
        (i for j in results.plan.jobs.values() for i in j.items), key=str
    )
    return results.plan.jobs


def test_a_large_study_makes_tens_of_jobs_that_ask_for_more_time(tmp_path):
    small, large = jobs_of(tmp_path, 500), jobs_of(tmp_path, 1_000_000)
    assert len(small) == 13
    assert 20 <= len(large) <= 60
    for name in ("simulate-1", "summarize-1"):
        assert large[name].core_minutes > 20 * small[name].core_minutes
    assert large["simulate-1"].after == ["build_arrivals-1", "draw_futures-1"]


@pytest.mark.slurm
def test_a_run_through_slurm_gives_a_local_runs_results(original, tmp_path):
    project = Project(tmp_path / "a project")
    settings = ["--profile", "slurm", "--set", "execution.slurm={account: fish, partition: chosen}"]
    harness = ["bash", ROOT / "tests" / "pipeline" / "slurm.sh", tmp_path / "slurm"]
    # The first try at simulating is killed, as a node's memory limit would kill it.
    kill_once = "until pkill -9 -f '[-]m nerka.pipeline.job plan.json simulate'; do sleep 0.1; done"
    harness += ["bash", "-c", f'({kill_once}) & exec "$@"', "-"]
    call([*harness, *project.command("run", *settings)], timeout=600)
    project.assert_same_results(original)

    shown = (tmp_path / "slurm" / "shown.txt").read_text().splitlines()
    jobs = [dict(re.findall(r"(\w+)=(\S+)", line)) for line in shown]
    assert sorted(job["JobState"] for job in jobs) == ["COMPLETED"] * 5 + ["FAILED"]
    assert {(job["Partition"], job["Account"]) for job in jobs} == {("chosen", "fish")}
    killed, retried = (job for job in jobs if "simulate" in job["Comment"])
    assert (killed["TimeLimit"], retried["TimeLimit"]) == ("00:11:00", "00:22:00")
    assert int(retried["MinMemoryNode"][:-1]) == 1.5 * int(killed["MinMemoryNode"][:-1])
