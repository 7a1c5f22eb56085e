"""Trying any policy in a study's futures, by the simulation and the sums of a run."""

import threading
from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from nerka.case import MAIN, Case
from nerka.errors import InputError
from nerka.inputs.read import read_inputs
from nerka.inputs.shelf import Shelf
from nerka.pipeline.blocks import BlockSource
from nerka.pipeline.folder import check_folder
from nerka.pipeline.launch import Snakemake
from nerka.pipeline.layout import EXPLORED
from nerka.pipeline.plan import Item
from nerka.pipeline.planner import Planner
from nerka.pipeline.results import Results, published_steps
from nerka.pipeline.stored import load_fit
from nerka.settings.consistency import largest_block
from nerka.settings.policies import Policy
from nerka.settings.schema import BASE, Study
from nerka.simulation.block import Block
from nerka.simulation.warming import compile_kernel
from nerka.summaries.parts import divided, slab_size
from nerka.summaries.slab import Slab
from nerka.summaries.tally import tallied

Row = dict[str, Any]
WHOLE = ("", "")  # in place of a part's kind and name
OUTCOMES_HELD = 200


class Candidate(NamedTuple):
    """A policy, and the one of the study's that it was made from."""

    like: str
    policy: Policy


class Outcome(NamedTuple):
    """One policy's rows of the tables."""

    rows: dict[tuple[str, ...], Row]  # of both kinds of horizons: by kind, name, quantity, horizon
    payback: Row  # of the catch


class Trials:
    """It serves every page, one policy at a time, once it has been told to `prepare`."""

    def __init__(self, study: Study, results: Results) -> None:
        cases = read_inputs(study, shelf := Shelf())
        main = Planner[Study](results.plan, cases, MAIN, shelf)
        self._planners, self._results = {BASE: main} | main.scenarios, results
        self.replicates = min(study.replicates, largest_block(study))
        self.cases = {name: planner.case for name, planner in self._planners.items()}
        self.study, self.is_ready = main.study, False
        self.warnings = [text for text in main.case.warnings if text not in main.case.asides]
        self._given, self._hashes, self._lock = study, shelf.hashes, threading.Lock()
        self._futures = lru_cache(1)(self._draw)
        self._outcomes = lru_cache(OUTCOMES_HELD)(self._simulate)

    def prepare(self) -> None:
        """Make any fit or arrival library that the results folder lacks."""
        (compiling := threading.Thread(target=compile_kernel, daemon=True)).start()
        keys = (
            key for own in self._planners.values() for of in own.sources().values() for key in of
        )
        items, results = [*map(Item, dict.fromkeys(keys))], self._results
        if any(map(results.fault, items)) and published_steps(results.out):
            # A run there would take down the tables of the study as it was.
            check_folder(results := Results(results.out / EXPLORED, results.plan))
        if any(map(results.fault, items)):
            with Snakemake(None, None) as snakemake:
                snakemake.carry_out(results, items)
        self._results = results
        fits = {key: stock for own in self._planners.values() for stock, key in own.fits.items()}
        for key, stock in fits.items():
            if shortfall := load_fit(self._folder(key))["posterior"].attrs["warning"]:
                self.warnings.append(f"The fit of {stock} has not converged: {shortfall}.")
        compiling.join()
        self.is_ready = True

    def outcome(self, scenario: str, policy: Policy) -> Outcome:
        """Against the study's baseline, in the same scenario."""
        with self._lock:
            return self._outcomes(scenario, Policy(**policy.terms()).model_dump_json())

    def check_files(self) -> None:
        """Raise `InputError` if a table or a goal function is no longer what was read."""
        with self._lock:
            now = read_inputs(self._given, shelf := Shelf())[MAIN]
        if shelf.hashes != self._hashes or now.study.policies != self.study.policies:
            raise InputError(
                "A table or a goal function has changed since the explorer began, so the saved "
                "study would not give these numbers. Undo the change, or start the explorer again."
            )

    def _folder(self, key: str) -> Path:
        return self._results.place(Item(key)).folder

    def _draw(self, scenario: str) -> tuple[Case, Mapping[range, tuple[Block, Slab]]]:
        """Each slab's futures, and the baseline in them."""
        planner = self._planners[scenario]
        study = planner.study.model_copy(update={"replicates": self.replicates})
        case = planner.case.model_copy(update={"study": study})
        fits = ((stock, self._folder(key)) for stock, key in planner.fits.items())
        source, found = BlockSource.of(case, self._folder(planner.arrivals), fits), {}
        for numbers in divided(range(self.replicates), slab_size(study)):
            block = source.draw(numbers)
            found[numbers] = block, _slab(block, numbers, study.policies[study.baseline], None)
        return source.case, found

    def _simulate(self, scenario: str, terms: str) -> Outcome:
        (case, futures), policy = self._futures(scenario), Policy.model_validate_json(terms)

        def slab(numbers: range) -> Slab:
            block, baseline = futures[numbers]
            return _slab(block, numbers, policy, baseline)

        tally = tallied(case.study, slab, only=["part_horizons"])
        tables: dict[str, list[Row]] = tally.rows(iter(()), case.first_year)
        rows: dict[tuple[str, ...], Row]
        rows = {(*WHOLE, r["quantity"], r["horizon"]): r for r in tables["horizons"]}
        rows |= {
            (r["kind"], r["name"], r["quantity"], r["horizon"]): r for r in tables["part_horizons"]
        }
        return Outcome(rows, next(r for r in tables["payback"] if r["quantity"] == "catch"))


def _slab(block: Block, numbers: range, policy: Policy, baseline: Slab | None) -> Slab:
    case, variables = block.case, block.simulate(policy) | block.futures.of_cube()
    return Slab(case.study, case.first_year, numbers, policy, variables.__getitem__, baseline)
