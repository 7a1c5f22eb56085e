"""Control rules against evaluations from outside Bristol Bay."""

import json

import numpy as np
import pandas as pd
import pytest

import nerka
from tests.support import in_memory

DRAWS = REPLICATES = 12_000  # A capped harvest then has a standard error near 1%.
SECTORS = {"canada": {"share": {0: 0.23, 110_000: 0.5}}, "alaska": {}}


def yukon_rule(name):
    if name.startswith(("no.", "fixed.")):
        return {"rate": 0 if name == "no.fishing" else int(name[-2:]) / 100}
    closed = {"catch_when_closed": 1000, "max_rate": 0.35 if name.endswith(".cap") else 0.8}
    later = {"escapement": 42_500 if name.startswith("IMEG") else 71_000}
    later = {"rate": {17_000: 0, 132_308: 0.35}} if name.startswith("PA") else later
    first = {"escapement": 71_000, "max_rate": 0.8, "catch_when_closed": 1000}
    return [first, {"from_year": 2032} | later | closed]


def yukon_study(source, folder, scenario, rules):
    """The posterior is approximated from its quartiles, with a correlation of 0.7."""
    stocks, start, covariance = (
        pd.read_csv(source / f"{name}.csv", index_col="stock")
        for name in ("stocks", "start", "covariance")
    )
    sigma, generator, draws = (
        np.sqrt(pd.Series(np.diag(covariance), stocks.index)),
        np.random.default_rng(1),
        [],
    )
    for name, own in stocks.iterrows():
        z = generator.multivariate_normal([0, 0], [[1, 0.7], [0.7, 1]], DRAWS).T
        low, a, high = np.log([own[f"alpha_{scenario}_q{q}"] for q in (25, 50, 75)])
        beta = np.maximum(own.beta_q50 + z[1] * (own.beta_q75 - own.beta_q25) / 1.349, 1e-6)
        columns = {"stock": name, "a": a + z[0] * (high - low) / 1.349, "beta": beta}
        draws.append(pd.DataFrame(columns).assign(sigma=sigma[name], phi=0.75, last_deviation=0))
    pd.concat(draws).to_csv(folder / "draws.csv", index=False)
    levels = {"lower": 0.2 * stocks.smsr_q50, "upper": 0.4 * stocks.smsr_q50}
    levels["target"] = stocks.rebuilding_target
    values = {
        "first_year": 2025,
        "years": 27,
        "replicates": REPLICATES,
        "stocks": {
            name: {
                "model": "draws",
                "draws": {"file": "draws.csv"},
                "ages": {4: 0.08726, 5: 0.34452, 6: 0.48726, 7: 0.07988},
                "start_escapement": [own[f"S{year}"] for year in range(2018, 2025)],
                "start_recruits": {year: own[f"R{year}"] for year in range(2018, 2021)},
                "extinct_below": 50,
            }
            for name, own in start.iterrows()
        },
        "environment": {"correlation": (covariance / np.outer(sigma, sigma)).round(8).to_dict()},
        "fisheries": {
            "river": {"forecast_error": {"sd": 0.79}, "outcome_cv": 0.1, "sectors": SECTORS}
        },
        "policies": {name: {"rules": {"river": yukon_rule(name)}} for name in rules},
        "summary": {
            "burn_in_years": 6,
            "status_years": {"first_year": 2031},
            "benchmarks": {name: {"stocks": own.to_dict()} for name, own in levels.items()},
        },
    }
    (folder / "study.yaml").write_text(json.dumps(values))
    return nerka.load_study(folder / "study.yaml")


@pytest.mark.parametrize("scenario", ["reference", "low"])
def test_yukon_chinook_agree_with_the_published_evaluation(public, tmp_path, scenario):
    source = public / "other-fisheries" / "yukon"
    published = pd.read_csv(source / "published.csv", index_col=[0, 1]).loc[scenario]
    study = yukon_study(source, tmp_path, scenario, published.index)
    tables = nerka.summarize(study, in_memory(study))
    means = tables["performance"].pivot(index="policy", columns="quantity", values="mean")
    zones = tables["zones"].pivot(index="policy", columns="zone", values="stocks_in_last_year")
    ours = pd.concat([means, zones], axis=1).loc[published.index]
    assert len(ours) == 10
    # Two published rows give Canada less than the 23% that their own rule guarantees. Ours are 7
    # and 8% above those, and are held to 23% of the published harvest: see docs/validation.md.
    for name in ("IMEG.cap", "moratorium.cap") if scenario == "reference" else ():
        assert published.loc[name, "canadian_harvest"] < 0.225 * published.loc[name, "harvest"]
        published.loc[name, "canadian_harvest"] = 0.23 * published.loc[name, "harvest"]
    pairs = [
        ("escapement", "escapement", {"rel": 0.05}),
        ("catch", "harvest", {"rel": 0.07}),
        ("canada_catch", "canadian_harvest", {"rel": 0.07}),
        ("river_closed", "closed", {"abs": 0.02}),
        ("lost", "n_extinct", {"abs": 0.3}),
        ("below_lower", "n_below_lower", {"abs": 0.3}),
        ("below_upper", "n_between", {"abs": 0.3}),
        ("below_target", "n_above_upper", {"abs": 0.3}),
        ("above_all", "n_above_target", {"abs": 0.3}),
    ]
    for name, theirs, allowed in pairs:
        assert ours[name].tolist() == pytest.approx(published[theirs].tolist(), **allowed), name


@pytest.mark.parametrize("rule", ["current", "PA alternate"])
def test_both_fraser_pink_rules_give_their_published_points(public, tmp_path, rule):
    points = pd.read_csv(public / "other-fisheries" / "fraser-pink" / "HCRs.csv")
    points = points[points["HCR"] == rule]
    rules = {
        "current": {"escapement": 6e6, "min_rate": {0: 0, 7.059e6: 0.15}, "max_rate": 0.7},
        "PA alternate": {"rate": {1.72e6: 0, 10.47e6: 0.56}},
    }
    values = {"years": 1, "replicates": 1, "first_year": 2025, "stocks": {}, "fisheries": {}}
    for index, run in enumerate(points["run_size"]):
        values["fisheries"][f"f{index}"] = {"stocks": {f"s{index:02}": 1}}
        values["stocks"][f"s{index:02}"] = {
            "model": "stated",
            "parameters": {"a": 1, "beta": 1e-7, "sigma": 0},
            "ages": {2: 1},
            "start_escapement": 1e6,
            "start_recruits": {2023: 1e6 * run},
        }
    values["policies"] = {"p": {"rules": {f"f{i}": rules[r] for i, r in enumerate(points["HCR"])}}}
    (tmp_path / "study.yaml").write_text(json.dumps(values))
    cube = in_memory(nerka.load_study(tmp_path / "study.yaml")).squeeze()
    np.testing.assert_allclose(cube["run"] / 1e6, points["run_size"], rtol=1e-6)
    np.testing.assert_allclose(cube["escapement"] / 1e6, points["esc_goal"], atol=0.006)
    np.testing.assert_allclose(cube["catch"] / cube["run"].clip(1), points["ER"], atol=0.001)
