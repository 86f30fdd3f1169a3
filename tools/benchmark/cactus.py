"""Draws a cactus plot: how many cases each contender answers within a given time."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from xml.sax.saxutils import escape

from .measure import Outcome, Row
from .suite import Contender

WIDTH, HEIGHT = 760, 420
LEFT, RIGHT, TOP, BOTTOM = 80, 590, 44, 366
# The palette of Okabe and Ito, which colour-blind readers can tell apart.
COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#d55e00", "#56b4e9", "#000000")


@dataclass(frozen=True)
class Scale:
    """Counts run linearly to the right, and times logarithmically upwards."""

    cases: int
    shortest: float
    longest: float

    def x(self, count: int) -> float:
        return round(LEFT + (RIGHT - LEFT) * count / self.cases, 1)

    def y(self, seconds: float) -> float:
        height = math.log(seconds / self.shortest) / math.log(self.longest / self.shortest)
        return round(BOTTOM - (BOTTOM - TOP) * height, 1)


def svg(title: str, contenders: Sequence[Contender], rows: Sequence[Row], timeout: float) -> str:
    """The plot as a whole SVG file."""
    curves = {contender.label: _times(contender.label, rows) for contender in contenders}
    fastest = min([timeout / 10, *itertools.chain(*curves.values())])
    scale = Scale(max(len(rows), 1), 10 ** math.floor(math.log10(fastest)), timeout)
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {HEIGHT}"'
        f' width="{WIDTH}" height="{HEIGHT}" font-family="sans-serif" font-size="13">',
        f"<title>{escape(title)}</title>",
        f'<rect width="{WIDTH}" height="{HEIGHT}" fill="white"/>',
        _text(LEFT, TOP - 18, f"{title}: wall time per case, fastest first"),
        *_axes(scale),
    ]
    for position, (label, times) in enumerate(curves.items()):
        parts += _curve(scale, position, label, times)
    return "\n".join([*parts, "</svg>\n"])


def _times(label: str, rows: Sequence[Row]) -> list[float]:
    results = (row.results[label] for row in rows)
    return sorted(result.seconds for result in results if result.outcome is Outcome.SOLVED)


def _text(x: float, y: float, text: str, anchor: str = "start") -> str:
    return f'<text x="{x:g}" y="{y:g}" text-anchor="{anchor}">{escape(text)}</text>'


def _line(points: Sequence[tuple[float, float]], colour: str, width: int = 1) -> str:
    path = " ".join(f"{x:g},{y:g}" for x, y in points)
    return f'<polyline points="{path}" fill="none" stroke="{colour}" stroke-width="{width}"/>'


def _axes(scale: Scale) -> Iterator[str]:
    decades = (scale.shortest * 10**power for power in itertools.count())
    ticks = itertools.takewhile(lambda seconds: seconds < scale.longest / 1.5, decades)
    for seconds in [*ticks, scale.longest]:
        y = scale.y(seconds)
        yield _line([(LEFT, y), (RIGHT, y)], "#dddddd")
        label = f"{seconds * 1000:g} ms" if seconds < 1 else f"{seconds:g} s"
        yield _text(LEFT - 8, y + 4, label, "end")
    for count in range(0, scale.cases + 1, 5 * math.ceil(scale.cases / 60)):
        yield _line([(scale.x(count), BOTTOM), (scale.x(count), BOTTOM + 5)], "black")
        yield _text(scale.x(count), BOTTOM + 20, str(count), "middle")
    yield _line([(LEFT, TOP), (LEFT, BOTTOM), (RIGHT, BOTTOM)], "black")
    yield _text((LEFT + RIGHT) / 2, BOTTOM + 42, f"cases answered, of {scale.cases}", "middle")


def _curve(scale: Scale, position: int, label: str, times: Sequence[float]) -> Iterator[str]:
    colour = COLOURS[position % len(COLOURS)]
    points = [(scale.x(count), scale.y(seconds)) for count, seconds in enumerate(times, 1)]
    yield _line(points, colour, width=2)
    yield from (f'<circle cx="{x:g}" cy="{y:g}" r="2.5" fill="{colour}"/>' for x, y in points)
    y = TOP + 10 + 22 * position
    yield _line([(RIGHT + 16, y), (RIGHT + 40, y)], colour, width=3)
    yield _text(RIGHT + 46, y + 4, f"{label} ({len(times)})")
