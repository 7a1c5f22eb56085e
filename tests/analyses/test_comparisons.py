"""The capacity choice and the reference tables, through the workflow."""

import numpy as np
import pytest

import nerka
from nerka.study.prepare import plan_study
from tests.support import in_memory

ANALYSES = """
capacity_choice: {capacities: [0.5, 1, 2], days_on_limits: 1.5}
references:
  paper:
    file: paper.csv
    table: bay_summary
    where: {quantity: catch}
    columns: {Thousands: {column: mean, scale: 1000}}
    ignore: [page]
  limits:
    file: limits.csv
    table: capacity_choice
    columns: {percent: {column: capacity, scale: 0.01, offset: 1}}
"""


@pytest.fixture
def analysed(finished):
    finished.study.write_text(finished.study.read_text() + ANALYSES)
    (finished.folder / "paper.csv").write_text(
        "Table 2\nPolicy;Thousands;median;page\nHIGH;90,5;;3\ngone;1;2;4\n"
    )
    (finished.folder / "limits.csv").write_text("percent,policy,days_on_limits\n-50,low,4\n")
    return finished


def test_capacities_are_tried_in_closed_loop_and_set_beside_references(analysed):
    assert analysed.computed() == {
        "totals": 2 * 3 * 3,
        "choose_capacity": 1,
        "compare_references": 1,
    }
    table = analysed.table("capacity_choice").query("policy == 'low'")
    cubes = [in_memory(analysed.load(f"policies.low.capacity={c}")) for c in (0.5, 1, 2)]
    days = np.array([cube["days_on_limits"][0, :, 10:].mean() for cube in cubes])
    assert table["days_on_limits"].to_numpy() == pytest.approx(days)
    assert np.all(np.diff(days) < 0)
    assert table["chosen"].tolist() == (np.arange(3) == np.abs(days - 1.5).argmin()).tolist()

    limits, high, *gone = analysed.table("reference_comparison").to_dict("records")
    assert (limits["capacity"], limits["published"], limits["ours"]) == pytest.approx(
        (0.5, 4, days[0])
    )
    catch = analysed.cube()["catch"].sel(policy="high")[:, 10:].sum("stock").mean().item()
    assert (high["published"], high["ratio"]) == pytest.approx((90_500, catch / 90_500))
    assert [np.isnan(row["ours"]) for row in gone] == [True, True]

    assert analysed.computed("--set", "references=null", "--set", "capacity_choice=null") == {}
    assert not (analysed.out / "tables" / "capacity_choice.csv").exists()


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("references.paper.table=bay_sumary", "Did you mean 'bay_summary'"),
        ("references.paper.ignore=[]", "has no column 'page'"),
        ("references.paper.where=null", "does not say which quantity"),
        ("capacity_choice=null", "makes no table 'capacity_choice'"),
        ("processing.daily_limit_lb=null", "capacity_choice: it needs"),
    ],
)
def test_a_reference_that_cannot_be_compared_is_refused_before_any_work(analysed, setting, message):
    with pytest.raises(nerka.InputError, match=message):
        plan_study(analysed.load(setting))
