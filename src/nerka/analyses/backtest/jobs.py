"""The predictions, and the tables that are made from them."""

import json

import numpy as np
import pandas as pd

from nerka.analyses.backtest.origins import seasons_by
from nerka.analyses.backtest.realism import outlook_table, realism_table, window_of
from nerka.analyses.backtest.scores import MODEL, RECENT, Prediction, backtest_tables, recent_runs
from nerka.analyses.backtest.settings import Realism, Study
from nerka.fitting.curves import Floats
from nerka.pipeline.work import Work
from nerka.settings.schema import BASE
from nerka.summaries.parts import divided


def predict_runs(work: Work[Study]) -> None:
    """Write `runs.npy`, which is (replicate, year, stock), and any fit's failure to converge."""
    from nerka.futures.draws import draw_futures
    from nerka.futures.library import arrival_library
    from nerka.pipeline.stored import load_draws
    from nerka.simulation.block import Block, fishery_of
    from nerka.streams import GROUP

    case, replicates = work.case, range(work.arguments["replicates"])
    if (origin := work.arguments["origin"]) is not None:
        seasons = seasons_by(work.job.case(work.arguments["model"])[0], origin)
        case = case.model_copy(update={"observed": seasons})
    fits = {fit.product.subject: load_draws(fit.folder) for fit in work.inputs()}
    fishery = fishery_of(case, library := arrival_library(case))
    policy, runs = case.study.policies[case.study.baseline], []
    for group in divided(replicates, GROUP):
        block = Block(case, fishery, draw_futures(case, fits, len(library), group))
        runs.append(block.simulate(policy, ["run"])["run"])
    with work.writing() as draft:
        np.save(draft.folder / "runs.npy", np.concatenate(runs))
        doubtful = sorted(name for name, draws in fits.items() if "unconverged" in draws)
        (draft.folder / "unconverged.json").write_text(json.dumps(doubtful))


def _predicted(work: Work[Study]) -> dict[str, Floats]:
    """By key, of the stocks that have a record."""
    stocks = [work.study.labels["stock"].index(name) for name in sorted(work.arguments["runs"])]
    return {
        need.item.key: np.load(need.folder / "runs.npy")[..., stocks].astype(float)
        for need in work.inputs()
    }


def score(work: Work[Study]) -> None:
    """Write the backtest's tables."""
    about, predicted = work.arguments, _predicted(work)
    assert work.study.backtest is not None
    stocks, ahead = sorted(about["runs"]), work.study.backtest.years_ahead
    predictions = [
        Prediction(scenario, MODEL, origin, list(predicted[key].swapaxes(0, 1)))
        for scenario, origin, key in about["trials"]
    ] + [
        Prediction(BASE, RECENT, int(origin), recent_runs(known, stocks, int(origin), ahead))
        for origin, known in about["recent"].items()
    ]
    notes = list(about["notes"])
    if count := sum(
        len(json.loads((n.folder / "unconverged.json").read_text())) for n in work.inputs()
    ):
        total = sum(len(need.product.needs) for need in work.inputs())
        notes.append(f"{count} of the {total} fits behind its predictions have not converged.")
    tables = backtest_tables(predictions, about["runs"], stocks)
    work.write_tables(tables | {"backtest_notes": pd.DataFrame({"note": notes})})


def compare(work: Work[Study]) -> None:
    """Write `realism` and `outlook`."""
    runs, predicted, study = work.arguments["runs"], _predicted(work), work.study
    futures = {name: predicted[key] for name, key in work.arguments["futures"].items()}
    window = window_of(runs, study.realism or Realism(), study.years)
    work.write_tables(
        {
            "realism": realism_table(runs, window, futures),
            "outlook": outlook_table(runs, futures[BASE], work.case.first_year),
        }
    )
