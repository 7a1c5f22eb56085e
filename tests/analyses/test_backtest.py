"""The backtest sees nothing of the years that it predicts, and its scores are what they say."""

import numpy as np
import pandas as pd
import pytest
import yaml
from scipy import stats

from nerka.analyses.backtest.origins import case_at, seasons_by
from nerka.analyses.backtest.realism import realism_table, statistics
from nerka.analyses.backtest.scores import crps, recent_runs
from nerka.analyses.backtest.settings import Backtest
from nerka.futures.draws import draw_futures
from nerka.inputs.shelf import Shelf
from nerka.simulation.block import lay_out_spawning
from nerka.study.prepare import plan_study
from tests.invented import (
    ESTIMATED,
    FIXED,
    LOGNORMAL,
    RHO,
    STOCKS,
    TRUTH,
    invent,
    study_of,
    values_of,
)
from tests.support import arguments_of, case_of, in_memory

ORIGIN = 2008


def test_the_crps_is_the_integral_of_the_squared_error_of_the_distribution_function():
    draws, truth = np.random.default_rng(1).gamma(2, size=(9, 3)), np.array([-1, 2, 9.0])
    grid, width = np.linspace(-2, 20, 220_001, retstep=True)
    below = (draws[..., None] <= grid).mean(axis=0)
    integral = ((below - (truth[:, None] <= grid)) ** 2).sum(axis=1) * width
    assert crps(draws, truth) == pytest.approx(integral, abs=1e-3)


def test_recent_runs_are_the_mean_of_five_logs_with_its_own_past_errors():
    logs = np.random.default_rng(2).normal(10, 1, (15, 2))
    known = {s: {str(2000 + y): np.exp(logs[y, i]) for y in range(15)} for i, s in enumerate("ab")}
    for lead, draws in enumerate(recent_runs(known, ["a", "b"], 2014, 6), 1):
        errors = np.array(
            [logs[y + lead] - logs[y - 4 : y + 1].mean(0) for y in range(4, 15 - lead)]
        )
        assert np.log(draws) == pytest.approx(logs[-5:].mean(axis=0) + errors - errors.mean(axis=0))
    assert len(recent_runs(known, ["a", "b"], 2014, 7)[-1]) == 0


def test_the_realism_statistics_are_the_usual_ones():
    runs = invent().runs[6:].sum(axis=2)
    found, total = statistics(runs[None], list(STOCKS)), runs.sum(axis=1)
    apart = total - total.mean()
    assert found["cv", "total"] == pytest.approx(stats.variation(total, ddof=1))
    assert found["cv", "Birch"] == pytest.approx(stats.variation(runs[:, 1], ddof=1))
    assert found["autocorrelation", "total"] == pytest.approx(
        apart[1:] @ apart[:-1] / (apart @ apart)
    )
    assert found["correlation_between_stocks", "total"] == pytest.approx(
        np.corrcoef(np.log(runs.T))[0, 1]
    )


def test_the_record_is_inside_futures_like_it_and_outside_others():
    every = invent(3, 1, 4005).runs[5:].sum(axis=2)[1:3961].reshape(99, 40, 2)
    runs = {
        s: dict(zip(map(str, range(40)), every[0, :, i], strict=True)) for i, s in enumerate("ab")
    }
    noise = np.random.default_rng(1).lognormal(12, 0.1, every.shape)
    table = realism_table(runs, range(40), {"like": every[1:], "noise": noise})
    inside = table.query("stock == 'total'").groupby("scenario")["inside"].sum()
    assert inside.to_dict() == {"like": 3, "noise": 0}


@pytest.mark.parametrize("kind", ["a sample", "shares", 0.001, 0.93])
def test_past_runs_are_in_fish_whatever_a_brood_tables_ages_are_in(tmp_path, kind):
    record, ages = invent(), ["age4", "age5", "age6"]
    table = record.table()
    sampled = np.random.default_rng(1).integers(200, 900, len(table))
    factor = sampled if kind == "a sample" else 1
    shares = table[ages].div(table[ages].sum(axis=1), axis=0)
    table[ages] = shares.mul(factor, axis=0) if isinstance(kind, str) else table[ages] * kind
    study = study_of(tmp_path, table, {"ages": LOGNORMAL})
    runs = arguments_of(study, "compare_record")["runs"]["Alder"]
    years = range(1981, 2019 if isinstance(kind, str) else 2021)
    assert list(runs) == list(map(str, years))
    assert list(runs.values()) == pytest.approx(record.runs[6:, 0].sum(axis=1)[: len(years)])
    as_read = Shelf().records(study)["Alder"].of_year("run", 2000)  # for hindcasts and arrivals
    assert as_read == pytest.approx(runs["2000"] * (kind if kind == 0.93 else 1))


def changed(record, after):
    """With other counts in every year after one."""
    generator, years = np.random.default_rng(7), record.years
    record.spawners[years > after] *= generator.uniform(0.3, 0.9, (np.sum(years > after), 2))
    later = np.broadcast_to((years[:, None] + [4, 5, 6] > after)[:, None], record.returns.shape)
    record.returns[later] *= generator.uniform(1.1, 3, later.sum())
    return record


def daily_counts(after):
    rows = [
        (year, day, "arrivals", stock, 1 + (year * day) % 7 + 50 * (year > after and day < 185))
        for year in range(2000, 2021)
        for day in range(180, 201)
        for stock in STOCKS
    ]
    return pd.DataFrame(rows, columns=["year", "day", "kind", "stock", "fish"])


def all_that_predicts(folder, table, daily, stock, start):
    """All that the jobs of an origin read, and the key under which their result is kept."""
    daily.to_csv(folder / "daily.csv", index=False)
    more = {"arrivals": {"observed": {"file": str(folder / "daily.csv")}}, "start": start}
    more |= {"backtest": {"origins": [ORIGIN]}, "environment": {"correlation": "pooled"}}
    stock = stock | {"most_recruits": {"times_observed": 1.5}}
    plan = plan_study(study := study_of(folder, table, stock, **more))
    scoring = plan.published()["score_backtest"].arguments
    [(_, _, key)] = scoring["trials"]
    case = plan.cases[plan.products[key].case]
    return key, case, seasons_by(case_of(study), ORIGIN), scoring["recent"]


@pytest.mark.parametrize(
    ("layout", "stock", "start"),
    [
        ("brood", {"ages": LOGNORMAL}, "present"),
        ("brood", {"ages": {"dirichlet": list(FIXED)}}, "average"),
        ("run", {"ages": LOGNORMAL}, "present"),
        ("run", {"model": "state-space", "ages": None}, "present"),
        ("pairs", {}, "present"),
    ],
)
def test_no_count_after_an_origin_changes_what_is_predicted_from_it(tmp_path, layout, stock, start):
    def found(tables_after, daily_after):
        table = changed(invent(), tables_after).table(layout)
        return all_that_predicts(tmp_path, table, daily_counts(daily_after), stock, start)

    usual = found(2020, 2020)
    assert found(ORIGIN, ORIGIN) == usual
    # The origin's own year does count.
    assert found(ORIGIN - 1, ORIGIN)[0] != usual[0] != found(ORIGIN, ORIGIN - 1)[0]


@pytest.mark.parametrize("layout", ["brood", "run", "pairs"])
def test_an_origin_knows_what_a_table_of_that_year_would_have_held(tmp_path, layout):
    ages = {"ages": FIXED if layout == "pairs" else LOGNORMAL}
    study = study_of(tmp_path, invent().table(layout), ages)
    ours = case_at(case_of(study), Shelf().records(study), ORIGIN, Backtest())
    then = case_of(study_of(tmp_path, invent().table(layout, ORIGIN), ages))
    for part in ("first_year", "start", "fits", "known", "age_records"):
        assert getattr(ours, part) == getattr(then, part), part


def predictions(folder, seeds, start):
    """With the true parameters: log draws and truths, by year ahead, of each stock and their sum.

    The runs of the next four years are all of fish that are at sea.
    """
    for seed in seeds:
        record, more = invent(seed, 1900, 2020), {"environment": {"correlation": RHO}}
        study = study_of(folder, record.table(), {"ages": LOGNORMAL}, start=start, **more)
        case, tables, runs = case_of(study), Shelf().records(study), record.runs.sum(axis=2)
        for origin in range(1935, 2016, 5):
            then = case_at(case, tables, origin, Backtest(years_ahead=4))
            futures = draw_futures(then, dict.fromkeys(STOCKS, TRUTH), 1, range(256))
            both = lay_out_spawning(then, futures)[1][:, :4], runs[origin - 1899 :][:4]
            yield [np.log(np.append(v, v.sum(-1, keepdims=True), -1)) for v in both]


def test_with_known_parameters_conditioning_improves_the_score(tmp_path):
    present, average = (
        np.mean(
            [
                [crps(draws[:, ahead], truth[ahead]).mean() for ahead in range(4)]
                for draws, truth in predictions(tmp_path, range(2), start)
            ],
            axis=0,
        )
        for start in ("present", "average")
    )
    assert present[0] < 0.7 * average[0]
    assert present.mean() < average.mean()


@pytest.mark.validation
def test_with_known_parameters_the_intervals_cover_as_they_should(tmp_path):
    """From 1,020 origins, a share has a standard error of at most 0.013."""
    found = predictions(tmp_path, range(60), "present")
    ranks = np.array([(draws < truth).mean(axis=0) for draws, truth in found])
    inside = np.abs(ranks - 0.5) < 0.4  # (origin, year ahead, the stocks and their sum)
    assert inside.mean(axis=(0, 2)) == pytest.approx([0.8] * 4, abs=0.04)
    assert inside.mean(axis=(0, 1)) == pytest.approx([0.8] * 3, abs=0.03)
    assert (np.abs(ranks - 0.5) < 0.25).mean() == pytest.approx(0.5, abs=0.03)
    assert ranks.mean() == pytest.approx(0.5, abs=0.02)


def test_a_table_too_short_or_without_ages_gets_its_note(tmp_path):
    def notes(table, **backtest):
        study = study_of(tmp_path, table, backtest=backtest)
        return " ".join(plan_study(study).cases[""]["warnings"])

    assert "too short to start from any origin" in notes(invent(first=2002).table())
    assert "has no runs or ages" in notes(invent().table("pairs"))
    assert "cannot start from 1970, 2020" in notes(invent().table(), origins=[1970, 2005, 2020])
    assert notes(invent().table()) == ""


def test_stocks_with_no_past_runs_get_their_notes(tmp_path):
    def notes(table, *stock, **more):
        study = study_of(tmp_path, table, *stock, backtest={}, **more)
        return " ".join(plan_study(study).cases[""]["warnings"])

    parameters = {"a": {"mean": 1.5}, "b": {"mean": 2e5}, "sigma": {"mean": 0.4}}
    stated, table = {"model": "stated", "parameters": parameters}, invent().table("run")
    birch = {"Birch": stated | {"data": None, "start_escapement": 5e4}}
    beside = notes(table, stocks=birch, environment={"correlation": "pooled"})
    assert "the total leaves out Birch" in beside
    assert "so it is 0 for Alder and Birch" in beside
    assert "nothing to predict" in notes(table[["stock", "year", "escapement"]], stated)


@pytest.mark.validation
def test_the_workflows_backtest_is_the_run_of_an_earlier_table_and_is_kept(project):
    record, file = invent(), project.folder / "table.csv"
    record.table().to_csv(file, index=False)
    stock = ESTIMATED | {"ages": LOGNORMAL}
    values = values_of(file, stock, backtest={"origins": [ORIGIN, 2012], "replicates": 100})
    values |= {"scenarios": {"cold": {"start": "average"}}, "replicates": 16, "report": True}
    project.study.write_text(yaml.safe_dump(values, sort_keys=False))
    assert "the model was fitted to what was known then" in " ".join(project.run().stdout.split())

    table = project.table("backtest")
    assert len(table) == 3 * 2 * 5 * 3
    own = table.query(f"scenario == 'base' and method == 'model' and origin == {ORIGIN}")
    (earlier := project.folder / "then").mkdir()
    then = study_of(earlier, record.table(last=ORIGIN), stock, replicates=100, years=5)
    runs = in_memory(then)["run"].sel(policy="low").sum("stock").astype(float).values
    own, truth = own.query("stock == 'total'"), record.runs[34:39].sum(axis=(1, 2))
    assert own["observed"].to_numpy() == pytest.approx(truth)
    assert own["q90"].to_numpy() == pytest.approx(np.quantile(runs, 0.9, axis=0), rel=1e-5)
    assert own["crps"].to_numpy() == pytest.approx(crps(np.log(runs), np.log(truth)), rel=1e-4)

    cases = table.query("scenario == 'cold' and stock == 'total'")
    [summary] = (
        project.table("backtest_summary")
        .query("scenario == 'cold' and stock == 'total' and years_ahead == 'all'")
        .to_dict("records")
    )
    inside = (cases["q10"] <= cases["observed"]) & (cases["observed"] <= cases["q90"])
    assert [summary[name] for name in ("cases", "crps", "share_inside", "bias")] == pytest.approx(
        [10, cases["crps"].mean(), inside.mean(), np.log(cases["q50"] / cases["observed"]).mean()]
    )
    outlook = project.table("outlook").query("stock == 'Birch' and year > 2020")
    median = project.cube()["run"].sel(policy="low", stock="Birch").median("replicate")
    assert outlook["q50"].to_numpy() == pytest.approx(median.values, rel=1e-5)
    assert "What the model would have predicted" in (project.out / "report.html").read_text()
    assert project.computed() == {}

    changed(record, 2012).table().to_csv(file, index=False)
    made = project.computed("--set", "report=false")
    assert (made["fits"], made["predictions"]) == (2, 2)  # today's, and none of an origin
