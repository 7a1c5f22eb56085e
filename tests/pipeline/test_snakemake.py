"""nerka as a Snakemake user meets it: with plain `snakemake`, as a module, and on any executor."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
from itertools import pairwise

import pytest

from tests.support import ROOT, call, edges_of, wait_for

pytestmark = pytest.mark.snakemake
CHAIN = ["fit", "draw_futures", "simulate", "assemble", "summarize", "all"]
TABLES = {"assemble": 1, "summarize": 1}
SNAKEMAKE = [sys.executable, "-m", "snakemake"]


def contents(project):
    files = (
        file for file in project.out.rglob("*") if not re.search(r"\.snakemake|logs", str(file))
    )
    return {file: file.read_bytes() for file in files if file.is_file()}


def test_plain_snakemake_gives_the_same_results_and_the_same_graph_before_and_after(
    original, project
):
    graph = edges_of(project.snakemake("--dag").stdout)
    assert set(pairwise(CHAIN)) <= graph
    assert "simulation of low, high: not made yet" in project.snakemake("--dry-run").stderr
    assert not project.out.exists()

    assert "Change from low" in project.snakemake().stdout
    project.assert_same_results(original)
    assert "Nothing to be done" in project.snakemake().stderr
    for view in ("--dag", "--rulegraph"):
        assert edges_of(project.snakemake(view).stdout) == graph
    rows = [line.split("\t") for line in project.snakemake("--summary").stdout.splitlines()]
    listed = {row[0]: (row[2], *row[-2:]) for row in rows[1:]}
    assert listed["out/cube.zarr"] == ("assemble", "ok", "no update")
    assert {f"out/tables/{file.name}" for file in project.out.glob("tables/*")} < listed.keys()

    project.edit("replicates: 40", "replicates: 0")
    assert "line 3: replicates: found 0" in project.snakemake(expect=2).stderr


def test_forcing_recomputes_and_deleting_deletes(original, finished):
    plain = {"by": finished.snakemake}
    assert finished.computed("--forcerun", "simulate", **plain) == {"blocks": 6} | TABLES
    assert finished.computed("--forcerun", "out/tables/closures.csv", **plain) == {"summarize": 1}
    assert sum(finished.computed("--forceall", **plain).values()) == len(finished.seals())
    finished.assert_same_results(original)

    finished.snakemake("--delete-all-output")
    assert not [*finished.out.glob("tables/*"), *finished.out.glob("posterior/*")]
    assert not (finished.out / "cube.zarr").exists()
    assert "blocks" not in finished.computed(**plain)
    finished.assert_same_results(original)


def test_a_table_is_a_target_and_never_stale_even_with_no_metadata(original, finished):
    def after(old, new):
        finished.edit(old, new)
        for folder in (finished.folder, finished.out):
            shutil.rmtree(folder / ".snakemake", ignore_errors=True)
        return finished.computed("out/tables/bay_summary.csv", by=finished.snakemake)

    assert after("Alder: 40000", "Alder: 45000") == {"blocks": 3, "tallies": 2} | TABLES
    assert not finished.table("bay_summary").equals(original.table("bay_summary"))
    assert after("Alder: 45000", "Alder: 40000") == TABLES
    finished.assert_same_results(original)

    assert set(after("replicates: 40", "seed: 3\nreplicates: 40")) >= {"fits", "summarize"}
    assert not (finished.out / "tables" / "reference_points.csv").exists()


def test_a_table_that_the_study_no_longer_makes_is_not_served(finished):
    finished.study.write_text(finished.study.read_text().partition("policies:")[0])
    for target, message in (
        ("tables/closures.csv", "no longer makes"),
        ("cube.zarr", "not ask for"),
    ):
        command = [*SNAKEMAKE, f"out/{target}", "-c1", "-s", ROOT / "Snakefile"]
        command += ["--configfile", "study.yaml", "--config", "out=out"]
        done = subprocess.run(command, cwd=finished.folder, capture_output=True, text=True)
        assert (done.returncode, message in done.stderr) == (1, True)


def test_damage_reaches_what_was_made_from_it_whatever_the_time_stamps(original, finished):
    os.truncate(next(finished.out.glob("futures/*/0/futures.npz")), 10)
    for file in sorted(finished.out.rglob("*"), reverse=True):
        file.touch()
    assert finished.computed() == {"futures": 1} | TABLES
    finished.assert_same_results(original)


@pytest.mark.parametrize("look", ["-np", "--dag", "--summary", "--list-rules", "--touch", "--lint"])
def test_looking_at_another_study_changes_no_result(finished, look):
    before = contents(finished)
    command = finished.command("run", "--set", "seed=7", "--", look)
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == (look == "--lint"), done.stderr
    assert contents(finished) == before


def test_touching_does_not_pass_old_results_off_as_new(finished):
    before = contents(finished)
    finished.edit("burn_in_years: 10", "burn_in_years: 12")
    assert "are of another study" in finished.snakemake("--report", "theirs.html").stderr
    finished.snakemake("--touch")
    assert contents(finished) == before
    assert finished.computed(by=finished.snakemake) == {"tallies": 2, "summarize": 1}


def test_plain_snakemake_carries_on_after_a_kill(original, finished):
    finished.edit("block_replicates: 16", "block_replicates: 1")
    command = [*SNAKEMAKE, "-c1", "-s", ROOT / "Snakefile", "--configfile", "study.yaml"]
    with subprocess.Popen(
        [*command, "--config", "out=out"],
        cwd=finished.folder,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
    ) as run:
        wait_for(lambda: list(finished.out.glob("blocks/*/5/seal.json")))
        os.killpg(run.pid, signal.SIGKILL)
    finished.snakemake()
    finished.assert_same_results(original)


THEIRS = """
configfile: "theirs.yaml"
TABLE = "salmon/results/two-rivers/tables/bay_summary.csv"

onstart:
    print("their own hook")

rule all:
    input: "copy.csv"

module salmon:
    snakefile: {snakefile}
    config: config["salmon"]
    prefix: "salmon"

use rule * from salmon as salmon_*

use rule simulate from salmon as salmon_simulate with:
    threads: 1

checkpoint first:
    output: touch("first")

rule copy:
    input: lambda _: ({waits} and checkpoints.first.get(), TABLE)[1]
    output: "copy.csv"
    shell: "cp {{input}} {{output}}"
"""
# Each job starts with nothing in its environment, not even a PATH.
BARE_CLUSTER = [
    "--executor",
    "cluster-generic",
    "--jobs",
    "2",
    "--seconds-between-status-checks",
    "1",
]
BARE_CLUSTER += ["--cluster-generic-submit-cmd", "sh -c 'env -i /bin/sh $0 >&2; echo 1'"]


@pytest.mark.parametrize(
    "whole", [True, False], ids=["given whole, after a checkpoint", "extended, on a cluster"]
)
def test_as_a_module_it_runs_the_study_of_its_config(original, project, whole):
    (project.folder / "Snakefile").write_text(
        THEIRS.format(waits=whole, snakefile=json.dumps(str(ROOT / "Snakefile")))
    )
    study = project.study.read_text().replace("70000", "7e4")
    given = "".join(f"  {line}\n" for line in study.splitlines())
    if not whole:
        project.edit("Alder: 40000", "Alder: 1")
        given = "  {extends: study.yaml, policies: {low: {goals: {Alder: 4e4}}}}"
    (project.folder / "theirs.yaml").write_text(f"salmon:\n{given}")
    command = [*SNAKEMAKE, "--cores", "2", *([] if whole else BARE_CLUSTER)]
    assert "their own hook" in call(command, cwd=project.folder).stdout
    table = (original.out / "tables" / "bay_summary.csv").read_text()
    assert (project.folder / "copy.csv").read_text() == table
    assert "Nothing to be done" in call(command, cwd=project.folder).stderr


@pytest.mark.parametrize("command", ["nerka", "snakemake"])
def test_a_cluster_that_passes_on_no_environment_gives_the_same_results(
    original, finished, command
):
    finished.edit("block_replicates: 16", "block_replicates: 20")
    if command == "nerka":
        said = finished.run("--", *BARE_CLUSTER).stderr
    else:
        said = finished.snakemake(*BARE_CLUSTER).stderr
    assert said.count("Submitted job") == 4
    finished.assert_same_results(original)
