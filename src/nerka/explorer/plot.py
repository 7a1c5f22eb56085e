"""The geometry of the trade-off plot. The template draws it."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from nerka.explorer.controls import round_up

WIDTH, HEIGHT = 440, 270
LEFT, RIGHT, TOP, BOTTOM = 52, WIDTH - 14, 10, HEIGHT - 42
LETTER, LINE, LONGEST_LABEL = 7, 14, 26
Box = tuple[float, float, float, float]  # left, top, right, bottom


class Point(NamedTuple):
    """A policy, in the units of the axes."""

    label: str
    role: str  # a class of the style sheet
    x: float
    y: float


class Mark(NamedTuple):
    """A point on the page, and the end of its label that is nearer to it."""

    point: Point
    x: float
    y: float
    text: str
    text_x: float
    text_y: float
    anchor: str


class Plot(NamedTuple):
    """A tick is its place and its text."""

    x_title: str
    y_title: str
    x_ticks: list[tuple[float, str]]
    y_ticks: list[tuple[float, str]]
    marks: list[Mark]


def plot_of(points: Sequence[Point], x_title: str, y_title: str) -> Plot:
    """The last point is the one that moves. The axes hold still until it leaves them."""
    xs, ys = _ticks([p.x for p in points]), _ticks([p.y for p in points])

    def across(x: float) -> float:
        return round(LEFT + (RIGHT - LEFT) * (x - xs[0]) / (xs[-1] - xs[0]), 1)

    def up(y: float) -> float:
        return round(BOTTOM - (BOTTOM - TOP) * (y - ys[0]) / (ys[-1] - ys[0]), 1)

    places = [(across(p.x), up(p.y)) for p in points]
    taken, marks = [(x - 6, y - 6, x + 6, y + 6) for x, y in places], []
    for point, (x, y) in reversed(list(zip(points, places, strict=True))):
        text = point.label
        text = text if len(text) <= LONGEST_LABEL else f"{text[: LONGEST_LABEL - 1]}\u2026"
        taken.append(box := _clear_of(taken, x, y, LETTER * len(text)))
        at, anchor = (box[0], "start") if box[0] > x else (box[2], "end")
        marks.append(Mark(point, x, y, text, round(at, 1), round(box[1] + LINE / 2, 1), anchor))
    x_ticks, y_ticks = ([(at(t), f"{t:,.8g}") for t in own] for at, own in ((across, xs), (up, ys)))
    return Plot(x_title, y_title, x_ticks, y_ticks, marks[::-1])


def _ticks(values: Sequence[float]) -> list[float]:
    *fixed, moving = values
    room = max(0.25 * (max(fixed) - min(fixed)), 0.02 * max(fixed)) or max(moving, 1) / 10
    low, high = max(min(min(fixed) - room, moving), 0), max(max(fixed) + room, moving)
    step = round_up((high - low) / 6)
    return [step * i for i in range(math.floor(low / step), math.ceil(high / step) + 1)]


def _clear_of(taken: Sequence[Box], x: float, y: float, width: float) -> Box:
    """The nearest place for a label that is inside the axes, and covers least."""

    def covered(box: Box) -> float:
        outside = width * LINE - _shared(box, (LEFT, 0, WIDTH, BOTTOM))
        return round(5 * outside + sum(_shared(box, other) for other in taken))

    boxes = [
        (left, y + (row - 0.5) * LINE, left + width, y + (row + 0.5) * LINE)
        for row in sorted(range(-9, 10), key=abs)
        for left in (x + 10, x - 10 - width)
    ]
    return min(boxes, key=covered)


def _shared(first: Box, second: Box) -> float:
    wide, high = (min(first[i + 2], second[i + 2]) - max(first[i], second[i]) for i in (0, 1))
    return max(wide, 0) * max(high, 0)
