"""The figure of the choice of capacity."""

from nerka.analyses.capacity.settings import Study
from nerka.report.canvas import GREY, Picture, key_line, panels, shown_policies
from nerka.report.results import FISHERY, Run


def capacity_choice(run: Run[Study]) -> Picture:
    """Days on limits against capacity."""
    settings = run.study.capacity_choice
    assert settings is not None
    policies = shown_policies(run.study)
    legend = [key_line(name, colour, marker=marker) for name, (colour, marker) in policies.items()]
    figure, [panel] = panels(
        [""],
        x="Processing capacity, as a multiple of the study's",
        y="Days on limits a year",
        legend=legend,
        height=2.8,
    )
    for name, (colour, marker) in policies.items():
        own = run.rows("capacity_choice", policy=name)
        panel.plot(own["capacity"], own["days_on_limits"], color=colour, marker=marker, ms=5)
    panel.axhline(settings.days_on_limits, color=GREY, ls=":")
    panel.set_ylim(bottom=0)
    return Picture(
        figure,
        FISHERY,
        "The choice of capacity",
        "The dotted line is what processors are taken to put up with.",
    )
