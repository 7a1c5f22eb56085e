"""No number that an earlier version of a library computed is reused after an upgrade."""

import pytest

from nerka.study.load import load_study
from tests.support import after_upgrade


@pytest.mark.parametrize(
    ("name", "library", "computed", "kept"),
    [
        ("bristol-bay", "numba", {"simulate", "tally", "trace_season"}, {"fit", "draw_futures"}),
        ("bristol-bay", "jax", {"fit", "draw_futures", "analyze_goals"}, {"build_arrivals"}),
        ("bristol-bay", "scipy", {"fit", "draw_futures", "analyze_goals"}, set()),
        ("emergency-order-2015", "numba", {"experiment"}, set()),
        ("emergency-order-2015", "numpy", {"experiment"}, set()),
    ],
)
def test_an_upgrade_computes_again_what_the_library_decides(name, library, computed, kept):
    due, reused = after_upgrade(load_study(name), library)
    assert computed <= due - reused
    assert kept <= reused - due
