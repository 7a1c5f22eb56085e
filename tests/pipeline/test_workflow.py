"""Whole runs, through Snakemake."""

import json
import sys

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import nerka
from nerka.tables import as_text, file_name, from_text
from nerka.variables import VARIABLES, variables_of
from tests.support import Project, call, in_memory


def test_two_invented_stocks_run_from_sampling_to_tables(project):
    import arviz

    project.edit("ricker-mle\n    cv: {a: 0.1, b: 0.1, sigma: 0.1}", "ricker")
    project.edit("ricker-mle\n    cv: {a: 0.1, b: 0.1, sigma: 0.1}", "ricker-regime")
    done = project.run("--set", "fitting.draws=20")  # too few to converge

    assert "Change from low" in done.stdout
    assert "the fit of Birch has not converged" in done.stderr
    assert "the fit of Birch has not converged" in project.run("--set", "fitting.draws=20").stderr
    assert project.table("fit_diagnostics")["thinning"].tolist() == [5, 5]
    assert project.table("regime_probability")["brood_year"].tolist() == list(range(1985, 2016))
    posterior = arviz.from_netcdf(str(project.out / "posterior" / "Alder.nc"))
    assert arviz.summary(posterior)["mean"]["b"] == pytest.approx(150_000, rel=0.15)
    regime = project.cube()["regime"]
    assert regime.max(("replicate", "year")).values.tolist() == [0, 1]


def test_the_cube_is_labelled_and_holds_its_provenance(original):
    cube = original.cube()
    sizes = {"policy": 2, "replicate": 40, "year": 30, "stock": 2, "area": 2, "district": 2}
    assert dict(cube.sizes) == sizes | {"product": 1}
    assert (cube["year"].values[0], cube["policy"].values.tolist()) == (2021, ["low", "high"])
    variables = variables_of(original.load())
    assert list(variables) == list(VARIABLES)[:12]
    for name, variable in variables.items():
        assert (cube[name].dims, cube[name].dtype) == (variable.dims, np.dtype(variable.dtype))
        assert cube[name].attrs["units"]
        assert cube[name].attrs["long_name"]
    assert (cube.attrs["format_version"], cube.attrs["nerka_version"]) == (1, nerka.__version__)
    assert json.loads(cube.attrs["study"])["policies"]["low"]["goals"]["Alder"] == 40_000
    stored = json.loads((original.out / "cube.zarr" / "stock" / ".zarray").read_text())
    assert (stored["zarr_format"], stored["dtype"]) == (2, "<U5")


def test_the_functions_for_notebooks_give_the_runs_numbers(original):
    study = original.load()
    cube = in_memory(study)
    xr.testing.assert_identical(cube, nerka.open_cube(original.out).load())
    for name, table in nerka.summarize(study, cube).items():
        pd.testing.assert_frame_equal(table, original.table(name), check_dtype=False, rtol=1e-9)


@pytest.mark.parametrize(("block", "cores"), [(7, 1), (300, 2)])
def test_results_do_not_depend_on_block_size_or_cores(original, project, block, cores):
    project.run("--set", f"execution.block_replicates={block}", "--cores", str(cores))
    project.assert_same_results(original)


def test_results_do_not_depend_on_the_order_or_number_of_policies(original, project):
    low = "  low: {goals: {Alder: 40000, Birch: 15000}}\n"
    project.edit(low, "  extra: {like: low, capacity: 3}\n")
    project.edit("summary:", low + "summary:")
    nerka.run(project.load(), out=project.out)
    assert project.cube()["policy"].values.tolist() == ["extra", "high", "low"]
    xr.testing.assert_equal(project.cube().sel(policy=["low", "high"]), original.cube())


def test_bad_input_stops_a_run_before_it_writes_anything(project):
    assert "replicates" in project.run("--set", "replicates=0", expect=2).stderr
    assert "--cores" in project.run("--cores", "0", expect=2).stderr
    for extra, advice in (("--directory=x", "--out"), ("-Cseed=2", "--set"), ("--report", "page")):
        assert advice in project.run("--", extra, expect=2).stderr
    (project.folder / "broods.csv").unlink()
    assert "stocks.Alder.data.file" in project.run(expect=2).stderr
    assert not project.out.exists()


def test_users_names_stay_text(tmp_path):
    project = Project(tmp_path / "a {b} $(touch c) 'd'")
    stock, policy = "../a b;$(touch x)", "=1+1 [bold]"
    project.study.write_text(project.study.read_text().replace("Alder", json.dumps(stock)))
    (project.folder / "broods.csv").write_text(
        (project.folder / "broods.csv").read_text().replace("Alder", stock)
    )
    project.edit("high:", f"'{policy}':")
    assert policy in project.run().stdout
    assert project.cube()["stock"].values.tolist() == [stock, "Birch"]
    assert set(project.table("bay_summary")["policy"]) == {"low", f"'{policy}"}
    assert len(list((project.out / "posterior").iterdir())) == 2
    assert not [path for path in tmp_path.rglob("*") if path.name in ("x", "c")]


def test_escaped_names_stay_distinct():
    names = ["a/b", "a%2Fb", "..", ".", "a.", "Ü" * 60, "/" * 60, "/" * 59 + "x", "=a", "'=a", "'a"]
    assert len({file_name(name) for name in names}) == len(names)
    assert all("/" not in file_name(n) and file_name(n)[0] != "." for n in names)
    for device in ("CON", "nul", "Aux.txt", "COM1", "lpt9 .a", "PRN"):
        assert file_name(device).startswith("%")
    assert [file_name(name) for name in ("Conn", "COM", "A CON")] == ["Conn", "COM", "A CON"]
    assert [from_text(as_text(name)) for name in names] == names


def test_light_commands_and_simulation_jobs_load_no_heavy_library():
    for module, absent in (
        ("cli", ["numpy", "pydantic"]),
        ("snakefile", ["numpy", "pydantic"]),
        ("job", ["pandas", "jax", "numba"]),
        ("study.prepare", ["pandas", "jax", "numba", "matplotlib"]),
        ("pipeline.steps.simulate", ["pandas", "jax", "xarray"]),
    ):
        script = f"import sys, nerka.{module}; print(*sys.modules)"
        assert not set(absent) & set(call([sys.executable, "-c", script]).stdout.split())
