"""What the search found."""

from typing import Any

from nerka.analyses.search.settings import RECOMMENDED, Study
from nerka.report.results import Finding, Grid, Run, Section, figure
from nerka.summaries.leaders import CLEAR
from nerka.summaries.scores import is_wait

SECTION = Section(20, "search", "The search for better goals")
TOPIC = "The search"


def finding(run: Run[Study]) -> Finding:
    """The recommended policy, against the one that it started from."""
    if failure := _failure(run):
        return Finding(SECTION, [failure], printed="", failure=failure, brief=[(TOPIC, failure)])
    settings = run.study.search
    assert settings is not None
    best: Any = run.rows("frontier", kind=RECOMMENDED).iloc[0]
    label = run.label(settings.like)
    like: Any = run.rows("frontier", policy=label, kind="study").iloc[0]
    sentences, gain = [], f"{settings.maximize}_change"
    if in_vain := like["feasible"] and best[gain] <= CLEAR * best[f"{gain}_se"]:
        sentences.append(
            f"The search found nothing clearly better than {run.quoted(label)}, which meets the "
            "constraints too. The recommended policy is only the best within search.vary."
        )
    for name in settings.quantities:
        change, error = best[f"{name}_change"], best[f"{name}_change_se"]
        if is_wait(name):
            moved = f"against {run.show(name, like[name])} under {run.quoted(label)}"
        elif run.is_share(name) or not like[name]:
            moved = (
                f"against {run.show(name, like[name])} under {run.quoted(label)} (standard error "
                f"{run.show(name, error, change=True)})"
            )
        else:
            moved = (
                f"{change / like[name]:+.1%} on {run.quoted(label)} (standard error "
                f"{error / like[name]:.2%})"
            )
        sentences.append(
            "Under the recommended policy the "
            f"{'mean ' * (not run.is_share(name) and not is_wait(name))}{run.name_of(name)} is "
            f"{run.show(name, best[name])}, {moved}."
        )
    sentences.append(
        "These come from futures that the search never saw. recommended.yaml is that "
        "policy as a study."
    )
    rows = [
        [
            f"{stock} {term}".strip(),
            *(figure(row[f"{term or 'goal'}_{stock}"]) for row in (like, best)),
        ]
        for stock, term, _ in settings.terms
    ]
    return Finding(
        SECTION,
        sentences,
        [
            Grid(
                "The goals that were varied, in fish or as a share",
                ["Goal", label, RECOMMENDED],
                rows,
            )
        ],
        "all",
        brief=[(TOPIC, sentences[0] if in_vain else _in_brief(run, best, like))],
    )


def _in_brief(run: Run[Study], best: Any, like: Any) -> str:
    """The gain, with each thing that it was weighed against."""
    assert run.study.search is not None
    each = [
        f"{run.name_of(name)}, {run.show(name, best[name])} against {run.show(name, like[name])}"
        for name in run.study.search.quantities
    ]
    failed = ", which fails its constraints" * (not like["feasible"])
    return (
        f"A search found a policy that is given further down. Beside {run.quoted(like['policy'])}"
        f"{failed}: {'; '.join(each)}."
    )


def _failure(run: Run[Study]) -> str | None:
    """Why a search has nothing to recommend."""
    if RECOMMENDED in set(run["frontier"]["kind"]):
        return None
    assert run.study.search is not None
    tried, asked = run.rows("frontier", kind="candidate"), []
    for name, sign, level in run.study.search.limits:
        nearest = run.show(name, tried[name].min() if sign > 0 else tried[name].max())
        limit = (
            f"that of {run.quoted(run.label(level))}"
            if isinstance(level, str)
            else run.show(name, level)
        )
        asked.append(
            f"the {run.name_of(name)} must be at {'most' if sign > 0 else 'least'} {limit}, and "
            f"the nearest was {nearest}"
        )
    return (
        "The search found no feasible policy: none meets every constraint by twice its standard "
        f"error ({'; '.join(asked)}). "
        "Loosen search.constraints, widen search.vary, or give more replicates. The search so "
        "far is kept, "
        "and tables/frontier.csv has its best."
    )
