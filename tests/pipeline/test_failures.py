"""A failure is named for what it is, and stops only what depends on it."""

import os
import shutil
import subprocess
import threading

import pytest

from nerka.pipeline.failures import explain_failure
from nerka.pipeline.plan import Item, frozen_plan
from nerka.pipeline.progress import progress
from nerka.pipeline.results import Results
from nerka.pipeline.runner import Begun
from nerka.study.prepare import plan_results
from tests.support import call

RULE = "def goals(history):\n    return {'Alder': -1 if history.year == 2030 else 50000}\n"


def test_a_failing_policy_is_named_and_the_sound_ones_are_finished(original, project):
    project.edit("  low:", "  bad: {like: low, function: {file: rule.py}}\n  low:")
    (project.folder / "rule.py").write_text(RULE)
    said = project.run("--cores", "1", expect=1).stderr
    assert "the simulation of bad failed: the function 'goals' in rule.py gave Alder" in said
    assert "So these were not made: cube, tables." in said
    assert len(list(project.out.glob("blocks/*/*/seal.json"))) == 6
    assert len(project.table("reference_points"))
    assert project.computed("--set", "policies.bad=null") == {
        "tallies": 2,
        "assemble": 1,
        "summarize": 1,
    }
    project.assert_same_results(original)


def test_a_cause_that_fails_several_jobs_is_given_once(project):
    results = plan_results(project.load("replicates=1e5", "cube=false", "years=500"), project.out)
    names = [name for name, job in results.plan.jobs.items() if job.step == "tally"][:3]
    causes = ["the tallies of low failed: why", "the tallies of low failed: why", "and another"]
    said = "".join(
        f"nerka: {name}: {cause}\nError in rule tally:\n log: logs/{name}.log\n"
        for name, cause in zip(names, causes, strict=True)
    )
    assert explain_failure(results, None, said).splitlines()[:-1] == causes[1:]


@pytest.mark.snakemake
def test_a_failing_fit_is_named_and_all_that_does_without_it_is_finished(project):
    # No study that passes the checks is known to do this, so every Python is given the fault.
    (project.folder / "sitecustomize.py").write_text(
        "import sys\n"
        "if 'nerka.job' in sys.orig_argv:\n"
        "    from nerka.fitting import posterior\n"
        "    sound = posterior.fit_stock\n"
        "    posterior.fit_stock = lambda job, **k: 1 / 0 if job.cv.a == 0.5 else sound(job, **k)\n"
    )
    scenarios = "{odd: {stocks: {Alder: {cv: {a: 0.5}}, Birch: {cv: {a: 0.2}}}}, "
    scenarios += "sound: {stocks: {Birch: {cv: {a: 0.3}}}}}"
    faulty = os.environ | {"PYTHONPATH": str(project.folder)}
    said = project.run("--set", f"scenarios={scenarios}", expect=1, env=faulty).stderr
    assert "Alder in odd failed: ZeroDivisionError" in said
    assert len(project.table("bay_summary"))
    rest = {"fits": 1, "futures": 3, "totals": 6, "summarize_fits": 1, "decide": 1}
    assert project.computed("--set", f"scenarios={scenarios}") == rest


@pytest.mark.parametrize("filled_by", ["the job", "another program"])
def test_a_full_disk_is_named(finished, filled_by):
    private = ["unshare", "--map-root-user", "--mount", "bash", "-c"]
    if subprocess.run([*private, "mount -t tmpfs tmpfs /mnt"], capture_output=True).returncode:
        pytest.skip("it needs leave to mount a small disk of its own")
    (small := finished.folder / "small").mkdir()
    sign = "out/logs/simulate-*.log" if filled_by == "the job" else "out/.nerka/run-*"
    script = (
        f"mount -t tmpfs -o size=8m tmpfs small && cp -a out small && cd small || exit 9; "
        f"rm out/logs/*; (until compgen -G '{sign}'; do sleep 0.01; done; cat /dev/zero > filler) "
        '>/dev/null 2>&1 & exec "$@"'
    )
    finished.out = small / "out"
    command = finished.command("run", "--set", "policies.low.capacity=2")
    said = call([*private, script, "-", *command], 1, cwd=finished.folder).stderr
    assert "the disk is full" in said
    assert "memory" not in said


def test_a_killed_job_is_said_to_be_killed(finished):
    rule = "import os, sys\n\ndef goals(history):\n"
    rule += "    if 'nerka.job' in sys.orig_argv:\n        os.kill(os.getpid(), 9)\n    return {}\n"
    (finished.folder / "rule.py").write_text(rule)
    said = finished.run("--set", "policies.low.function.file=rule.py", expect=1).stderr
    assert "the job for the simulation failed: it was killed, perhaps for want of memory" in said


@pytest.mark.parametrize("cache", ["given", "not given"])
@pytest.mark.snakemake
def test_a_home_that_cannot_be_written_in_is_no_obstacle(finished, cache):
    # Not even root can make a folder under a file.
    environment = {k: v for k, v in os.environ.items() if not k.startswith(("XDG_", "MPL"))}
    environment["HOME"] = str(finished.study / "home")
    settings = ["report=true", "policies=null", "goal_analysis.other_models=[ricker, ricker-ar1]"]
    if cache == "not given":
        del environment["NERKA_CACHE"]
        settings = settings[:2]
    finished.run(*(f"--set={setting}" for setting in settings), env=environment)
    assert len(finished.table("model_comparison")) == 4 * (cache == "given")
    assert [log.name for log in finished.out.glob("logs/draw*") if log.read_text()] == []


def test_a_result_that_is_slow_to_show_is_waited_for(finished):
    plan = frozen_plan(finished.out)
    item = Item(next(key for key, p in plan.products.items() if p.step == "simulate"), 1)
    folder = Results(finished.out, plan).place(item).folder
    shutil.move(folder, elsewhere := finished.folder / "on the server")
    results = Results(finished.out, plan)
    assert results.lost([item], 0) == item
    (later := threading.Timer(0.5, shutil.move, (elsewhere, folder))).start()
    assert results.lost([item], 60) is None
    later.join()


def test_progress_looks_at_a_few_files_however_many_blocks_there_are(project, monkeypatch, capsys):
    plan = plan_results(project.load("replicates=20000"), project.out).plan
    run = Begun("", project.folder, {name: len(job.items) for name, job in plan.jobs.items()}, 0)
    for name in [name for name, job in plan.jobs.items() if not job.after]:
        (project.folder / name).mkdir()
        (project.folder / name / "ended").touch()
    futures = next(name for name, job in plan.jobs.items() if job.step == "draw_futures")
    (project.folder / futures).mkdir()
    (project.folder / futures / "tally").write_text("." * 77)
    monkeypatch.setenv("TTY_COMPATIBLE", "1")
    with progress(plan) as refresh:
        refresh(run)
        looks, stat = [], os.stat
        monkeypatch.setattr(os, "stat", lambda *a, **k: looks.append(a) or stat(*a, **k))
        refresh(run)
        assert 0 < len(looks) <= 2 * len(plan.jobs) < 30
    assert "77/1250" in capsys.readouterr().err
