"""The compiled loops against numpy's, in the shapes and types that could part them."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from nerka.summaries.compiled import COMPILED
from nerka.summaries.distribution import QUANTILES, Distribution, pick
from nerka.summaries.loops import COUNT_BITS, PLAIN

ODD = np.array([0, -0.0, 1e-45, -1e-45, 1, -1, 3.4028235e38, np.inf, -np.inf, np.nan], np.float32)
BOTH = pytest.mark.parametrize("loops", [PLAIN, COMPILED], ids=["plain", "compiled"])


def mixed(size, seed=0):
    """Both signs, heavy ties in and out of a bucket of their own, and the ends of the range."""
    rng = np.random.default_rng(seed)
    values = (rng.lognormal(10, 1, size) * rng.choice([-1, 1, 1], size)).astype(np.float32)
    kind = rng.random(size)
    values[kind < 0.4] = 12345.678
    values[kind < 0.1] = rng.choice(ODD, size)[kind < 0.1]
    return values


@BOTH
@pytest.mark.parametrize("dtype", ["f4", "f8", "i2", "i1", "i8"])
@pytest.mark.parametrize("shape", [(32, 16, 2), (1, 17, 1), (37, 7, 3), (16, 5, 3), (130, 33, 5)])
def test_a_variable_keeps_its_values_and_sums_when_it_is_laid_out(loops, shape, dtype):
    values = np.random.default_rng(1).uniform(0, 100, shape).astype(dtype)
    for given in (values, np.asfortranarray(values)):
        turned = loops.by_label(given)
        np.testing.assert_array_equal(turned, np.moveaxis(values, 2, 0))
        np.testing.assert_allclose(loops.over_labels(turned), values.sum(2, float), rtol=1e-14)
    for series in (turned[-1], turned[0][:, 2:], turned[0][:, [0, 2, 4]], values[..., 0] > 50):
        np.testing.assert_allclose(loops.over_years(series), series.mean(1, float), rtol=1e-14)
        assert loops.total(series) == (pytest.approx(series.sum(dtype=float)), series.size)


@pytest.mark.parametrize("size", [0, 1, 7, 2047, 2048, 2049, 10_003])
def test_both_kinds_count_and_pick_alike(size):
    values = mixed(size, size)
    counts = PLAIN.count(values)
    assert (counts % (1 << COUNT_BITS)).sum() == size
    for _ in range(2):  # The second time shows that the first left nothing behind.
        np.testing.assert_array_equal(COMPILED.count(values), counts)
    odd = [bucket for bucket in (counts >> COUNT_BITS).tolist() if bucket % 2]
    for wanted in (odd, odd[::9], []):
        ours, theirs = (np.sort(loops.pick(values, wanted)) for loops in (COMPILED, PLAIN))
        np.testing.assert_array_equal(ours, theirs)
        assert len(ours) == sum(n % (1 << COUNT_BITS) for n in counts if n >> COUNT_BITS in wanted)


@BOTH
def test_quantiles_are_exact_among_many_ties_and_gaps(loops):
    values = mixed(60_000)
    values[np.abs(values) > 1e30] = np.nan
    batches, whole = np.split(values.reshape(600, 100), 6), Distribution(quantiles=True)
    for batch in batches:
        whole.add(batch, loops)
    found = whole.statistics([pick(batch, whole.wanted, loops) for batch in batches])
    exact = np.nanquantile(values.astype(float), list(QUANTILES.values()))
    assert [found[name] for name in QUANTILES] == [float(f"{q:.7g}") for q in exact]
    assert found["q50"] == 12345.68
    assert found["left_out"] == np.isnan(values).sum() > 0
    assert found["mean"] == pytest.approx(np.nanmean(values, dtype=float), rel=1e-12)


@BOTH
def test_a_replicate_is_ahead_once_its_sum_so_far_is(loops):
    own, other = np.array([[1.0, 5, 0], [3, 0, 0]]), np.array([[2.0, 2, 2], [3, 2, 0]])
    assert loops.ahead(own, other, 1).tolist() == [1, 1, 1]
    assert loops.ahead(own, other, 0.5).tolist() == [2, 2, 2]
    assert loops.ahead(own, other, 1.5).tolist() == [0, 1, 0]


@BOTH
def test_each_row_of_batches_takes_every_value(loops):
    batches = np.array([[0, 1, 0], [3, 3, 2]])
    assert loops.by_batch(np.array([1.0, 2, 4]), batches, 5).tolist() == [5, 2, 4, 3, 0]


def test_threads_do_not_share_their_counts():
    batches = [mixed(200_000, seed) for seed in range(4)]
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(COMPILED.count, batches * 5))
    for ours, theirs in zip(found, [*map(PLAIN.count, batches)] * 5, strict=True):
        np.testing.assert_array_equal(ours, theirs)
