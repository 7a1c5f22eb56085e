"""What a run computes after each kind of change. The study has 2 policies of 3 blocks."""

import ast
import os
import shutil

import pytest
import xarray as xr
from ruamel.yaml import YAML

from nerka import keys
from nerka.analyses import ANALYSES
from tests.support import ROOT, Project, cli

TABLES = {"assemble": 1, "summarize": 1}


def reverse_keys(value, key=""):
    if not isinstance(value, dict):
        return value
    return {k: reverse_keys(value[k], k) for k in (value if key == "policies" else reversed(value))}


def test_nothing_runs_when_nothing_that_matters_has_changed(finished):
    assert finished.computed() == {}
    for file in [finished.study, finished.folder / "broods.csv", *finished.out.rglob("*")]:
        file.touch()
    assert finished.computed() == {}
    yaml = YAML()
    yaml.dump(reverse_keys(yaml.load(finished.study)), finished.study)
    finished.edit("replicates: 40", "replicates: 4e1 # a comment")
    shutil.rmtree(finished.out / ".snakemake")
    assert finished.computed("--set", "execution.scheduler=local") == {}
    assert "Nothing to compute" in finished.run("--dry-run").stdout


def test_each_edit_computes_only_its_own_part_and_all_equal_a_clean_run(finished, tmp_path):
    project, first = finished, finished.cube()

    project.edit("summary:", "  third: {like: high, capacity: 2}\nsummary:")
    assert project.computed() == {"blocks": 3, "tallies": 1} | TABLES

    project.edit("Alder: 40000", "Alder: 45000")
    said = project.run("--dry-run").stdout
    assert "simulation of low: its goals or capacity changed" in said
    assert "simulation of high, third\n" in said.partition("To compute")[0]
    assert project.computed() == {"blocks": 3, "tallies": 3} | TABLES  # It is the baseline.

    renamed = "  first: {goals: {Alder: 45000, Birch: 15000}}\n"
    project.edit(renamed.replace("first", "low"), "")
    project.edit("  third: {like: high, capacity: 2}\n", renamed)
    assert project.computed() == {"tallies": 2} | TABLES  # renamed, removed, and a new baseline
    assert project.cube()["policy"].values.tolist() == ["high", "first"]

    project.edit("replicates: 40", "replicates: 70")
    assert project.computed() == {"futures": 2, "blocks": 4, "tallies": 2} | TABLES
    kept = project.cube().sel(policy="high", replicate=slice(39))
    xr.testing.assert_equal(kept, first.sel(policy="high"))

    project.edit("burn_in_years: 10", "burn_in_years: 12")
    assert project.computed() == {"tallies": 2, "summarize": 1}

    table = project.folder / "broods.csv"
    stamp = table.stat()
    project.edit("Birch,1990,", "Birch,1984,", "broods.csv")
    os.utime(table, ns=(stamp.st_atime_ns, stamp.st_mtime_ns))
    assert "fits of Birch: its data changed" in project.run("--dry-run").stdout
    everything_after = {
        "summarize_fits": 1,
        "analyze_goals": 1,
        "futures": 5,
        "blocks": 10,
        "tallies": 2,
    } | TABLES
    assert project.computed() == {"fits": 1} | everything_after

    clean = project.copy(tmp_path / "clean", results=False)
    clean.run()
    project.assert_same_results(clean)


def test_a_changed_prior_refits_only_that_stock(project):
    for _ in range(2):
        project.edit("ricker-mle\n    cv: {a: 0.1, b: 0.1, sigma: 0.1}", "ricker")
    project.run("--", "--until", "fit")
    assert project.computed("--set", "stocks.Birch.priors.b.mean=7e4", "--", "--until", "fit") == {
        "fits": 1
    }


def copy_checkout(checkout):
    """Returns the options that make a command use the copy."""
    for part in ("src", "workflow", "config"):
        shutil.copytree(ROOT / part, checkout / part, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy(ROOT / "Snakefile", checkout)
    return {"env": os.environ | {"PYTHONPATH": str(checkout / "src")}}


def test_an_analysis_is_a_folder_a_rule_file_and_a_line(finished, tmp_path):
    moved = copy_checkout(checkout := tmp_path / "checkout")
    for name in set(ANALYSES) - {"comparison"}:
        shutil.rmtree(checkout / "src" / "nerka" / "analyses" / name)
        (checkout / "workflow" / "rules" / "analyses" / f"{name}.smk").unlink()
        finished.edit(
            f'    "{name}",\n', "", checkout / "src" / "nerka" / "analyses" / "__init__.py"
        )
    assert "unknown key" in finished.run("--set", "hindcast={}", expect=2, **moved).stderr
    made = finished.computed("--set", "report=true", **moved)
    assert set(made) == {"draw_cube", "draw_results", "report"}
    assert not (finished.out / "tables" / "reference_points.csv").exists()


@pytest.mark.snakemake
def test_changed_model_code_is_compiled_again_and_recomputes_its_blocks(finished, tmp_path):
    moved = copy_checkout(checkout := tmp_path / "checkout")
    before = finished.cube()["wholesale_revenue"]
    assert finished.computed(**moved) == {}

    # This is a callee in another file than the cached function's, which numba itself would miss.
    change = ("market.inflation * wholesale", "market.inflation * wholesale * 2")
    finished.edit(*change, file=checkout / "src" / "nerka" / "simulation" / "processing.py")
    assert "nerka's code changed" in finished.run("--dry-run", **moved).stdout
    assert finished.computed(**moved) == {"blocks": 6, "tallies": 2} | TABLES
    xr.testing.assert_equal(finished.cube()["wholesale_revenue"], 2 * before)


def test_a_dry_run_writes_nothing(project):
    assert "fits of Alder, Birch: not made yet" in project.run("--dry-run").stdout
    assert not project.out.exists()


def test_clean_deletes_stale_results_and_nothing_else(finished):
    stale = set(finished.out.glob("blocks/*"))
    finished.edit("Alder: 40000", "Alder: 45000")
    finished.run()
    mine = [finished.out / "blocks" / "notes.txt", finished.out / "tables" / "mine.csv"]
    mine += [folder / "0" / "notes.txt" for folder in stale]
    for file in mine:
        file.write_text("mine")
    assert ": 5. Space freed" in finished.run(verb="clean").stdout
    assert len(list(finished.out.glob("blocks/*/*/seal.json"))) == 6
    assert finished.computed() == {}
    assert all(file.read_text() == "mine" for file in mine)
    finished.edit("Alder: 45000", "Alder: 40000")
    assert finished.computed() == {"blocks": 3, "tallies": 2} | TABLES
    assert mine[1].read_text() == "mine"


@pytest.mark.parametrize("name", ["tables/mine.csv", "plan.json", "blocks/x"])
def test_out_never_overwrites_someones_files(tmp_path, name):
    project = Project(tmp_path)
    (project.out / name).parent.mkdir(parents=True)
    (project.out / name).write_text("mine")
    for verb in ("run", "clean"):
        assert "which nerka did not write" in project.run(verb=verb, expect=2).stderr
    assert [file.read_text() for file in project.out.rglob("*") if file.is_file()] == ["mine"]


def test_a_users_file_among_the_results_is_not_overwritten(finished):
    (mine := finished.out / "tables" / "capacity_choice.csv").write_text("mine")
    assert (
        "will not overwrite"
        in finished.run("--set", "capacity_choice.capacities=[1]", expect=1).stderr
    )
    finished.run()
    assert mine.read_text() == "mine"

    (mine := finished.out / "cube.zarr" / "notes.txt").write_text("mine")
    assert "notes.txt, and will not overwrite" in finished.run("--set", "seed=2", expect=1).stderr
    assert (mine.read_text(), len(finished.table("bay_summary"))) == ("mine", 12)


def test_clean_spares_the_results_of_another_study(finished):
    before = finished.seals()
    assert ": 0. Space freed" in cli("clean", "--out", finished.out).stdout
    assert (
        "holds the study 'two-rivers'"
        in cli("clean", "bristol-bay", "--out", finished.out, expect=2).stderr
    )
    assert finished.seals() == before


def test_a_source_key_covers_every_import():
    for file in (ROOT / "src" / "nerka").rglob("*.py"):
        if file.name != "__init__.py":
            nodes = list(ast.walk(ast.parse(file.read_text())))
            imported = {
                f"{n.module}.{a.name}"
                for n in nodes
                if isinstance(n, ast.ImportFrom)
                for a in n.names
            }
            _, found = keys._read_module(
                ".".join(file.relative_to(ROOT / "src").with_suffix("").parts)
            )
            assert {name for name in imported if name.startswith("nerka.")} <= set(found)
            assert not [
                a for n in nodes if isinstance(n, ast.Import) for a in n.names if "nerka." in a.name
            ]


def test_a_study_too_large_for_the_disk_is_refused_with_the_estimate(project):
    policies = ", ".join(f"p{i}: {{like: low, capacity: {i + 2}}}" for i in range(400))
    settings = ["replicates=2e6", "years=1000", f"policies={{{policies}}}"]
    done = project.run(*(f"--set={setting}" for setting in settings), expect=2, timeout=60)
    assert "would write about 5" in done.stderr
    assert not project.out.exists()
