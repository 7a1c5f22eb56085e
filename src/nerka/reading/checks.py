"""Checks of a reading against what else its table says."""

import re

import numpy as np

from nerka.errors import listing
from nerka.reading.by_year import ByYear, Mask
from nerka.reading.frame import Column
from nerka.reading.numbers import is_unnamed
from nerka.reading.qualifiers import is_lesser
from nerka.reading.records import Floats
from nerka.reading.roles import words

_RATIO = re.compile(
    r"(?P<log>(ln|log) ?)?"
    r"(rp?s( \w)?|r s|(r|recs?|recruits?|ret|returns?) ?per ?(s|sp|spawn\w*|esc\w*|efs))"
)
_KEEPING = re.compile(r"(use|used|use?able|include|included|incl|keep|valid|ok|good|fit)(flag)?")
_DROPPING = re.compile(r"exclude|excluded|excl|omit|omitted|drop|remove|ignore|outlier|bad|skip")
_MARKING = re.compile(r"flag|flagged|qa|qc|status|complete|reliable|censored")
_COVARIATE = re.compile(r"regime|period|era|odd|even|pdo|enso|cycle|line|post|pre|dummy|stock|id")
_YES, _NO = {"1", "true", "t", "yes", "y", "x"}, {"0", "false", "f", "no", "n"}


def check_flags(table: ByYear, used: Mask) -> None:
    """Warn of a column that seems to say which rows to use, where it tells these rows apart."""
    frame, options = table.frame, table.options
    settled = {column for header in options.where for column in frame.matching(header)}
    settled |= {*table.columns.counts(), *(c for f in table.columns.candidates.values() for c in f)}
    rows = frame.only(table.row_of[year] for year in table.years[used & table.listed].tolist())
    for column in (c for c in frame.columns if c.parts and c not in settled):
        values = {
            "" if is_unnamed(t) else re.sub(r"^(\d)[.,]0+$", r"\1", t) for t in rows.texts(column)
        }
        lower, said = {value.casefold() for value in values}, words(column.header)
        keeps, drops, marks = (any(map(p.fullmatch, said)) for p in (_KEEPING, _DROPPING, _MARKING))
        is_binary = lower <= _YES | _NO | {""}
        if keeps or drops or marks:
            against = lower & (_NO if keeps else _YES if drops else set())
            if not (against and is_binary) and not 1 < len(values) <= 4:
                continue
        elif not (is_binary and lower & _YES and lower & _NO) or any(
            map(_COVARIATE.fullmatch, said)
        ):
            continue
        wanted = []
        if is_binary and keeps != drops and not {"not", "no", "dont", "don"} & {*said}:
            wanted = sorted(v for v in values if (v.casefold() in _YES) == keeps)
        table.doubt(
            f"'{column.header}' looks like a flag of the rows to use, with "
            f"{listing(repr(value) for value in sorted(values))}, and every row is used. To keep "
            f"only some, give {options.how_where(frame.address(column), wanted or ['VALUE'])}."
        )


def check_codes(table: ByYear) -> None:
    """Warn of a count such as 99999, which more likely means that there is none."""
    for column in table.counted:
        values = table.series(column)
        for code in (999, 9999, 99_999, 999_999, 9_999_999):
            if (found := values == code).sum() >= (1 if code > 9999 else 2):
                table.doubt(
                    f"'{column.header}' is {code} in {table.rows(found)}. If that stands for an "
                    f"unknown value, give {table.options.how('missing', str(code))}."
                )


def check_ratio(table: ByYear, recruits: Floats) -> None:
    """Compare the recruits per spawner with the table's own."""
    ours, given = recruits / table.escapement, _own_ratios(table)
    apart = {column: _apart(ours, *given[column]) for column in given}
    known = {c: np.isfinite(ours + given[c][0]).sum() for c in given}
    if not (usable := [column for column in given if known[column]]):
        return
    column = min(usable, key=lambda column: apart[column].sum() / known[column])
    if apart[column].sum() < known[column] / 2:
        text = f"do not have the recruits per spawner that '{column.header}' gives. Check them."
        table.doubt(text, apart[column])
        return
    advice = "Check which columns are the spawners and the recruits, and the layout."
    for other in (c for c in table.columns.unclaimed() if c not in given):
        fish = table.glance(other) * table.scale
        fish[fish <= 0] = np.nan
        for role, ratio in (("escapement", recruits / fish), ("recruits", fish / table.escapement)):
            compared = np.isfinite(ratio + given[column][0]).sum()
            if _apart(ratio, *given[column]).sum() < 0.1 * compared:
                if role in table.options.named or is_lesser(other):
                    return  # The table bears the reading out, but for a choice that was meant.
                how = table.options.how_column(role, table.frame.address(other))
                advice = f"It takes '{other.header}' as the {role}. To do so too, give {how}."
    table.doubt(
        f"the table's own '{column.header}' is not the recruits per spawner as read. {advice}"
    )


def _own_ratios(table: ByYear) -> dict[Column, tuple[Floats, Floats]]:
    """Each column of recruits per spawner, and how far its rounding may have moved it."""
    found = {}
    for column in table.columns.unclaimed():
        spellings = (" ".join(words(s.replace("/", " per "))) for s in column.spellings)
        said = next(filter(None, map(_RATIO.fullmatch, spellings)), None)
        if said and "10" not in column.header:
            values = table.glance(column)
            exact = (np.allclose(values, values.round(n), equal_nan=True) for n in range(3))
            step = next((0.5 / 10**n for n, is_exact in enumerate(exact) if is_exact), 0)
            is_log = said["log"] or re.match(r"(?i)ln|log", column.header)
            values = (
                np.exp(np.minimum(values, 50)) if is_log else np.where(values > 0, values, np.nan)
            )
            found[column] = values, step * values if is_log else np.full(len(values), step)
    return found


def _apart(ours: Floats, given: Floats, rounding: Floats) -> Mask:
    return np.asarray(np.abs(ours - given) > 0.05 * given + rounding)
