"""`nerka goal` and `nerka init --data`, and the department's own results."""

import numpy as np
import pandas as pd
import pytest

import nerka
from nerka.analyses.goals.tables import goal_tables
from nerka.fitting.posterior import fit_stock
from nerka.reading.options import Options
from nerka.study.from_table import goal_study
from tests.support import case_of, cli, in_memory


def analysed(table, model, options=None, **settings):
    given = {"every": False, "years": None, "goal": None, "priors": []} | settings
    study, _ = goal_study(
        table,
        options or Options(),
        models=[model],
        settings={"goal_analysis": {"percentiles": None}},
        **given,
    )
    case = case_of(study)
    fits = [(job, fit_stock(job, threads=2)) for job in case.fits.values()]
    assert fits[0][1]["posterior"].attrs["warning"] == ""
    return goal_tables(case, fits)


@pytest.mark.parametrize(
    ("file", "model", "columns", "s_msy", "within"),
    [
        ("coghill_sr.csv", "ricker", {}, 55_863, 0.03),
        ("chilkoot_sr.csv", "ricker-ar1", {}, 52_419, 0.05),
        ("speel_run.csv", "state-space", {"escapement": "w", "catch": "h.b"}, 5_940, 0.10),
    ],
)
def test_smsy_agrees_with_the_departments(public, file, model, columns, s_msy, within):
    points = analysed(public / "user-files" / file, model, Options(columns=columns))[
        "reference_points"
    ]
    assert points.set_index("quantity")["q50"]["s_msy"] == pytest.approx(s_msy, rel=within)


def test_without_density_dependence_the_goal_is_said_to_rest_on_the_prior(tmp_path):
    rng = np.random.default_rng(1)
    spawners = rng.uniform(1e3, 5e3, 31)
    recruits = spawners * np.exp(-0.2 + 1e-4 * spawners + rng.normal(0, 0.3, 31))
    pd.DataFrame({"year": range(1980, 2011), "spawners": spawners, "recruits": recruits}).to_csv(
        tmp_path / "a.csv"
    )
    tables = analysed(tmp_path / "a.csv", "ricker", priors=["beta.max=1e-4"])
    notes = " ".join(tables["goal_notes"]["note"])
    assert "no density dependence" in notes
    points = tables["reference_points"].set_index("quantity")
    assert (
        f"In {points['draws_left_out']['s_msy']:,} of 4,000 draws the stock cannot replace" in notes
    )
    assert points["q97.5"]["beta"] < 1e-4


def test_one_command_reviews_a_goal(project):
    models = ["--model", "ricker", "--model", "Beverton-Holt"]
    options = [
        "--stock",
        "alder",
        "--years",
        "1990-2012",
        "--goal",
        "40,000-80,000",
        "--expectation",
        "median",
    ]
    said = cli("goal", "broods.csv", *models, *options, cwd=project.folder).stdout
    assert "Under ricker, Smsy of Alder is" in said
    assert "Each brood predicted from earlier broods" in said

    project.out = project.folder / "results" / "Alder-goal"
    points = project.table("reference_points")
    assert list(points)[:6] == ["stock", "model", "quantity", "q2.5", "q50", "q97.5"]
    assert set(points["expectation"]) == {"median"}
    assert points.query("model == 'ricker' and quantity == 's_msy'")["q50"].item() == pytest.approx(
        59_500, rel=0.15
    )
    assert project.table("fit_diagnostics")["broods"].tolist() == [23, 23]
    assert set(project.table("goal_ranges").query("method == 'given'")["high"]) == {80_000}
    assert {file.stem for file in project.out.glob("figures/*.svg")} == {
        "spawner_recruit",
        "residuals",
        "profiles",
        "expected_yield",
        "past_escapements",
        "priors",
    }
    assert (project.out / "posterior" / "beverton-holt" / "Alder.nc").is_file()


def test_escapement_alone_serves_the_percentile_approach_and_no_fit(project):
    (project.folder / "counts.csv").write_text(
        "Year,Alder,Birch\n" + "".join(f"{1990 + i},{100 * (i + 1)},7\n" for i in range(21))
    )
    command = ["goal", "counts.csv", "--stock", "Alder", "--out", "out"]
    for extra in ([], ["--percentile", "20-60", "--model", "ricker"]):
        assert "escapement only" in cli(*command, *extra, cwd=project.folder, expect=2).stderr
    cli(*command, "--percentile", "20-60", cwd=project.folder)
    assert project.table("goal_ranges")[["low", "high", "contrast"]].values.tolist() == [
        [500, 1300, 21]
    ]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--model rickre", "Did you mean 'ricker'?"),
        ("--goal 5-1", "--goal is '5-1'"),
        ("--years 2014-2020", "too few spawner-recruit pairs"),
        ("--prior bta.max=1", "Did you mean 'beta'?"),
        ("--column recruits", "give ROLE=HEADER"),
    ],
)
def test_a_bad_option_is_named_before_any_work(project, options, message):
    assert (
        message
        in cli(
            "goal", "broods.csv", "--stock", "Alder", *options.split(), cwd=project.folder, expect=2
        ).stderr
    )
    assert not (project.folder / "results").exists()


def run_table(shares, years):
    """A stock with ln alpha 1.5 and an equilibrium of 100,000, and so an Smsy near 41,000."""
    rng, due, rows = np.random.default_rng(3), np.zeros((130, 9)), []
    due[:9, list(shares)] = 9e4 * np.array(list(shares.values()))
    for year in range(120):
        spawners = due[year].sum() * rng.uniform(0.15, 0.8)
        for age, share in shares.items():
            due[year + age, age] = (
                share * spawners * np.exp(1.5 * (1 - spawners / 1e5) + rng.normal(0, 0.25))
            )
        ages = {f"Age{age}": due[year, age] / due[year].sum() for age in shares if len(shares) > 1}
        rows.append(
            {"Year": 1901 + year, "Escapement": spawners, "Harvest": due[year].sum() - spawners}
            | ages
        )
    return pd.DataFrame(rows).query("Year in @years")


@pytest.mark.parametrize(
    ("shares", "years", "options"),
    [
        ({2: 1}, range(1958, 2021, 2), ["--age", "2"]),
        ({3: 0.04, 4: 0.15, 5: 0.3, 6: 0.4, 7: 0.1, 8: 0.01}, range(1950, 2021), []),
    ],
    ids=["even-year pink", "chinook"],
)
def test_init_writes_a_study_that_works_for_any_life_cycle(tmp_path, shares, years, options):
    run_table(shares, years).to_excel(tmp_path / "My stock.xlsx", index=False)
    assert (
        "placeholders"
        in cli("init", tmp_path / "mine", "--data", tmp_path / "My stock.xlsx", *options).stdout
    )
    study = nerka.load_study(tmp_path / "mine", overrides=["replicates=60"])
    if not isinstance(ages := study.stocks["My stock"].ages, dict):
        record = case_of(study).age_records["My stock"]
        ages = dict(zip(record.classes, np.mean(record.shares, axis=0), strict=True))
        ages["8"] = 0  # So rare an age joins the nearest.
    assert ages == pytest.approx({str(k): v for k, v in shares.items()}, abs=0.02)
    assert study.policies["middle"].goals["My stock"] == pytest.approx(41_000, rel=0.2)
    cube = in_memory(study).sel(stock="My stock")
    assert np.all(
        np.diff(
            cube["escapement"].mean(("replicate", "year")).sel(policy=["low", "middle", "high"])
        )
        > 0
    )
    runs = cube["run"].sel(policy="middle").mean("replicate")
    # The first years' runs are of the table's own last broods, which may be weak.
    least = np.where(runs["year"] > 2020 + max(shares), 8e4, 0)
    assert (runs > least).values.tolist() == [year % years.step == 0 for year in range(2021, 2121)]
