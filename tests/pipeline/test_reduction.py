"""A run of several parts. With 1,000 years, a part of the two-river study is 1,024 replicates."""

import os
import signal

import numpy as np
import pandas as pd
import pytest

import nerka
from nerka.pipeline.sizing import make_jobs
from nerka.study.prepare import plan_study
from nerka.summaries.distribution import QUANTILES
from tests.support import Project, wait_for

pytestmark = pytest.mark.snakemake


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("large"))
    project.edit("replicates: 40\nyears: 30", "replicates: 2100\nyears: 1000")
    project.edit("block_replicates: 16", "block_replicates: 400")
    project.edit("last_day: 207", "last_day: 195")
    project.run()
    return project


@pytest.fixture
def large(whole, tmp_path):
    return whole.copy(tmp_path / "project")


def tables(project):
    return {file.name: file.read_bytes() for file in project.out.glob("tables/*")}


def test_parts_merge_to_numpys_own_quantiles_and_to_the_tables_made_in_memory(whole):
    cube, table = (
        whole.cube(),
        whole.table("stock_quantiles").set_index(["policy", "stock", "quantity"]),
    )
    values = cube["catch"].sel(policy="high", stock="Birch").values.astype(float)
    found = table.loc["high", "Birch", "catch"]
    assert found["mean"] == pytest.approx(values.mean(), rel=1e-9)
    exact = np.quantile(values, list(QUANTILES.values()))
    assert found[list(QUANTILES)].tolist() == [float(f"{q:.7g}") for q in exact]
    for name, own in nerka.summarize(whole.load(), cube).items():
        pd.testing.assert_frame_equal(own, whole.table(name), check_dtype=False, rtol=1e-9)


def test_with_some_variables_or_none_in_another_layout_the_tables_are_the_same(large, whole):
    large.run("--set", "cube=[catch]", "--set", "execution.block_replicates=700", "--cores", "1")
    assert list(large.cube().data_vars) == ["catch"]
    np.testing.assert_array_equal(large.cube()["catch"], whole.cube()["catch"])
    assert tables(large) == tables(whole)
    assert (
        large.computed("--set", "cube=false", "--set", "report=true")
        .keys()
        .isdisjoint({"blocks", "futures", "tallies"})
    )
    assert not (large.out / "cube.zarr").exists()
    assert (large.out / "figures" / "single_futures.png").stat().st_size > 20_000
    assert tables(large).items() >= tables(whole).items()


def test_an_edited_policy_reduces_only_itself(large):
    large.edit("Alder: 70000", "Alder: 60000")
    own = {"blocks": 6, "tallies": 3, "merged": 1, "picks": 3}
    assert large.computed() == own | {"assemble": 1, "summarize": 1}


def test_a_kill_during_the_reduction_loses_only_unfinished_parts(large, whole):
    for seal in large.out.glob("tallies/*/*/seal.json"):
        seal.unlink()
    with large.start("--cores", "1") as run:
        wait_for(lambda: any(large.out.glob("tallies/*/*/seal.json")))
        os.killpg(run.pid, signal.SIGKILL)
    kept = len(list(large.out.glob("tallies/*/*/seal.json")))
    assert 0 < kept < 6
    assert large.computed()["tallies"] == 6 - kept
    assert tables(large) == tables(whole)


@pytest.mark.parametrize(("scheduler", "least", "most"), [("local", 17, 64), ("threads", 2, 16)])
def test_a_large_reduction_is_many_jobs_with_the_cores_that_they_can_use(scheduler, least, most):
    settings = ["replicates=1e6", "cube=false", f"execution.scheduler={scheduler}"]
    jobs = make_jobs(plan_study(nerka.load_study(overrides=settings))).values()
    for step in ("tally", "pick_quantiles"):
        assert [least <= job.cores <= most for job in jobs if job.step == step] == [True] * 24
    assert {"simulate", "draw_futures", "assemble"}.isdisjoint(job.step for job in jobs)


def test_an_unknown_variable_is_refused(project):
    with pytest.raises(nerka.InputError, match=r"no variable 'cach'\. Did you mean 'catch'"):
        project.load("cube=[cach]")
