"""Standard errors against the spread of the same study under other seeds."""

import warnings

import numpy as np
import pandas as pd
import pytest

import nerka
from nerka.analyses.comparison.findings import finding
from nerka.summaries.errors import Mean
from tests.invented import invent, study_of
from tests.report.test_findings import river, run_of
from tests.support import in_memory


def assert_errors_match_the_spread(rows, within):
    found = pd.DataFrame(rows)
    spread, whole = found["mean"].std(), (found["standard_error"] ** 2).mean()
    assert whole**0.5 == pytest.approx(spread, rel=within)
    assert (whole - (found["posterior_error"] ** 2).mean()) ** 0.5 < 0.65 * spread


def test_the_error_includes_that_of_a_finite_posterior_sample():
    rows, study = [], river("replicates=1024", "years=2", "fitting={chains: 2, draws: 100}")
    for seed in range(60):
        own = study.model_copy(update={"seed": seed})
        futures = nerka.draw_futures(own, nerka.fit(own))
        values = futures["a"].values[:, 0, 0] + 0.2 * futures["deviation"].values[:, 0, 0]
        halves = Mean(own).add(values[:300], range(300)).add(values[300:], range(300, 1024))
        rows.append(halves.statistics())
    assert_errors_match_the_spread(rows, 0.2)


@pytest.mark.validation
def test_the_error_of_a_difference_matches_the_spread_over_refits(tmp_path):
    """With 150 seeds the spread is itself known to 6%."""
    sizes = {"replicates": 2048, "years": 20, "fitting": {"chains": 2, "warmup": 200, "draws": 200}}
    sizes["arrivals"] = {"synthetic": {"seasons": 2000}}  # A seed draws the library too.
    rows, study = [], study_of(tmp_path, invent(first=1995).table(), {"model": "ricker"}, **sizes)
    for seed in range(150):
        own = study.model_copy(update={"seed": seed})
        with warnings.catch_warnings(action="ignore"):  # So few draws may not converge.
            tables = nerka.summarize(own, in_memory(own))
        catch = tables["policy_comparison"].query("quantity == 'catch'").iloc[0]
        rows.append(catch.rename({"difference": "mean"}))
    assert_errors_match_the_spread(rows, 0.25)


def test_known_parameters_have_no_posterior_error():
    study = river("replicates=400", "stocks.Alder.parameters={a: {sd: 0}, b: {sd: 0}}")
    values = np.random.default_rng(1).normal(size=400)
    found = Mean(study).add(values, range(400)).statistics()
    assert found["posterior_error"] == 0
    assert found["standard_error"] == pytest.approx(values.std(ddof=1) / 20)


def test_a_mean_that_one_replicate_rules_is_warned_of(tmp_path):
    cube = in_memory(study := river("replicates=200"))
    assert not any(each.warnings for each in finding(run_of(tmp_path, study, cube)))
    runs = cube["run"].sel(policy="high").sum(("year", "stock"))
    cube["run"].loc[{"policy": "high", "replicate": 7}] *= (runs.sum() - runs[7]) / runs[7]
    [warning] = [text for each in finding(run_of(tmp_path, study, cube)) for text in each.warnings]
    assert "one replicate makes 50% of the mean run of Alder under high" in warning
