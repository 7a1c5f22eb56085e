"""The figure of the search."""

from nerka.analyses.search.findings import SECTION
from nerka.analyses.search.settings import RECOMMENDED, Study
from nerka.report.canvas import GREY, INK, Picture, key_line, panels, shown_policies
from nerka.report.results import Run, capital, records


def frontier(run: Run[Study]) -> Picture:
    """The search's candidates beside the study's policies."""
    search = run.study.search
    assert search is not None
    table, gain, risk = run["frontier"], search.maximize, search.second_quantity
    across, up = (run.unit_of(q, table[q]) for q in (risk, gain))
    styles = {name: (name, *style) for name, style in shown_policies(run.study).items()} | {
        RECOMMENDED: (RECOMMENDED, INK, "*")
    }
    named = [
        row for row in records(table) if row["kind"] != "candidate" and row["policy"] in styles
    ]
    legend = [
        key_line(n, colour, marker=marker, ls="")
        for n, colour, marker in (styles[r["policy"]] for r in named)
    ]
    legend += [
        key_line("Other candidates", GREY, marker=".", ls=""),
        key_line("Frontier", GREY, lw=1),
    ]
    figure, [panel] = panels(
        [""],
        x=f"{capital(run.name_of(risk))}, {across.name}",
        y=f"{capital(run.name_of(gain))}, {up.name}",
        legend=legend,
    )
    front, others = (
        table[table["on_frontier"]].sort_values(risk),
        table[table["kind"] == "candidate"],
    )
    panel.plot(front[risk] / across.size, front[gain] / up.size, color=GREY, lw=1)
    panel.plot(others[risk] / across.size, others[gain] / up.size, ".", color=GREY)
    for row in named:
        _, colour, marker = styles[row["policy"]]
        bars = {
            "xerr": 2 * row[f"{risk}_change_se"] / across.size,
            "yerr": 2 * row[f"{gain}_change_se"] / up.size,
        }
        panel.errorbar(
            row[risk] / across.size,
            row[gain] / up.size,
            fmt=marker,
            color=colour,
            ms=14 if marker == "*" else 8,
            mec="white",
            mew=0.6,
            lw=1,
            **bars,
        )
    caption = (
        "All are judged in futures that the search never saw. Bars are twice the standard error "
        f"of the difference from {run.quoted(run.label(search.like))}."
    )
    return Picture(figure, SECTION, "The frontier", caption)
