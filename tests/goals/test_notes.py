"""What the goal analysis warns of, on invented posteriors."""

import numpy as np
import pytest
from scipy import stats

from nerka.analyses.goals import findings
from nerka.analyses.goals.settings import TABLES
from nerka.analyses.goals.tables import goal_tables
from nerka.report import fits
from nerka.report.results import Run
from nerka.summaries.catalog import FIT_TABLES
from nerka.summaries.fits import summarize_fits
from nerka.tables import write_tables
from tests.fitting.jobs import invented_fit
from tests.support import case_of

NORMAL = stats.norm.ppf((np.arange(2000) + 0.5) / 2000)
RICKER = {"ln_alpha": 1.5 + 0.1 * NORMAL, "beta": 1e-5 + 0 * NORMAL, "sigma": 0.6 + 0 * NORMAL}


@pytest.fixture
def analysed(project):
    def run(model, draws):
        case = case_of(project.load(f"stocks.Alder={{model: {model}, cv: null}}"))
        fit = invented_fit(job := case.fits["Alder"], draws)
        tables = goal_tables(case, [(job, fit)]) | summarize_fits([("base", fit)])
        layouts = {name: own for name, own in (TABLES | FIT_TABLES).items() if name in tables}
        write_tables(tables, layouts, project.folder)
        return Run(project.folder, case.study, [layouts])

    return run


@pytest.mark.parametrize(
    ("phi", "unstable"),
    [
        (0.2 + 0.12 * NORMAL, False),
        (np.append(0.2 + 0.12 * NORMAL[1:], 0.98), True),
        (np.minimum(0.7 + 0.1 * NORMAL, 0.88), True),
    ],
    ids=["far from its bound", "one draw at it", "near it but never sampled there"],
)
def test_a_mean_yield_that_phi_can_rule_is_marked_and_warned_of(analysed, phi, unstable):
    run = analysed("ricker-ar1", RICKER | {"phi": phi, "sigma": 0.7 + 0 * NORMAL})
    assert run["expected_yield"]["mean_unstable"][1:20].tolist() == [unstable] * 19
    assert run["goal_notes"]["note"].str.contains("ruled by a few draws").any() == unstable
    said = findings.finding(run).asides
    assert ["Alder (ricker-ar1)" in text and "phi.max" in text for text in said] == [
        True
    ] * unstable
    assert not fits.finding(run).asides


def test_a_parameter_with_a_heavy_tail_is_marked_and_warned_of(analysed):
    run = analysed("beverton-holt", RICKER | {"beta": 1e5 / stats.norm.cdf(NORMAL)})
    assert run.rows("fit_parameters", mean_unstable=True)["parameter"].tolist() == ["beta"]
    [warning] = fits.finding(run).asides
    assert "the mean of beta is ruled by a few draws for Alder (beverton-holt)" in warning
    assert not findings.finding(run).asides


@pytest.mark.parametrize(("b", "noted"), [([5e5, 1e5], True), ([1e5, 1e5], False)])
def test_a_high_regime_that_yields_less_is_noted(analysed, b, noted):
    point = {"a": [1.2, 1.8], "b": b, "sigma": [0.3, 0.3], "stay": [0.8, 0.8]}
    run = analysed("ricker-regime", {name: [values] * 30 for name, values in point.items()})
    assert run["goal_notes"]["note"].str.contains("100% of draws the smaller MSY").any() == noted
