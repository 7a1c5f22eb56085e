"""The parts of a report, in order. A part appears if the study has its analysis."""

from collections.abc import Callable
from typing import NamedTuple

from nerka.report import other_findings as other
from nerka.report import policy_findings as policy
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
    "fishery": Section("The fishery", other.capacity_choice),
    "examples": Section("Single futures and seasons"),
    "rules": Section("Annual harvest rules", other.annual_rules),
    "optimal": Section("The best catch at each run", other.optimal_catch),
    "experiment": Section("Management by emergency order", other.emergency_order),
    "goals": Section("Escapement goals", other.goals),
    "fits": Section("The spawner-recruit fits", other.fits),
    "hindcast": Section("Past seasons", other.hindcast),
    "references": Section("Published results", other.references),
}


def findings(run: Run, names: tuple[str, ...] = tuple(SECTIONS)) -> dict[str, Finding]:
    """What each section has to say."""
    return {name: found for name in names if (found := SECTIONS[name].find(run))}
