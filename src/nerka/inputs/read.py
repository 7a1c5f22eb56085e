"""From a study to its cases: itself, and the studies that it gives rise to."""

from nerka.case import MAIN, SCENARIO, Case
from nerka.cube import provenance
from nerka.inputs.annual import check_years
from nerka.inputs.arrivals import observed_library
from nerka.inputs.doubts import doubts_about
from nerka.inputs.functions import try_functions
from nerka.inputs.idle import FEW_SHARED
from nerka.inputs.shelf import Shelf, under
from nerka.inputs.stocks import doubts_about_tables, stock_case
from nerka.reading.records import spans
from nerka.settings import variants
from nerka.settings.schema import Study
from nerka.sources import downloads_in, fetch_all


def read_inputs(study: Study, shelf: Shelf | None = None) -> dict[str, Case]:
    """Read the tables of a study's operating models. Raises `InputError` if the study cannot run.

    The study's own case is `MAIN`, and the others go by kind and name, as 'scenario/warm' does.
    """
    fetch_all(downloads_in(study))
    shelf = shelf or Shelf()
    cases = {MAIN: (case := _operating_model(study, shelf))}
    try_functions(case, shelf)
    study = study.model_copy(update={"policies": case.study.policies})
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

    for name, variant in study.variants().items():
        cases[name] = stock_case(
            variant, shelf.records(variant), shelf.draws(variant), case.first_year
        )
    for name in study.scenarios:
        with under(f"scenarios.{name}"):
            cases[f"{SCENARIO}/{name}"] = _operating_model(
                variants.scenario(study, name), shelf, case.first_year
            )
    of_tables = doubts_about_tables(case, records)
    doubts = [*doubts_about(cases), *of_tables, *shelf.warnings, *shelf.asides]
    minor = [text for text in doubts if text.startswith("scenarios.") and FEW_SHARED in text]
    case.asides = sorted({*filter(of_tables.get, of_tables), *shelf.asides, *minor})
    assumed = [text for each in cases.values() for text in each.warnings]
    case.notes, case.warnings = notes, sorted({*doubts, *assumed})
    return cases


def _operating_model(study: Study, shelf: Shelf, first_year: int | None = None) -> Case:
    case = stock_case(study, shelf.records(study), shelf.draws(study), first_year)
    check_years(case)
    if study.arrivals.observed:
        with under("arrivals.observed"):
            found = observed_library(study, shelf.daily(study), shelf.records(study), shelf)
            case.observed_years, case.observed = found.years, found.shares.tolist()
    return case
