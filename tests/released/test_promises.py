"""What was written against a release, or stored by it, goes on working.

Each folder here was made with its release, and is never edited: see docs/development.md.
"""

import json
import shutil
import sys
import tarfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import nerka
from tests.support import Project, call, cli

HERE = Path(__file__).parent
RELEASES = sorted(folder.name for folder in HERE.glob("[0-9]*"))


@pytest.fixture(scope="module", params=RELEASES)
def stored(request, tmp_path_factory):
    folder = shutil.copytree(HERE / request.param, tmp_path_factory.mktemp("stored") / "project")
    with tarfile.open(folder / "out.tar.xz") as archive:
        archive.extractall(folder, filter="data")
    return Project(folder)


@pytest.fixture(scope="module")
def rerun(stored, tmp_path_factory):
    project = stored.copy(tmp_path_factory.mktemp("rerun") / "project")
    project.run("--set", "report=true")
    return project


def lines(project, file):
    return (project.folder / file).read_text().splitlines()


def as_released(table, then):
    """Where a release has no posterior errors, its standard errors are of the replicates alone."""
    parts = {f"{name[:-2]}se": name for name in table if name.endswith("_pe")}
    parts |= {"standard_error": "posterior_error"} if "posterior_error" in table else {}
    return table.assign(
        **{
            se: np.sqrt(table[se] ** 2 - table[pe] ** 2)
            for se, pe in parts.items()
            if pe not in then
        }
    )


def test_no_name_argument_flag_key_or_default_is_lost(stored):
    now = call([sys.executable, HERE / "surface.py"]).stdout.splitlines()
    assert set(lines(stored, "surface.txt")) - set(now) == set()


def test_the_stored_cube_posteriors_and_recommended_study_open(stored):
    import arviz

    cube = nerka.open_cube(stored.out).load()
    assert cube.sizes["replicate"] == 32
    xr.testing.assert_equal(cube["catch"] + cube["escapement"], cube["run"])
    files = sorted(stored.out.glob("posterior/**/*.nc"))
    assert len(files) == 4
    for file in files:
        assert arviz.from_netcdf(str(file)).posterior["sigma"].shape[:2] == (2, 100)
    assert list(nerka.load_study(stored.out / "recommended.yaml").policies)[-1] == "recommended"
    tables = nerka.summarize(stored.load(), cube)
    for name in json.loads((stored.folder / "printed.json").read_text())["facts"]["tables"]:
        now = as_released(tables[name], then := stored.table(name))
        pd.testing.assert_frame_equal(now[list(then)], then, check_dtype=False, obj=name)


@pytest.mark.parametrize("made_by", ["stored", "rerun"])
def test_a_program_written_against_the_release_prints_the_same(stored, made_by, request):
    folder = request.getfixturevalue(made_by).folder
    now = json.loads(call([sys.executable, "program.py"], cwd=folder).stdout)
    then = json.loads((stored.folder / "printed.json").read_text())
    assert set(then["facts"].pop("tables")) <= set(now["facts"].pop("tables"))
    assert now["facts"] == then["facts"]
    assert now["numbers"] == pytest.approx(then["numbers"], rel=1e-4)


def test_the_stored_folder_reruns_and_no_file_or_column_is_lost(rerun):
    for line in lines(rerun, "files.txt"):
        file, _, header = line.partition(" ")
        assert (rerun.out / file).exists()
        if header:
            columns = header.split(",")
            assert [c for c in pd.read_csv(rerun.out / file) if c in columns] == columns
    assert rerun.computed("--set", "report=true") == {}


def test_the_rerun_agrees_with_the_stored_results(stored, rerun):
    """Another processor can change the last digits, and through the sampler, the draws."""
    xr.testing.assert_allclose(rerun.cube(), stored.cube(), rtol=1e-4, atol=1)
    for file in stored.out.glob("tables/*"):
        now = as_released(rerun.table(file.stem), then := stored.table(file.stem))
        if "model" in then:
            then, now = (t[t["model"] != "ricker"].reset_index(drop=True) for t in (then, now))
        if "variant" in then:  # A hindcast may be set beside more rules than it was.
            now = now[now["variant"].isin(then["variant"])]
        pd.testing.assert_frame_equal(now[list(then)], then, rtol=1e-4, obj=file.stem)
    for stock in ("Alder", "Birch"):
        then, now = (
            xr.load_dataset(p.out / "posterior" / f"{stock}.nc", group="posterior")
            for p in (stored, rerun)
        )
        np.testing.assert_allclose(now.to_dataarray(), then.to_dataarray(), rtol=1e-9)


def test_cleaning_a_stored_folder_keeps_what_its_last_run_used(stored, tmp_path):
    project = stored.copy(tmp_path / "project")
    before = project.seals()
    assert ": 0. Space freed" in cli("clean", "--out", project.out).stdout
    assert project.seals() == before
