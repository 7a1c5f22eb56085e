"""The manual: its links lead somewhere, it names every table, and its examples run."""

import os
import re
import shutil
import sys
from importlib import import_module
from itertools import pairwise, product
from pathlib import Path

import pandas as pd
import pytest
import xarray as xr

from nerka.analyses import ANALYSES
from nerka.summaries.catalog import FIT_TABLES
from tests.support import ROOT, call, cli, edges_of

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), ROOT / "data" / "README.md"]
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", BLOCK.sub("", page.read_text()), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_every_link_leads_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors(target), f"{file}#{anchor}"


def test_every_table_is_described():
    page = (ROOT / "docs" / "tables.md").read_text()
    settings = [import_module(f"nerka.analyses.{name}.settings") for name in ANALYSES]
    tables = [*FIT_TABLES, *(table for each in settings for table in getattr(each, "TABLES", ()))]
    assert len(tables) > 35
    assert [table for table in tables if f"`{table}`" not in page] == []


def test_the_rule_graph_is_snakemakes(tmp_path):
    [text] = [text for kind, text in BLOCK.findall((ROOT / "docs" / "architecture.md").read_text())]
    drawn = {
        edge
        for line in text.splitlines()[1:]
        for sides in pairwise(line.strip().split(" --> "))
        for edge in product(*(side.split(" & ") for side in sides))
    }
    real = edges_of(cli("run", "--", "--rulegraph", cwd=tmp_path).stdout)
    assert drawn == {edge for edge in real if edge[1] != "all"}


def follow(page, folder):
    """Do as a page says, and return what was printed.

    A block that begins with a file's name is saved. Any other whole study is checked.
    """
    blocks, printed = BLOCK.findall((ROOT / page).read_text()), ""
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    named = [re.match(r"# (\S+\.(?:py|yaml))\n", text) for _, text in blocks]
    for name in filter(None, named):
        (folder / name[1]).write_text(name.string)
    for (language, text), name in zip(blocks, named, strict=True):
        if language == "sh" and not text.startswith("make"):  # .ci/run calls make.
            shell = ["bash", "-euc", text.replace("source .venv/bin/activate", "")]
            printed += call(shell, cwd=folder, env=os.environ | {"PATH": path}).stdout
        elif language == "python" and not name:
            printed += call([sys.executable, "-c", text], cwd=folder).stdout
        elif language == "yaml" and not name and re.match("extends:|name:", text):
            (folder / "example.yaml").write_text(text)
            printed += cli("check", "example.yaml", cwd=folder).stdout
    return printed


@pytest.fixture
def checkout(tmp_path):
    shutil.copytree(ROOT / "data", tmp_path / "data")
    return tmp_path


@pytest.mark.docs
@pytest.mark.parametrize(
    ("page", "studies"), [("study.md", 4), ("analyses.md", 2), ("fisheries.md", 1)]
)
def test_the_example_studies_are_valid(checkout, page, studies):
    assert follow(f"docs/{page}", checkout).count("is valid") == studies


@pytest.mark.docs
def test_the_readme_and_the_python_examples_run(checkout):
    assert "Smsy" in follow("README.md", checkout)
    assert "exvessel_revenue" in follow("docs/outputs.md", checkout)
    cli("run", "--set", "replicates=20", "--set", "report=false", cwd=checkout)
    assert "tr_based" in follow("docs/cube.md", checkout)
    with xr.open_dataset(checkout / "two-policies.nc", engine="h5netcdf") as exported:
        cube = xr.open_zarr(checkout / "results" / "bristol-bay" / "cube.zarr")
        xr.testing.assert_equal(exported, cube.sel(policy=["current_seg", "beg"]))


@pytest.mark.docs
def test_the_tutorial_leads_to_a_decision(checkout):
    assert "Smsy" in follow("docs/tutorial.md", checkout)
    assert (checkout / "results" / "review" / "tables" / "regret.csv").is_file()


@pytest.mark.docs
def test_the_chinook_tutorial_gives_the_numbers_that_it_shows(checkout):
    assert "Tamarack is below its benchmark" in follow("docs/tutorial-chinook.md", checkout)
    table = pd.read_csv(checkout / "results" / "chinook-river" / "tables" / "performance.csv")
    means = table.set_index(["policy", "quantity"])["mean"]
    page = (ROOT / "docs" / "tutorial-chinook.md").read_text()
    rows = re.findall(r"\| `(\w+)` \|.*\| ([\d,]+) \| (\d+)% \| (\d+)% \|", page)
    assert len(rows) == 4
    for policy, catch, below, short in rows:  # Another processor gives another posterior sample.
        assert means[policy, "catch"] == pytest.approx(int(catch.replace(",", "")), rel=0.04)
        shares = [100 * means[policy, q] for q in ("Tamarack_below_lower", "subsistence_unmet")]
        assert shares == pytest.approx([int(below), int(short)], abs=4)
    assert (checkout / "results" / "ramp" / "recommended.yaml").is_file()
