"""From a study to its cases: itself, and the studies that it gives rise to."""

from nerka.analyses.hindcast.seasons import hindcast_seasons, observed_library, past_timings
from nerka.analyses.references.published import read_published
from nerka.case import MAIN, Case
from nerka.cube import provenance
from nerka.inputs.doubts import doubts_about, doubts_about_tables
from nerka.inputs.functions import check_policies, with_sources
from nerka.inputs.shelf import Shelf, under
from nerka.inputs.stocks import aggregate_pairs, stock_case
from nerka.reading.records import spans
from nerka.settings import variants
from nerka.settings.schema import Study
from nerka.sources import downloads_in, fetch_all


def read_inputs(study: Study) -> dict[str, Case]:
    """Read every table that a study names. Raises `InputError` if the study cannot run.

    The study's own case is `MAIN`, and the others go by kind and name, as 'scenario/warm' does.
    """
    fetch_all(downloads_in(study))
    shelf, study = Shelf(), with_sources(study)
    cases = {MAIN: (case := _operating_model(study, shelf))}
    records, notes = shelf.records(study), []
    for name, stock in sorted(study.stocks.items()):
        years = case.fits[name].years if name in case.fits and stock.model != "state-space" else []
        notes.append(
            f"{name}: {stock.model}"
            + (f", fitted to {len(years)} broods, {spans(years)}" if years else "")
        )
        notes += [f"  {note}" for note in records[name].notes] if stock.data else []
    notes += shelf.notes
    case.provenance = provenance(study, shelf.hashes)
    check_policies(case)

    if study.hindcast:
        with under("hindcast"):
            case.past = hindcast_seasons(study, shelf.daily(study), records, shelf)
            case.timings = past_timings(study, shelf.daily(study), records)
    if study.dynamic_programming:
        with under("dynamic_programming"):
            case.aggregate = aggregate_pairs(study, records)
    for name, reference in sorted(study.references.items()):
        with under(f"references.{name}"):
            case.published += read_published(name, reference, *shelf.open(reference))

    for model in study.goal_analysis.other_models:
        for name in records:
            cases[f"model/{model}/{name}"] = stock_case(
                variants.with_model(study, name, model), shelf
            )
    for alone in variants.grid_studies(study):
        [(name, own)] = alone.stocks.items()
        cases[f"grid/{own.model}/{name}"] = stock_case(alone, shelf, case.first_year)
    for name in study.scenarios:
        with under(f"scenarios.{name}"):
            cases[f"scenario/{name}"] = _operating_model(
                variants.scenario(study, name), shelf, case.first_year
            )
    case.files = [{"file": name, "sha256": sha256} for name, sha256 in sorted(shelf.hashes)]
    case.notes, case.warnings = (
        notes,
        sorted({*shelf.warnings, *doubts_about(cases), *doubts_about_tables(case, records)}),
    )
    return cases


def _operating_model(study: Study, shelf: Shelf, first_year: int | None = None) -> Case:
    case = stock_case(study, shelf, first_year)
    if study.arrivals.observed:
        with under("arrivals.observed"):
            case.observed = observed_library(study, shelf.daily(study), shelf.records(study), shelf)
    return case
