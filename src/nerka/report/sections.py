"""The parts of a report, in order. A part appears if the study has its analysis."""

from collections.abc import Callable
from typing import NamedTuple

from nerka.analyses.comparison import findings as policy
from nerka.analyses.goals import findings as goal
from nerka.analyses.grid import findings as analysis
from nerka.analyses.hindcast import findings as check
from nerka.report.results import Finding, Run


class Section(NamedTuple):
    """A heading, and what finds the words under it."""

    title: str
    find: Callable[[Run], Finding | None] = lambda run: None


SECTIONS = {
    "policies": Section("How the policies compare", policy.policies),
    "search": Section("The search for better goals", policy.search),
    "scenarios": Section("Other scenarios", policy.scenarios),
    "stocks": Section("Stock by stock"),
    "fishery": Section("The fishery", analysis.capacity_choice),
    "examples": Section("Single futures and seasons"),
    "rules": Section("Annual harvest rules", analysis.annual_rules),
    "optimal": Section("The best catch at each run", analysis.optimal_catch),
    "experiment": Section("Management by emergency order", analysis.emergency_order),
    "goals": Section("Escapement goals", goal.goals),
    "fits": Section("The spawner-recruit fits", goal.fits),
    "hindcast": Section("Past seasons", check.hindcast),
    "references": Section("Published results", check.references),
}


def findings(run: Run, names: tuple[str, ...] = tuple(SECTIONS)) -> dict[str, Finding]:
    """What each section has to say."""
    return {name: found for name in names if (found := SECTIONS[name].find(run))}
