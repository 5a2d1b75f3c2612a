"""A probability over time, as a line with its mean."""

from __future__ import annotations

import math
import os
from collections.abc import Sequence
from itertools import groupby
from typing import TYPE_CHECKING, Any

from hyperstore.drawing.render import style
from hyperstore.drawing.render.diagram import DotGraph
from hyperstore.drawing.render.geometry import Point, position, straight
from hyperstore.drawing.render.picture import Picture, pictured

if TYPE_CHECKING:
    from hyperstore.reliability.results import Curve

_WIDTH, _HEIGHT = 560.0, 280.0  # in points
_RUN = 30  # points in one line; Graphviz refuses a very long attribute


def draw_curve(
    curve: Curve, path: str | os.PathLike[str] | None = None, *, title: str | None = None
) -> Picture:
    """Draw a probability over the mission, with its mean.

    Args:
        curve: What `probability_curve` gives.
        path: Where to save the picture: svg, png, pdf, dot or html.
        title: A heading.

    Returns:
        The picture, which shows itself in a notebook.
    """
    diagram = DotGraph(title, "nop2", splines="true")
    hours = curve.times[-1] or 1
    rises = _ticks(max(*curve.probabilities, curve.mean) or 1)

    def text(words: str, place: Point, colour: str = style.MUTED) -> str:
        look: dict[str, Any] = {"shape": "plaintext", "fontsize": 11, "fontcolor": colour}
        return diagram.shape(words, pos=position(place), width=0, height=0, margin=0, **look)

    anchor = text("hours", complex(_WIDTH / 2, -34))

    def line(points: Sequence[Point], colour: str, **look: Any) -> None:
        for at in range(0, len(points) - 1, _RUN):
            spline = " ".join(map(position, straight(points[at : at + _RUN + 1])))
            diagram.line(anchor, anchor, pos=spline, dir="none", color=colour, **look)

    def place(time: float, chance: float) -> Point:
        return complex(time / hours * _WIDTH, chance / rises[-1] * _HEIGHT)

    for rise in rises:
        line([place(0, rise), place(hours, rise)], style.EDGE.fill if rise else style.LINE)
        label = f"{rise:.3g}".replace("e-0", "e-")
        text(label, place(0, rise) - 8 - 3.1 * len(label))
    for time in (time for time in _ticks(hours) if time <= hours):
        line([place(time, 0), place(time, 0) - 4j], style.LINE)
        text(f"{time:,.10g}", place(time, 0) - 14j)
    points = _thinned(list(map(place, curve.times, curve.probabilities)))
    line(points, style.ROUTE_EDGE.fill, penwidth=1.6)
    line([place(0, curve.mean), place(hours, curve.mean)], style.TARGET.border, style="dashed")
    diagram.legend = {"probability": style.ROUTE_EDGE, f"mean {curve.mean:.3g}": style.TARGET}
    return pictured(diagram, path)


def _ticks(most: float) -> list[float]:
    """A few round numbers from 0 to the first that is at least ``most``."""
    unit = 10.0 ** math.floor(math.log10(most) - 0.8)
    step = next(unit * n for n in (1, 2, 5, 10, 20) if most <= 6 * unit * n)
    return [n * step for n in range(math.ceil(most / step - 1e-9) + 1)]


def _thinned(points: list[Point]) -> list[Point]:
    """Of the points that share a place on the axis, the first, the extremes and the last."""
    kept: list[Point] = []
    for _, group in groupby(points, key=lambda point: round(point.real)):
        column = list(group)
        ends = {column[0], column[-1], *(pick(column, key=lambda p: p.imag) for pick in (min, max))}
        kept += [point for point in dict.fromkeys(column) if point in ends]
    return kept
