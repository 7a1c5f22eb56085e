"""The Dirichlet distribution of a stock's ages, by maximum likelihood."""

import numpy as np

from nerka.ages import total_age_of
from nerka.errors import InputError, listing
from nerka.reading.records import FEWEST_PAIRS, Floats, Records
from nerka.settings.stocks import DirichletAges

MOST_CONCENTRATION = 1e6


def brood_ages(records: Records, ages: DirichletAges) -> Floats:
    """(brood, class): the shares among the chosen classes, in the broods that have them all."""
    returns = []
    for age in ages.dirichlet:
        same = [
            c == age or ("." not in age and total_age_of(c) == int(age)) for c in records.classes
        ]
        if not any(same):
            known = listing(records.classes) or "none"
            raise InputError(f"{records.source} has no age {age}. Its ages are: {known}.")
        returns.append(records.returns[:, same].sum(axis=1))
    counts = np.column_stack(returns)
    years = (records.years >= (ages.first_brood or 0)) & (
        records.years <= (ages.last_brood or 9999)
    )
    counts = counts[years & (counts.sum(axis=1) >= 1)]
    if len(counts) < FEWEST_PAIRS:
        raise InputError(
            f"only {len(counts)} broods have all these ages, and it takes {FEWEST_PAIRS}."
        )
    for age in np.array(ages.dirichlet)[counts.max(axis=0) < 0.5]:
        raise InputError(f"no fish of age {age} ever returned. Leave that age out.")
    # Less than half a fish is a reconstruction's way of writing none.
    return np.asarray(np.where(counts < 0.5, 0, counts) / counts.sum(axis=1, keepdims=True))


def fit_dirichlet(shares: Floats) -> Floats:
    """The parameters, by Newton's method (Minka 2000).

    A share of zero has no density. It is taken as half the smallest share of its class that
    was seen, as for a value under a limit of detection.
    """
    from scipy.special import digamma, polygamma

    shares = np.where(shares > 0, shares, np.where(shares > 0, shares, 1).min(axis=0) / 2)
    shares /= shares.sum(axis=1, keepdims=True)
    mean_log, alpha = np.log(shares).mean(axis=0), shares.mean(axis=0)
    for _ in range(200):
        gradient = digamma(alpha.sum()) - digamma(alpha) + mean_log
        own, common = -polygamma(1, alpha), polygamma(1, alpha.sum())
        step = (gradient - np.sum(gradient / own) / (1 / common + np.sum(1 / own))) / own
        alpha = np.maximum(alpha - step, alpha / 2)
        # Shares that never vary have no finite estimate.
        if np.abs(step / alpha).max() < 1e-10 or alpha.sum() > MOST_CONCENTRATION:
            break
    return np.asarray(alpha)
