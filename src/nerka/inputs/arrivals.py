"""The past seasons of a study's arrival library."""

from collections.abc import Mapping

from nerka.errors import InputError
from nerka.futures.observed import PastSeasons, past_seasons
from nerka.inputs.shelf import Shelf
from nerka.reading.daily import Daily
from nerka.reading.records import Records, spans
from nerka.settings.schema import Study

MOST_OUTSIDE = 0.05


def observed_library(
    study: Study, daily: Daily, records: Mapping[str, Records], shelf: Shelf
) -> PastSeasons:
    """The seasons in the chosen years that can be rebuilt for every stock."""
    observed = study.arrivals.observed
    assert observed is not None
    years = [series.year for series in daily.counts]
    wanted = range(observed.first_year or min(years), (observed.last_year or max(years)) + 1)
    found = past_seasons(study, daily, records, wanted)
    reasons = "; ".join(dict.fromkeys(found.left_out.values()))
    if not found.years:
        raise InputError(f"no season can be rebuilt from {daily.source}: {reasons or 'no years'}.")
    shelf.notes += [f"Arrivals: {len(found.years)} seasons, {spans(found.years)}.", *daily.notes]
    if found.left_out:
        shelf.asides.append(
            f"the arrival library leaves out {spans(list(found.left_out))}: {reasons}."
        )
    for lack, years in found.partial.items():
        shelf.asides.append(
            f"{lack} in {spans(years)}, so those seasons rest on the other series alone."
        )
    for stock, share in zip(study.labels["stock"], found.outside.mean(axis=0), strict=True):
        if share > MOST_OUTSIDE:
            shelf.warnings.append(
                f"{share:.0%} of the fish of {stock} came outside the season, and are spread over "
                "it. Check season.first_day and season.last_day."
            )
    return found
