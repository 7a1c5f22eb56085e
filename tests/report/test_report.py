"""The report of a study that has every analysis, and names that would be code if they could."""

import json
import re
import zipfile
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pandas as pd
import pytest

import nerka
from nerka.analyses.comparison.chance import of_chance
from nerka.report.results import Run
from nerka.summaries.catalog import CUBE_TABLES
from nerka.tables import read_table
from tests.report.browser import opened
from tests.support import ROOT, Project, edges_of

STOCK, OTHER = "../a b", "$x^$"
FIRST, SECOND = "<script>alert(1)</script>", "=1+1"
EVERYTHING = """
capacity_choice: {capacities: [1, 2]}
scenarios: {_warm: {environment: {productivity: {x: {first_year: 2030, factor: 0.7}}}}}
search:
  like: low
  vary: {Alder: {min: 20000, max: 90000}}
  maximize: catch
  against: {catch_under_100000: minimize}
  population: 6
  generations: 2
  replicates: 16
policy_grid: {floors: [0, 3e4, 6e4, 9e4], rates: [0.2, 0.6, 1], ceilings: [3e4, 6e4, 9e4]}
dynamic_programming: {largest_run: 4e5, steps: 40, capacities: [5e4, 1e5]}
emergency_order: {stock: Alder, goal: 4e4, rate: 0.8, runs: [5e4, 2e5], timings: [-2, 2]}
hindcast: {first_year: 2001, last_year: 2010, goals: {2001: {Alder: 4e4, Birch: 1e4}}}
backtest: {origins: [2010], replicates: 100, scenarios: []}
references: {paper: {file: paper.csv, table: bay_summary}}
"""


@pytest.fixture(scope="module")
def reported(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("a report"))
    economics = nerka.load_study("harvest-policies-2006").economics.model_dump_json()
    project.edit(
        "{synthetic: {seasons: 50}}", "{synthetic: {seasons: 50}, observed: {file: daily.csv}}"
    )
    project.edit("ricker-mle\n    cv: {a: 0.1, b: 0.1, sigma: 0.1}", "ricker-regime")
    project.edit("draws: 500", "draws: 20")  # too few to converge
    project.edit("report: false\n", f"{EVERYTHING}economics: {economics}\n")
    text = (
        project.study.read_text()
        .replace("like: low", f"like: '{FIRST}'")
        .replace("  low:", f"  '{FIRST}':")
        .replace("  high:", f"  '{SECOND}':")
    )
    project.study.write_text(
        text.replace("Alder", json.dumps(STOCK)).replace("Birch", json.dumps(OTHER))
    )

    broods = pd.read_csv(project.folder / "broods.csv").replace({"Alder": STOCK, "Birch": OTHER})
    broods.assign(age4=broods["recruits"] / 2, age5=broods["recruits"] / 2).to_csv(
        project.folder / "broods.csv", index=False
    )
    days = [
        (y, d, "arrivals", s, np.exp(-((d - 190 - y % 3) ** 2) / 30))
        for y in range(2001, 2011)
        for d in range(178, 208)
        for s in (STOCK, OTHER)
    ]
    pd.DataFrame(days, columns=["year", "day", "kind", "stock", "fish"]).to_csv(
        project.folder / "daily.csv", index=False
    )
    (project.folder / "paper.csv").write_text(f"policy,quantity,mean\n{SECOND},catch,90000\n")
    project.run()
    return project


def test_every_figure_and_table_is_made(reported):
    released = (ROOT / "tests" / "released" / "0.1.0" / "files.txt").read_text()
    names = {*re.findall(r"figures/(\w+)", released)}
    names |= {"regime_probability", "outlook", "backtest", "priors"}
    assert {file.name for file in reported.out.glob("figures/*")} == {
        f"{n}.{kind}" for n in names for kind in ("png", "svg")
    }
    made = {file.stem for file in reported.out.glob("tables/*")}
    assert made == set(reported.load().tables())
    assert {"frontier", "reference_comparison", "backtest_summary", "scenario_payback"} < made
    assert reported.computed() == {}


def test_snakemakes_own_report_holds_the_figures(reported, tmp_path):
    reported.run("--", "--report", tmp_path / "report.zip")
    with zipfile.ZipFile(tmp_path / "report.zip") as archive:
        held = {archive.read(name) for name in archive.namelist()}
    figures = list(reported.out.glob("figures/*.png"))
    assert len(figures) > 20
    assert [file.name for file in figures if file.read_bytes() not in held] == []


def test_every_rule_reads_the_outputs_of_just_the_jobs_that_it_needs(reported):
    graph = reported.snakemake("--rulegraph").stdout
    jobs = json.loads((reported.out / "plan.json").read_text())["jobs"]
    planned = {(jobs[name]["step"], job["step"]) for job in jobs.values() for name in job["after"]}
    assert {edge for edge in edges_of(graph) if edge[1] != "all"} == planned


def test_the_page_shows_every_figure_with_no_error_and_no_request(reported):
    with opened(reported.out / "report.html") as (page, errors, requests):
        images = page.eval_on_selector_all(
            "img", "all => all.map(i => [i.naturalWidth, i.height, i.alt.length])"
        )
        assert len(images) == len(list(reported.out.glob("figures/*.png")))
        assert np.all(np.array(images) > [500, 80, 30])
        assert FIRST in page.inner_text("#decision table")
        assert page.locator("script").count() == 0
        assert page.locator(".warning", has_text=f"The fit of {STOCK} has not converged").count()
        assert "was fitted to what was known then" in page.inner_text("#record")
        assert "SHA-256" in page.inner_text("#provenance")
        page.set_viewport_size({"width": 360, "height": 700})
        assert page.evaluate("document.documentElement.scrollWidth") <= 360
        assert page.pdf().startswith(b"%PDF")
    assert (errors, requests) == ([], [])


def test_names_stay_text_in_figures_and_in_the_workbook(reported):
    words = set(ElementTree.parse(reported.out / "figures" / "catch.svg").getroot().itertext())
    assert {STOCK, OTHER, FIRST, SECOND} <= words
    book = openpyxl.load_workbook(reported.out / "tables.xlsx")
    assert set(book.sheetnames) == {file.stem for file in reported.out.glob("tables/*")}
    assert not [cell for sheet in book for row in sheet for cell in row if cell.data_type == "f"]
    header, *rows = book["bay_summary"].values
    table = read_table(reported.out, "bay_summary", CUBE_TABLES["bay_summary"])
    assert set(table["policy"]) == {FIRST, SECOND}
    pd.testing.assert_frame_equal(pd.DataFrame(rows, columns=header), table, check_dtype=False)


def test_the_example_season_is_that_year_of_the_cube(reported):
    cube = reported.cube().sel(policy=FIRST, replicate=0, year=2031)
    arrivals = reported.table("example_season").groupby("stock")["arrivals"].sum()
    assert arrivals.to_numpy() == pytest.approx(cube["run"].values, rel=1e-5)
    assert (
        reported.table("example_openings").groupby("area")["open"].sum().tolist()
        == cube["days_open"].values.tolist()
    )


@pytest.mark.parametrize(
    ("lead", "error", "words"),
    [
        (900, 100, "Its lead over low, 900 fish, is more than twice the Monte Carlo error."),
        (100, 100, "is within twice the Monte Carlo error; it would take about 160 replicates"),
        (0, 0, "high and low tie for"),
        (100, np.nan, "cannot be told from chance"),
    ],
)
def test_the_answer_says_whether_a_lead_is_more_than_chance(original, lead, error, words):
    run = Run(original.out, original.load(), [CUBE_TABLES])
    table = run["policy_leaders"]
    found = {
        "leader": "high",
        "runner_up": "low",
        "lead": lead,
        "standard_error": error,
        "clear": lead > 2 * error,
    }
    table[list(found)], table["replicates_needed"] = list(found.values()), 160
    assert words in of_chance(run).sentences[0]


def test_every_policy_in_a_tie_is_named(finished):
    settings = [
        "policies.third={like: low}",
        "summary.low_catch=[1]",
        "scenarios.a.manager.count_cv=0.1",
    ]
    said = " ".join(finished.run(*(f"--set={setting}" for setting in settings)).stdout.split())
    assert "low, high and third tie for the lowest share" in said
    assert "low, high, third tie for best in every scenario" in said
