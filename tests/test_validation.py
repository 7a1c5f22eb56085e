"""The bundled studies against results from elsewhere."""

import pytest

import nerka
from tests.support import in_memory

POLICIES = ["current_seg", "proposed_seg", "beg", "tr_based"]


def test_bristol_bay_agrees_with_an_independent_build():
    study = nerka.load_study("bristol-bay", overrides=["replicates=2000"])
    table = nerka.summarize(study, in_memory(study))["bay_summary"].set_index(
        ["quantity", "policy"]
    )
    for quantity, millions in {
        "run": [37.3, 40.0, 46.8, 41.5],
        "catch": [21.7, 22.7, 22.9, 22.9],
        "wholesale_revenue": [310, 322, 324, 325],
        "exvessel_revenue": [143, 149, 149, 150],
    }.items():
        ours = table["mean"][quantity][POLICIES] / 1e6
        assert ours.tolist() == pytest.approx(millions, rel=0.05), quantity
