"""Search for better goals, and judge the best in the study's own replicates."""

from collections.abc import Iterator

from nerka.analyses.search.settings import MOST_TO_JUDGE, RECOMMENDED, TABLES, Search, Study
from nerka.keys import content_key, source_key
from nerka.pipeline import steps
from nerka.pipeline.plan import Step
from nerka.pipeline.planner import Planner
from nerka.pipeline.sizing import MOST_CORES
from nerka.settings.policies import AnnualRule
from nerka.settings.variants import OPERATING_MODEL
from nerka.summaries.scores import relative_quantities

_HERE = "nerka.analyses.search"
SEARCH = Step(
    "search",
    "search",
    f"{_HERE}.jobs:search",
    kept_in="searches",
    file="candidates.json",
    uses_dask=True,
    libraries=(*steps.KERNEL, "pymoo"),
    base_mb=1200,
    mb_per_core=300,
)
JUDGE = Step(
    "judge_search",
    "frontier",
    f"{_HERE}.jobs:judge",
    f"{_HERE}.findings:finding",
    perhaps=[f"{RECOMMENDED}.yaml"],
    uses_dask=True,
    base_mb=500,
    mb_per_core=300,
)
DRAW = steps.drawing("draw_frontier", "figure of the frontier", __name__)


def plan(main: Planner[Study]) -> None:
    """Both draw their futures on the spot."""
    study, values = main.study, main.values
    if (search := study.search) is None:
        return
    main.case.warnings += _idle_terms(main, search)
    model = main.chances() | main.fishery() | main.summary()
    if relative := sorted(set(search.quantities) & set(relative_quantities(study))):
        model["the baseline"] = [values["policies"][study.baseline], relative]
    named = {search.like, *(level for *_, level in search.limits if isinstance(level, str))}
    own = {"the search": values["search"], "a policy": {n: values["policies"][n] for n in named}}
    # An evaluation serves any search of the same model, whatever its bounds or generations.
    log = content_key(model, main.sources(), search.replicates, source_key(f"{_HERE}.scoring"))
    generation = search.population * main.replicate_seconds
    found = main.add(
        SEARCH,
        settings=model | own,
        needs=main.sources(),
        arguments={"checkpoint": log},
        cores=MOST_CORES,
        seconds=30 + search.generations * search.replicates * generation,
    )

    kept = {*OPERATING_MODEL, "format", "seed", "replicates", "years", "first_year", "summary"}
    given = study.model_dump(include=kept, exclude_unset=True, exclude_none=True)
    given.get("summary", {}).pop("baseline", None)
    winner = {
        "name": f"{study.name[:48].strip()}-recommended",
        "policies": {search.like: study.policies[search.like].as_written()},
    } | given
    table = main.add(
        JUDGE,
        settings={"the study": winner, "the policies": list(values["policies"].items())},
        needs={"the search": [found], **main.sources()},
        arguments=winner,
        tables=TABLES,
        cores=MOST_CORES,
        seconds=30 + MOST_TO_JUDGE * generation,
    )
    main.draw(DRAW, {"frontier": search.second_quantity}, [table], of_study=True)


def _idle_terms(main: Planner[Study], search: Search) -> Iterator[str]:
    for stock in search.vary:
        if search.varies_rule(main.study.policies[search.like], stock):
            continue
        key, study = f"search.vary.{stock}", main.study
        is_annual = isinstance(study.goals_of(stock)[key], AnnualRule)
        if stock in main.case.set_by_function.get(search.like, ()):
            yield f"{key}: the function of {search.like} replaces this goal, so it may do nothing."
        elif not (is_annual or stock in study.managed_stocks):
            yield f"{key}: no area opens on this stock, so its goal does nothing."
