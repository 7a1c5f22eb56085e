"""The bundled fishery against the papers' printed tables and equations."""

from math import exp, log

import numpy as np
import pytest

import nerka
from tests.support import block_of, point_posterior

WEST = ["Igushik", "Wood", "Nushagak"]
EAST = ["Kvichak", "Alagnak", "Naknek", "Egegik", "Ugashik"]
SECTION, IGUSHIK, WOOD = "Nushagak Section", "Igushik Section", "Wood River Special Harvest Area"
NK = "Naknek-Kvichak"
# Cunningham et al. (2019), Tables 3 and 4, in percent.
OPTIONS = [
    ([SECTION, IGUSHIK], WEST, [44, 60, 80]),
    ([SECTION], WEST, [20, 60, 80]),
    ([IGUSHIK], WEST, [30, 0, 0]),
    ([WOOD], WEST, [0, 80, 0]),
    ([WOOD, IGUSHIK], WEST, [30, 80, 0]),
    ([NK], EAST, [50, 45, 50, 5.2, 2.0]),
    (["Egegik"], EAST, [5.1, 3.7, 6.5, 95, 10.1]),
    (["Ugashik"], EAST, [0.6, 0.6, 0.4, 3.4, 60]),
    ([NK, "Egegik"], EAST, [52.5, 47.0, 53.3, 95.3, 11.9]),
    ([NK, "Ugashik"], EAST, [50.3, 45.3, 50.2, 8.4, 60.8]),
    (["Egegik", "Ugashik"], EAST, [5.7, 4.3, 6.9, 95.2, 64.0]),
    ([NK, "Egegik", "Ugashik"], EAST, [52.9, 47.3, 53.4, 95.4, 64.8]),
    (["Naknek River Special Harvest Area"], EAST, [0, 0, 90, 0, 0]),
]


def one_season(run_each, open_areas, *overrides, day=186):
    """Every stock's whole run arrives on one day, and only `open_areas` take any."""
    bay = nerka.load_study("bristol-bay")
    rules = [f"areas.{area}.opens_when={{ahead: [], behind: []}}" for area in open_areas]
    for name, area in bay.areas.items():
        rules += [f"areas.{name}.rates.{stock}=0" for stock in area.rates if name not in open_areas]
    settings = ["years=1", "replicates=1", "season.residence_days=1", "policies.beg.capacity=1"]
    study = nerka.load_study("bristol-bay", overrides=[*settings, *rules, *overrides])
    library = np.zeros((1, 8, 60))
    library[..., day - 161] = 1
    posteriors = dict.fromkeys(study.stocks, point_posterior(0, 1, 0))
    start = dict.fromkeys(study.stocks, [run_each] * 6)
    results = block_of(study, posteriors, start, library=library)[0].simulate(study.policies["beg"])
    return study, {name: values[0, 0].astype(float) for name, values in results.items()}


@pytest.mark.parametrize(("areas", "stocks", "printed"), OPTIONS)
def test_combined_area_rates_give_the_papers_tables(areas, stocks, printed):
    study, season = one_season(1000.0, areas)
    rates = dict(zip(study.labels["stock"], 100 * season["catch"] / season["run"], strict=True))
    # The paper combined its rates before rounding them to a tenth.
    assert [rates[stock] for stock in stocks] == pytest.approx(printed, abs=0.1)


def one_day(thousand_pounds, *overrides, day=186):
    plain = ["areas.Igushik Section.rates.Igushik=1", "processing.smoothing_days=1"]
    if not any("hiring" in override for override in overrides):
        plain.append("processing.hiring=null")
    return one_season(thousand_pounds * 1000 / 6, [IGUSHIK], *plain, *overrides, day=day)[1]


@pytest.mark.parametrize(
    ("volume", "fillet", "hg", "canned"),
    [
        (900, 900, 0, 0),
        (1200, 876, 324, 0),
        (4000, 960, 3040, 0),
        (5000, 960, 3838, 202),
        (7000, 960, 4000, 2040),
        (9000, 0, 4000, 5000),
        (12000, 0, 4000, 6700),
    ],
)
def test_a_days_volume_gives_the_reports_products_and_prices(volume, fillet, hg, canned):
    season = one_day(volume)
    canned, fillet, hg = pounds = [650 * canned, 500 * fillet, 720 * hg]
    assert season["production"] == pytest.approx(pounds, rel=1e-5, abs=1)
    assert season["days_on_limits"] == (volume > 10_700)

    # Cunningham et al. (2015), chapter 2, as printed.
    canned = canned and canned * exp(0.381 - 0.175 * log(canned / 1000) + 1.041 * 1.76)
    hg = hg and hg * exp(3.463 - 0.218 * log(hg) + 0.987 * 0.663)
    fillet = fillet and fillet * exp(
        0.0782 + 0.822 * (1.010 + 0.928 * 0.663 - 0.0431 * (5.079 + 0.725 * log(fillet)))
    )
    paid = max(0.303 * fillet + 0.689 * hg + 0.545 * canned - 12.58e6, 100 * min(volume, 10_700))
    assert season["wholesale_revenue"] == pytest.approx(2.44 * (canned + fillet + hg), rel=1e-5)
    assert season["exvessel_revenue"] == pytest.approx(2.44 * paid, rel=1e-5)


def test_after_11_july_everything_is_canned_until_there_is_enough():
    assert one_day(900, day=192)["production"] == pytest.approx([0, 450_000, 0], abs=1)
    assert one_day(900, day=193)["production"] == pytest.approx([585_000, 0, 0], abs=1)


def test_short_staffed_plants_send_the_excess_to_escapement():
    season = one_day(12_000, "processing.hiring.full_workers=3390")
    workers = 1209 + 0.0738 * 16_000  # eight stocks of two million fish
    assert season["catch"].sum() == pytest.approx(10_700_000 / 6 * workers / 3390, rel=1e-5)
    assert season["escapement"].sum() == pytest.approx(16e6 - season["catch"].sum(), rel=1e-6)
