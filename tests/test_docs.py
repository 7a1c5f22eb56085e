"""The manual: its links lead somewhere, it defines every column, and its examples run."""

import os
import re
import shutil
import sys
from importlib import import_module
from itertools import pairwise, product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from nerka import load_study
from nerka.analyses import ANALYSES
from nerka.analyses.grid.value import SECTORS
from nerka.analyses.references.comparison import compare
from nerka.analyses.references.published import Published
from nerka.analyses.search.frontier import frontier_table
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


def defined_columns():
    """By heading of tables.md: the names in the first cells of its table of columns."""
    parts = re.split(r"^#+ (.*)\n", (ROOT / "docs" / "tables.md").read_text(), flags=re.MULTILINE)
    found = {}
    for heading, text in zip(parts[1::2], parts[2::2], strict=True):
        rows = "".join(re.findall(r"^\| Column \|.*\n((?:\|.*\n)+)", text, re.MULTILINE))
        cells = re.findall(r"^\| (.+?) \| \S.* \|$", rows, re.MULTILINE)
        assert heading not in found
        found[heading] = re.findall(r"`([^`]+)`", " ".join(cells))
    return found


def written_columns():
    """By table: its columns, and what each `<word>` in the manual's names for them stands for."""
    layouts = dict(FIT_TABLES)
    for name in ANALYSES:
        layouts |= getattr(import_module(f"nerka.analyses.{name}.settings"), "TABLES", {})
    found = {name: (own.columns, {"sector": SECTORS}) for name, own in layouts.items()}

    # These two have no fixed columns, so small ones are made.
    study = load_study("bristol-bay-search", overrides=["replicates=30"])
    search = study.search
    scores = dict.fromkeys(search.quantities, np.arange(30.0))
    frontier, _ = frontier_table(study, [(policy, scores) for policy in study.policies.values()])
    terms = [term for _, term, _ in search.terms]
    words = {"quantity": search.quantities, "stock": search.vary, "term": terms}
    found["frontier"] = (list(frontier), words)

    labels = dict.fromkeys(layouts["bay_summary"].labels, "any")
    number = Published(reference="any", table="bay_summary", labels=labels, statistic="", value=1)
    compared = compare([number], {"bay_summary": pd.DataFrame()}, layouts)
    return found | {"reference_comparison": (list(compared), {"label": labels})}


def spelled_out(name, words):
    pieces = re.split(r"<(\w+)>", name)
    choices = [words[piece] if index % 2 else [piece] for index, piece in enumerate(pieces)]
    return {"".join(each) for each in product(*choices)}


def test_every_column_is_defined():
    defined, tables = defined_columns(), written_columns()
    assert len(tables) > 35
    entries = {heading.strip("`") for heading in defined if re.fullmatch(r"`\w+`", heading)}
    assert entries == tables.keys()
    undefined, stale = [], []
    for table, (columns, words) in tables.items():
        own = {name: spelled_out(name, words) for name in defined[f"`{table}`"]}
        known = set(defined["Shared columns"]).union(*own.values())
        undefined += [f"{table}.{column}" for column in columns if column not in known]
        stale += [f"{table}.{name}" for name, each in own.items() if each.isdisjoint(columns)]
    assert undefined == []
    assert stale == []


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
    ("page", "studies"), [("study.md", 5), ("analyses.md", 2), ("fisheries.md", 1)]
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
