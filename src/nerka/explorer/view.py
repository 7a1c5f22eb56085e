"""What the page shows of a candidate, beside the baseline and the pins."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

from nerka.errors import listing
from nerka.explorer.plot import Plot, Point, plot_of
from nerka.explorer.trials import WHOLE, Candidate, Outcome, Row, Trials
from nerka.inputs.doubts import doubts_about_policy
from nerka.report.changes import CLOSE, is_clear, made_up, marked, percent_change
from nerka.report.policies import beyond_record, what_it_does
from nerka.report.results import Run, amount, capital, figure
from nerka.settings.schema import Study
from nerka.summaries.scores import LOST, quantities

YOURS = "Your policy"
MOST_PLOTTED = 12  # of the study's own policies
Key = tuple[str, ...]  # a kind, a name and a quantity


class Question(NamedTuple):
    """All that decides what is shown."""

    scenario: str
    candidate: Candidate
    pins: Mapping[str, Candidate]


class Cell(NamedTuple):
    """One mean, and its change from the baseline's."""

    value: float
    text: str
    change: str
    verdict: str  # 'better', 'worse' or nothing


class Table(NamedTuple):
    """A column for each policy, in one horizon."""

    horizon: str
    caption: str
    rows: list[tuple[Key, str, list[Cell]]]


class Answer(NamedTuple):
    """Each section has a table or a plot for each horizon."""

    question: Question
    summary: str
    does: str
    doubts: list[str]
    columns: list[str]
    sections: dict[str, list[Table]]
    plots: dict[str, Plot]


def answer(trials: Trials, question: Question) -> Answer:
    """Simulate whatever has not been."""
    study, policy = trials.study, question.candidate.policy
    run = Run(Path(), study, [])  # for its words
    own, baseline = run.study.policies, run.study.baseline
    plotted = [baseline, *list(own)[:MOST_PLOTTED], run.label(question.candidate.like)]
    policies = {label: own[label] for label in plotted}
    title = YOURS + " " * (YOURS in own)  # No name ends in a space.
    policies |= {name: pin.policy for name, pin in question.pins.items()} | {title: policy}
    outcomes = {name: trials.outcome(question.scenario, each) for name, each in policies.items()}
    columns, yours = [baseline, *question.pins, title], outcomes[title]
    roles = dict.fromkeys(question.pins, "pin") | {baseline: "baseline", title: "yours"}
    captions = {
        horizon: f"{words}, {row['first_year']}-{row['last_year']}"
        for horizon, words in (("early", f"First {run.early_years}"), ("long_run", "Long run"))
        for row in [yours.rows[*WHOLE, "catch", horizon]]
    }
    shown = [outcomes[name] for name in columns]
    return Answer(
        question,
        _summary(run, yours),
        what_it_does(policy, study),
        list(_doubts(trials, question)),
        columns,
        {
            title: [_table(run, labels, shown, *each) for each in captions.items()]
            for title, labels in _sections(run, shown)
        },
        {text: _plot(run, outcomes, roles, horizon) for horizon, text in captions.items()},
    )


def _summary(run: Run[Study], yours: Outcome) -> str:
    early, late = (yours.rows[*WHOLE, "catch", when] for when in ("early", "long_run"))
    baseline = run.quoted(run.study.baseline)
    if not (early["difference"] or late["difference"]):
        return f"Your policy catches the same as {baseline}."

    def change(row: Row) -> str:
        doubt = " (too close to call)" * (not is_clear(row))
        if abs(row["difference"]) <= 5e-4 * row["baseline_mean"]:
            return "about the same"
        if row["difference"] >= row["baseline_mean"]:
            return f"{amount(row['policy_mean'])} a year, not {row['baseline_mean']:,.0f},{doubt}"
        return f"{percent_change(row)[1:]} {'more' if row['difference'] > 0 else 'less'}{doubt}"

    text = (
        f"Against {baseline}, your policy catches {change(early)} in the first "
        f"{run.early_years}, and {change(late)} in the long run."
    )
    if is_clear(early) and early["difference"] < 0:
        text += (
            f" On average the loss is {made_up(yours.payback['repaid_year'], late['last_year'])}."
        )
    return text


def _doubts(trials: Trials, question: Question) -> Iterator[str]:
    case, (like, policy) = trials.cases[question.scenario], question.candidate
    yield from doubts_about_policy(case, policy)
    largest = {stock: max(own.values(), default=0) for stock, own in case.escapements.items()}
    if beyond := beyond_record(policy, largest):
        yield f"A goal is above any escapement on record for {beyond}: an extrapolation."
    if replaced := case.set_by_function.get(like):
        yield f"This policy's function sets {listing(replaced)}, in place of what is given here."


def _sections(run: Run[Study], shown: list[Outcome]) -> Iterator[tuple[str, dict[Key, str]]]:
    """Each table's title, and the label of each of its rows."""
    study, keys = run.study, [key[:3] for key in shown[0].rows]
    whole = {"catch": "Catch, fish"}
    if study.prices:
        whole["exvessel_revenue"] = f"Revenue, {run.currency}"
    for low in filter(run.is_share, run.headline_quantities):
        whole[low] = f"Bad years: under {amount(max(study.summary.low_catch), '')}".strip()
    if study.has_capacity:
        whole["days_on_limits"] = "Days that plants are on limits"
    for name, own in quantities(study, by_stock=False).items():
        if name == run.risk or (own.words and name.endswith(("_closed", "_unmet"))):
            whole[name] = capital(own.words.removeprefix("share of ").removeprefix("number of "))
    yield "The fishery, in a year", {(*WHOLE, name): label for name, label in whole.items()}

    titles = {("stock", "below_lower_bound"): "Years below the stock's lower bound"}
    for name in study.summary.benchmarks:
        titles["stock", f"below_{name}"] = f"Years below the benchmark '{name}'"
    if any(r["policy_mean"] for own in shown for k, r in own.rows.items() if k[2] == LOST):
        titles["stock", LOST] = "Years with no spawners"
    titles["stock", "escapement"] = "Spawners, in a year"
    titles |= {(kind, "catch"): f"Catch by {kind}, in a year" for kind in ("district", "sector")}
    for (kind, quantity), title in titles.items():
        labels = {key: key[1] for key in keys if (key[0], key[2]) == (kind, quantity)}
        if len(labels) > (kind != "stock"):
            yield title, labels


def _table(
    run: Run[Study], labels: Mapping[Key, str], shown: list[Outcome], horizon: str, caption: str
) -> Table:
    rows = []
    for key, label in labels.items():
        is_whole, quantity = key[:2] == WHOLE, key[2]
        is_count = quantity in ("catch", "escapement", "exvessel_revenue")
        is_share = run.is_share(quantity) if is_whole else not is_count
        cells = [_cell(own.rows[*key, horizon], is_count, is_share) for own in shown]
        rows.append((key, label, [cells[0]._replace(change=""), *cells[1:]]))
    return Table(horizon, caption, rows)


def _count(value: float) -> str:
    return f"{figure(value / 1e6)} M" if value >= 1e6 else amount(value, "").strip()


def _cell(row: Row, is_count: bool, is_share: bool) -> Cell:
    """More fish or money is better, and more of anything else is worse."""
    value, difference = float(row["policy_mean"]), row["difference"]
    if is_count:
        text, change = _count(value), marked(row) if row["baseline_mean"] >= 1 else "n/a"
    elif is_share:
        text, change = f"{value:.1%}", marked(row, f"{round(100 * difference, 1) + 0:+.1f} pts")
    else:
        text, change = f"{value:.2f}", marked(row, f"{round(difference, 2) + 0:+.2f}")
    if not difference or not change.strip(f"{CLOSE} +-0.%pts"):
        return Cell(value, text, "same", "")  # to the digits shown
    verdict = "better" if (difference > 0) == is_count else "worse"
    return Cell(value, text, change, verdict if is_clear(row) else "")


def _plot(
    run: Run[Study], outcomes: Mapping[str, Outcome], roles: Mapping[str, str], when: str
) -> Plot:
    """What is earned, against bad years; or else against stocks at risk, or spawners."""
    gain = "exvessel_revenue" if run.study.prices else "catch"
    risk = next(filter(run.is_share, run.headline_quantities), "")
    risk = risk or (run.risk if run.study.summary.benchmarks else "escapement")
    xs, ys = (
        [float(own.rows[*WHOLE, quantity, when]["policy_mean"]) for own in outcomes.values()]
        for quantity in (risk, gain)
    )
    across, up = run.unit_of(risk, xs[:-1]), run.unit_of(gain, ys[:-1])
    points = [
        Point(name, roles.get(name, "other"), x / across.size, y / up.size)
        for name, x, y in zip(outcomes, xs, ys, strict=True)
    ]
    x_title = "Bad years" if run.is_share(risk) else capital(run.name_of(risk))
    x_title += f", {across.name}" * (risk != run.risk)
    return plot_of(points, x_title, f"{'Revenue' if run.study.prices else 'Catch'}, {up.name}")
