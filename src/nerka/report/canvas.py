"""What every figure shares: style, colours, a grid of panels, and saving."""

import math
import textwrap
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import matplotlib as mpl
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.textpath import text_to_path
from matplotlib.ticker import FuncFormatter, MaxNLocator

from nerka.report.results import Section
from nerka.settings.dates import date_of
from nerka.settings.schema import Study

Axes = Any
WIDTH = 9.0  # inches
MOST_POLICIES = 30
INK, GREY, PALE = "#222222", "#6b6b6b", "#e4e4e4"
# Okabe and Ito's colours, less the yellow that is lost on white; then three of Paul Tol's.
COLOURS = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#CC79A7",
    "#D55E00",
    "#56B4E9",
    "#332288",
    "#999933",
    "#882255",
)
BLUE, ORANGE, GREEN, PINK, RED = COLOURS[:5]
DASHES = ("-", "--", "-.", ":")
MARKERS = "os^DvPX"  # They are seven and the colours nine, so no pair comes twice.
_STYLE = {
    "font.size": 9,
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],
    "text.parse_math": False,  # A name such as $x^$ is only a name.
    "svg.fonttype": "none",
    "svg.hashsalt": "nerka",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "axes.titlesize": 9.5,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.titley": 1.0,  # A fixed place spares measuring everything around it.
    "xtick.color": GREY,
    "ytick.color": GREY,
    "xtick.labelcolor": INK,
    "ytick.labelcolor": INK,
    "legend.frameon": False,
    "lines.linewidth": 1.4,
}


class Picture(NamedTuple):
    """A figure, with its place and its words."""

    figure: Figure
    section: Section
    title: str
    caption: str  # how to read it


@contextmanager
def styled() -> Iterator[None]:
    """nerka's style, whatever the user's own matplotlib settings are."""
    with mpl.rc_context(), warnings.catch_warnings():
        mpl.rcdefaults()
        mpl.rcParams.update(_STYLE)  # type: ignore[arg-type]
        warnings.filterwarnings(
            "ignore", "Glyph .* missing"
        )  # The SVG leaves those to the browser.
        yield


def save(figure: Figure, stem: Path) -> None:
    """Write a PNG and an SVG."""
    figure.savefig(f"{stem}.png", dpi=130, pil_kwargs={"compress_level": 3})
    figure.savefig(
        f"{stem}.svg", metadata={"Date": None, "Creator": None, "Type": None, "Format": None}
    )


def blank() -> Figure:
    """What stands for a figure whose table has no rows."""
    figure = Figure((WIDTH, 0.6))
    figure.text(0.5, 0.5, "These results have nothing to show here.", ha="center", va="center")
    return figure


def shown_policies(study: Study) -> dict[str, tuple[str, str]]:
    """The policies that figures have room for, each with its colour and marker."""
    names = list(study.policies)
    kept = {
        study.baseline,
        *[name for name in names if name != study.baseline][: MOST_POLICIES - 1],
    }
    return {
        n: (COLOURS[i % len(COLOURS)], MARKERS[i % len(MARKERS)])
        for i, n in enumerate(names)
        if n in kept
    }


def short(name: object, length: int = 28) -> str:
    """A name that fits beside an axis. Both of its ends are kept, for either may tell it apart."""
    text = str(name)
    return text if len(text) <= length else f"{text[: length - 11]}…{text[-10:]}"


def inches(labels: Sequence[str]) -> float:
    """The width of the widest label."""
    font = FontProperties(size=9)
    return (
        max(
            (text_to_path.get_text_width_height_descent(t, font, False)[0] for t in labels),
            default=0,
        )
        / 72
    )


def key_line(label: str, colour: str = INK, **style: Any) -> Line2D:
    """An entry of a legend."""
    return Line2D([], [], color=colour, label=short(label, 40), **style)


def key_patch(label: str, colour: str, alpha: float = 0.2) -> Patch:
    """An entry of a legend, for a shaded area."""
    return Patch(facecolor=colour, alpha=alpha, label=label)


def panels(
    titles: Sequence[str],
    *,
    x: str = "",
    y: str = "",
    rows: Sequence[str] = (),
    legend: Sequence[Any] = (),
    across: int = 3,
    height: float | None = None,
    below: float = 0.0,
) -> tuple[Figure, list[Axes]]:
    """A panel for each title. With `rows`, those names run down every panel in place of a y axis.

    Margins are worked out here, in inches, at a fraction of the cost of a layout engine.
    `below` is further room under each panel.
    """
    columns = min(len(titles), 2 if len(titles) == 4 else across)
    lines, labels = math.ceil(len(titles) / columns), [short(row) for row in rows]
    left, gap = (inches(labels) + 0.25, 0.3) if rows else (0.85, 0.62)
    wide = (WIDTH - left - 0.25 - gap * (columns - 1)) / columns
    headings = [
        textwrap.wrap(title, int(wide * 11.5) + 1, max_lines=3, placeholder="…") for title in titles
    ]
    over = 0.12 + 0.16 * max(map(len, headings))
    tall = height or (
        max(0.25 * len(rows) + 0.15, 0.8) if rows else {1: 3.6, 2: 2.5}.get(columns, 1.7)
    )
    under = 0.36 + below
    across_legend = max(
        int((WIDTH - 0.4) / (inches([entry.get_label() for entry in legend]) + 0.65)), 1
    )
    top, foot = 0.08 + 0.2 * math.ceil(len(legend) / across_legend), 0.22 if x else 0.02
    total = top + lines * (over + tall + under) + foot

    figure, axes = Figure((WIDTH, total)), []
    for index, heading in enumerate(headings):
        line, column = divmod(index, columns)
        bottom = total - top - (line + 1) * (over + tall + under) + under
        panel = figure.add_axes(
            ((left + column * (wide + gap)) / WIDTH, bottom / total, wide / WIDTH, tall / total)
        )
        panel.set_title("\n".join(heading))
        for axis, bins in ((panel.xaxis, int(wide * 1.3) + 1), (panel.yaxis, int(tall * 1.5) + 2)):
            axis.set_major_locator(MaxNLocator(bins, steps=[1, 2, 5, 10]))
            axis.set_major_formatter(FuncFormatter(lambda value, _: f"{round(value, 9) + 0:,.6g}"))
            # Labels are the figure's, so the axes' own need not be placed, which is slow.
            axis.set_label_coords(0, 0)
        if rows:
            panel.set_yticks(range(len(rows)) if column == 0 else [], labels if column == 0 else [])
            panel.set_ylim(len(rows) - 0.45, -0.7)
            panel.tick_params(axis="y", length=0)
            panel.spines["left"].set_visible(False)
            panel.hlines(
                range(len(rows)),
                0,
                1,
                transform=panel.get_yaxis_transform(),
                color=PALE,
                lw=0.6,
                zorder=0,
            )
        axes.append(panel)
    if x:
        figure.text((left + WIDTH - 0.25) / 2 / WIDTH, 0.07 / total, x, ha="center", va="bottom")
    if y:
        label = textwrap.fill(y, int((total - top) * 13))
        figure.text(
            0.08 / WIDTH,
            (total - top + foot) / 2 / total,
            label,
            rotation=90,
            ha="left",
            va="center",
            ma="center",
        )
    if legend:
        names = [entry.get_label() for entry in legend]
        figure.legend(
            legend,
            names,
            loc="upper center",
            ncols=across_legend,
            borderaxespad=0.2,
            labelspacing=0.55,
            columnspacing=1.6,
        )
    return figure, axes


def as_years(axis: Any) -> None:
    """Whole numbers with no comma."""
    axis.get_major_locator().set_params(integer=True)
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:.0f}"))


def as_dates(axis: Any, days: Sequence[int]) -> None:
    """Days of the year as dates: the first of each month, and in a short season more."""
    for marked in (range(1, 32), range(1, 30, 7), (1, 11, 21), (1, 15), (1,)):
        if len(ticks := [day for day in days if int(date_of(day).split()[0]) in marked]) <= 4:
            break
    ticks = ticks[:: math.ceil(len(ticks) / 4) or 1]
    axis.set_ticks(ticks, [date_of(day, short=True) for day in ticks])


def intervals(panel: Axes, rows: Sequence[Any], colours: Sequence[str], size: float = 1) -> None:
    """Down a panel: each row's median, and its 50% and 90% intervals."""
    places = range(len(rows))
    for low, high, width in (("q5", "q95", 1.2), ("q25", "q75", 4)):
        panel.hlines(
            places,
            [r[low] / size for r in rows],
            [r[high] / size for r in rows],
            colors=colours,
            lw=width,
        )
    panel.scatter(
        [r["q50"] / size for r in rows],
        places,
        s=22,
        c="white",
        edgecolors=colours,
        linewidths=1.3,
        zorder=3,
    )


def one_to_one(panel: Axes, x: Any, y: Any) -> None:
    """Points, and the line on which they would be equal."""
    ends = [min(0, x.min(), y.min()) * 1.06, max(x.max(), y.max(), 0) * 1.06 or 1]
    panel.plot(ends, ends, color=GREY, lw=0.9, ls="--")
    panel.plot(x, y, "o", color=BLUE, ms=3.5, alpha=0.7, mew=0)
    panel.set(xlim=ends, ylim=ends)


def heat(panel: Axes, values: Any, texts: Any, **colouring: Any) -> None:
    """Coloured cells from the top left, each with its number in it if there is room."""
    edges = [[k - 0.5 for k in range(count + 1)] for count in reversed(values.shape)]
    cells = panel.pcolormesh(*edges, values, edgecolors="white", linewidth=0.5, **colouring)
    room = panel.get_position().width * WIDTH / values.shape[1]
    size = min(8.5, 8.5 * room / (inches([max((t for row in texts for t in row), key=len)]) + 0.03))
    for i, row in enumerate(texts if size >= 5 else []):
        for j, text in enumerate(row):
            red, green, blue, _ = cells.to_rgba(values[i, j])
            dark = 0.3 * red + 0.59 * green + 0.11 * blue < 0.5
            panel.text(
                j, i, text, ha="center", va="center", color="white" if dark else INK, size=size
            )
    panel.tick_params(length=0)
    panel.spines[:].set_visible(False)


INTERVALS = "Dots are medians, thick lines hold half of the years, and thin lines 90%."
