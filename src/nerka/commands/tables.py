"""The commands that start from a biologist's table."""

import csv
import re
import shlex
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from nerka.commands.studies import Out
from nerka.errors import InputError, listing

if TYPE_CHECKING:
    from nerka.reading.options import Options


def _option(name: str, metavar: str | None, text: str, **settings: Any) -> Any:
    return typer.Option(name, metavar=metavar, help=text, **settings)


Tables = Annotated[
    list[Path],
    typer.Argument(
        metavar="TABLE...", help="A CSV file, a workbook or an R file. Several are joined by year."
    ),
]
Sheet = Annotated[
    list[str] | None,
    _option("--sheet", "S", "A sheet or R data frame. Several are joined by year."),
]
Stock = Annotated[str | None, _option("--stock", "S", "One stock of several.")]
AllStocks = Annotated[bool, _option("--all-stocks", None, "Every stock in the table.")]
Columns = Annotated[
    list[str] | None, _option("--column", "ROLE=HEADER", "Name a column, as in recruits=total.")
]
Indices = Annotated[
    list[str] | None,
    _option("--index", "HEADER[=CV]", "An index of the escapement, and its CV, for state-space."),
]
Layout = Annotated[
    Literal["brood", "run"] | None,
    _option("--layout", None, "Whether rows are brood or run years.", case_sensitive=False),
]
Age = Annotated[int | None, _option("--age", "N", "The one age of all fish.", min=1, max=12)]
Units = Annotated[
    Literal["fish", "thousands", "millions"] | None,
    _option("--units", None, "What the table counts in.", case_sensitive=False),
]
Decimal = Annotated[
    Literal["point", "comma"] | None,
    _option("--decimal", None, "The decimal mark.", case_sensitive=False),
]
Ages = Annotated[
    Literal["european", "gilbert-rich"] | None,
    _option("--ages", None, "The notation of ages such as 4_2.", case_sensitive=False),
]
Where = Annotated[
    list[str] | None, _option("--where", "COLUMN=VALUE", "Keep only such rows, as in use=1.")
]
Missing = Annotated[
    list[str] | None, _option("--missing", "CODE", "A code for an unknown value, such as -99.")
]
KeepTotals = Annotated[
    bool, _option("--keep-totals", None, "Use a brood's total whatever ages are missing.")
]


def _reader_options(given: dict[str, Any], files: list[Path]) -> "Options":
    from nerka.reading.joining import parts_of
    from nerka.reading.options import Options, canonical_role

    columns: dict[str, str] = {}
    for pair in given["column"] or ():
        role, equals, header = pair.partition("=")
        if not equals:
            raise InputError(f"--column {pair}: give ROLE=HEADER, as in recruits={pair}.")
        if columns.setdefault(canonical_role(role), header.strip()) != header.strip():
            raise InputError(f"--column {pair}: that role has been given a column already.")
    where: dict[str, list[str]] = {}
    for pair in given["where"] or ():
        header, equals, value = map(str.strip, pair.partition("="))
        if not (header and equals):
            raise InputError(f"--where {pair}: give COLUMN=VALUE, as in use=1.")
        known = next((own for own in where if own.casefold() == header.casefold()), header)
        where.setdefault(known, []).append(value)
    indices: dict[str, str] = {}
    for pair in given["index"] or ():
        header, _, cv = map(str.strip, pair.partition("="))
        if not header or indices.setdefault(header, cv) != cv:
            raise InputError(f"--index {pair}: give each index once, as in weir or weir=weir_cv.")
    first, *others = parts_of(files, given["sheet"] or ())
    names = ("stock", "layout", "age", "ages", "units", "decimal", "keep_totals")
    return Options(
        sheet=first.sheet,
        join=tuple(others),
        columns=columns,
        indices=indices,
        where=where,
        missing=tuple(given["missing"] or ()),
        **{name: given[name] for name in names},
    )


def read(
    context: typer.Context,
    table: Tables,
    sheet: Sheet = None,
    stock: Stock = None,
    all_stocks: AllStocks = False,
    column: Columns = None,
    index: Indices = None,
    layout: Layout = None,
    age: Age = None,
    units: Units = None,
    decimal: Decimal = None,
    ages: Ages = None,
    where: Where = None,
    missing: Missing = None,
    keep_totals: KeepTotals = False,
) -> None:
    """Print a table's complete broods as CSV, and say how it was read."""
    from nerka.reading.tables import read_stocks
    from nerka.tables import as_text

    rows = []
    options = _reader_options(context.params, table)
    for _, records in read_stocks(table[0], options, every=all_stocks):
        print(*records.notes, sep="\n", file=sys.stderr)
        pairs = zip(*records.pairs(), strict=True)
        rows += [(as_text(records.stock), year, f"{s:.15g}", f"{r:.15g}") for year, s, r in pairs]
    csv.writer(sys.stdout, lineterminator="\n").writerows(
        [("stock", "brood_year", "spawners", "recruits"), *rows]
    )


def goal(
    context: typer.Context,
    table: Tables,
    model: Annotated[
        list[str] | None,
        _option(
            "--model",
            "M",
            "ricker-ar1 (the default), ricker, ricker-regime, ricker-walk, beverton-holt, "
            "beverton-holt-ar1, larkin or state-space. Give several to compare them.",
        ),
    ] = None,
    years: Annotated[
        str | None, _option("--years", "FIRST-LAST", "The brood years to use.")
    ] = None,
    goal: Annotated[
        str | None, _option("--goal", "LOW-HIGH", "The goal under review, in fish.")
    ] = None,
    expectation: Annotated[
        Literal["mean", "median"],
        _option("--expectation", None, "Of recruitment, for the reference points."),
    ] = "mean",
    probability: Annotated[
        float | None,
        _option(
            "--probability",
            "P",
            "The chance of 90% of MSY that a goal range must have. Default: 0.7.",
        ),
    ] = None,
    percentile: Annotated[
        Literal["20-60", "15-65", "5-65", "25-75"] | None,
        _option("--percentile", None, "The tier of the percentile approach."),
    ] = None,
    prior: Annotated[
        list[str] | None,
        _option("--prior", "KEY=VALUE", "A key of a study's priors, as in beta.max=1e-4."),
    ] = None,
    ar1_step: Annotated[
        int,
        _option("--ar1-step", "N", "Years in a step of AR(1): 2 for pink salmon.", min=1, max=12),
    ] = 1,
    seed: Annotated[int, _option("--seed", "N", "Decides every random number.")] = 1,
    out: Out = None,
    cores: Annotated[int | None, _option("--cores", "N", "Cores to use. Default: all.")] = None,
    sheet: Sheet = None,
    stock: Stock = None,
    all_stocks: AllStocks = False,
    column: Columns = None,
    index: Indices = None,
    layout: Layout = None,
    age: Age = None,
    units: Units = None,
    decimal: Decimal = None,
    ages: Ages = None,
    where: Where = None,
    missing: Missing = None,
    keep_totals: KeepTotals = False,
) -> None:
    """Review a stock's escapement goal: fits, reference points, profiles and a report."""
    from nerka.pipeline.headlines import print_headlines
    from nerka.pipeline.launch import Snakemake
    from nerka.study.from_table import goal_study
    from nerka.study.prepare import plan_results

    review = {"expectation": expectation, "probability": probability, "percentiles": percentile}
    study, notes = goal_study(
        table[0],
        _reader_options(context.params, table),
        every=all_stocks,
        models=[name.lower() for name in model or ()],
        years=_span("--years", years, "1963-2005"),
        goal=_span("--goal", goal, "20000-60000"),
        priors=prior or [],
        settings={"seed": seed, "goal_analysis": review},
        ar1_step=ar1_step,
    )
    print(*notes, sep="\n", file=sys.stderr)
    with Snakemake(cores, None) as snakemake:
        snakemake.carry_out(results := plan_results(study, out))
    print_headlines(results, study)


def _span(option: str, text: str | None, example: str) -> tuple[float, float] | None:
    if text is None:
        return None
    number = r"\s*(\d+(?:\.\d+)?(?:e\+?\d+)?|[1-9]\d{0,2}(?:,\d{3})+)\s*"
    if found := re.fullmatch(rf"{number}[-:\u2013]{number}", text):
        low, high = (float(end.replace(",", "")) for end in found.groups())
        if low <= high:
            return low, high
    raise InputError(
        f"{option} is '{text}'. Give the lower number and then the higher, as in {example}."
    )


def init(
    context: typer.Context,
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to write study.yaml.")],
    source: Annotated[
        str | None, _option("--from", "STUDY", "The study to copy. Default: the default study.")
    ] = None,
    data: Annotated[
        list[Path] | None,
        _option("--data", "TABLE", "Or a table to write a study for. Several are joined by year."),
    ] = None,
    annual: Annotated[
        bool, _option("--annual", None, "With --data: an annual fishery, in place of daily areas.")
    ] = False,
    sheet: Sheet = None,
    stock: Stock = None,
    column: Columns = None,
    index: Indices = None,
    layout: Layout = None,
    age: Age = None,
    units: Units = None,
    decimal: Decimal = None,
    ages: Ages = None,
    where: Where = None,
    missing: Missing = None,
    keep_totals: KeepTotals = False,
) -> None:
    """Start a commented study of your own, from another or from a table."""
    from nerka.reading.options import Options
    from nerka.study.from_table import starter_study
    from nerka.study.load import load_study
    from nerka.study.starter import copy_study, write_study

    options = _reader_options(context.params, data or [])
    if data and source:
        raise InputError("give --from or --data, not both.")
    if data:
        text, copies, notes, assumed = starter_study(
            data[0], options, folder.resolve().name, annual=annual
        )
        print(*notes, sep="\n", file=sys.stderr)
        study = write_study(folder, text, copies)
        print(
            f"The table does not give {listing(assumed)}. Replace those placeholders before you "
            "rely on a result."
        )
    elif annual:
        raise InputError("--annual needs --data TABLE. Or start with --from chinook-river.")
    elif options != Options():
        raise InputError("the options for reading a table need --data TABLE.")
    else:
        study = copy_study(source or load_study().name, folder)
    print(f"Wrote {study}. Edit it, then run:\n  nerka run {shlex.quote(str(study))}")
