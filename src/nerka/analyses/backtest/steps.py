"""Refit and predict from each origin, score that, and set the futures beside the record."""

from nerka.analyses.backtest.origins import case_at, origins_of, seasons_by
from nerka.analyses.backtest.record import Runs, known_by, past_runs
from nerka.analyses.backtest.settings import BACKTEST_TABLES, REALISM_TABLES, Backtest, Study
from nerka.cube import portable
from nerka.errors import InputError
from nerka.futures import basis
from nerka.pipeline import steps
from nerka.pipeline.plan import Step
from nerka.pipeline.planner import Planner
from nerka.reading.records import spans
from nerka.settings.schema import BASE

_HERE = "nerka.analyses.backtest"
MOST_REPLICATES = 1000  # of the futures that are set beside the record
PREDICT = Step(
    "predict_runs",
    "predicted runs",
    f"{_HERE}.jobs:predict_runs",
    kept_in="predictions",
    libraries=steps.KERNEL,
)
SCORE = Step("score_backtest", "backtest", f"{_HERE}.jobs:score", f"{_HERE}.findings:of_backtest")
COMPARE = Step("compare_record", "realism", f"{_HERE}.jobs:compare", f"{_HERE}.findings:of_realism")
DRAW = steps.drawing("draw_record", "figures of the record", __name__)


def plan(main: Planner[Study]) -> None:
    """Every prediction is under the baseline policy."""
    study = main.study
    if not study.wants_realism:
        return
    models, notes = {BASE: main, **main.scenarios}, list[str]()
    runs = past_runs(study, main.shelf.records(study), notes)
    count = min(study.replicates, MOST_REPLICATES)
    futures = {name: _prediction(model, model, count) for name, model in models.items()}
    own = {"runs": runs, "futures": futures}
    tables = [
        main.add(
            COMPARE,
            settings={"the record": own, "its settings": main.values["realism"]},
            needs={"the futures": futures.values()},
            arguments=own,
            tables=REALISM_TABLES,
        )
    ]
    if study.backtest:
        wanted = study.backtest.scenarios
        tested = {n: m for n, m in models.items() if wanted is None or n in (BASE, *wanted)}
        tables.append(_backtest(main, study.backtest, tested, runs))
    main.case.add_asides(f"the record: {note}" for note in notes)
    main.draw(DRAW, {"outlook": True, "backtest": study.backtest}, tables, of_study=True)


def _prediction(then: Planner[Study], model: Planner[Study], replicates: int) -> str:
    """The runs of a case, whose past seasons are those of `model` that came before it."""
    origin = None if then is model else then.case.first_year - 1
    seasons = model.case.observed if origin is None else seasons_by(model.case, origin)
    policy = portable(then.values["policies"][then.study.baseline])
    return then.add(
        PREDICT,
        settings=then.chances()
        | then.fishery()
        | basis.of_arrivals(then.case.model_copy(update={"observed": seasons}))
        | {"the baseline": policy, "the replicates": replicates},
        needs={"a fit": then.fits.values()},
        arguments={"model": model.name, "origin": origin, "replicates": replicates},
        seconds=10 + 4 * replicates * then.replicate_seconds,
    )


def _backtest(
    main: Planner[Study], settings: Backtest, models: dict[str, Planner[Study]], runs: Runs
) -> str:
    study, last = main.study, max((int(y) for own in runs.values() for y in own), default=0)
    trials, recent, left_out = [], {}, dict[int, str]()
    for origin in origins_of(settings, last):
        try:
            if origin >= last:
                raise InputError("no later run is known.")
            cases = {
                name: case_at(model.case, main.shelf.records(model.study), origin, settings)
                for name, model in models.items()
            }
        except InputError as error:
            left_out[origin] = str(error)
            continue
        for name, case in cases.items():
            then = main.with_case(f"backtest/{name}/{origin}", case)
            trials.append((name, origin, _prediction(then, models[name], settings.replicates)))
        tables = main.shelf.records(study)
        cut = {name: known_by(own, study.stocks[name], origin) for name, own in tables.items()}
        recent[str(origin)] = past_runs(study, cut, [])
    notes = _notes(left_out, named=bool(settings.origins), any_left=bool(trials))
    notes = notes if runs else ["no stock has past runs, so there is nothing to predict."]
    main.case.add_asides(f"backtest: {note}" for note in notes)
    own = {"trials": trials, "runs": runs, "recent": recent, "notes": notes}
    return main.add(
        SCORE,
        settings={"the record": own},
        needs={"a prediction": [trial[-1] for trial in trials]},
        arguments=own,
        tables=BACKTEST_TABLES,
    )


def _notes(left_out: dict[int, str], *, named: bool, any_left: bool) -> list[str]:
    if not any_left:
        latest = max(left_out)
        return [
            f"the tables are too short to start from any origin. For {latest}: {left_out[latest]} "
            "The futures are only compared with the record, in the realism table."
        ]
    if not (named and left_out):
        return []
    return [
        f"it cannot start from {spans(sorted(left_out))}, and goes by the other origins. "
        f"For {min(left_out)}: {left_out[min(left_out)]}"
    ]
