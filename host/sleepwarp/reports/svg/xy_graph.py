"""Small SVG graphs with axes: lines, dots and level lines."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape

Points = Sequence[tuple[float, float]]

_WIDTH, _HEIGHT = 340, 250
_LEFT, _RIGHT, _TOP, _BOTTOM = 52, 328, 10, 208
_MOST_TICKS = 6
_MOST_LETTERS = 28  # of an axis's name


@dataclass(frozen=True)
class Series:
    """``style`` is ``line``, ``dots``, ``both`` or, for a guide in grey, ``guide`` or ``limit``."""

    points: Points
    style: str = "line"
    label: str = ""


@dataclass(frozen=True)
class Axis:
    name: str
    low: float
    high: float
    least_step: float = 0.0

    @classmethod
    def around(cls, name: str, values: Sequence[float], least_step: float = 0.0) -> "Axis":
        low, high = min(values, default=0), max(values, default=1)
        margin = 0.07 * (high - low) or 1
        return cls(name, low - margin, high + margin, least_step)

    def ticks(self) -> list[float]:
        rough = max((self.high - self.low) / _MOST_TICKS, self.least_step)
        power = 10.0 ** math.floor(math.log10(rough))
        step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough)
        numbers = range(math.ceil(self.low / step - 1e-9), math.floor(self.high / step + 1e-9) + 1)
        return [number * step for number in numbers]

    def place(self, value: float, first: float, last: float) -> float:
        return round(first + (last - first) * (value - self.low) / (self.high - self.low), 1)


def graph(title: str, x: Axis, y: Axis, series: Sequence[Series]) -> str:
    """Labelled series differ in dashes as well as in colour."""
    marks, legend = "", ""
    for number, one in enumerate(series):
        look = one.style if one.style in ("guide", "limit") else f"series{number % 4}"
        places = [(x.place(a, _LEFT, _RIGHT), y.place(b, _BOTTOM, _TOP)) for a, b in one.points]
        if one.style != "dots":
            marks += (
                f'<polyline class="{look}" points="{" ".join(f"{a},{b}" for a, b in places)}"/>'
            )
        if one.style in ("dots", "both"):
            marks += "".join(f'<circle class="{look}" cx="{a}" cy="{b}" r="3"/>' for a, b in places)
        if one.label:
            sample = f'<svg viewBox="0 0 28 8"><polyline class="{look}" points="0,4 28,4"/></svg>'
            legend += f"<span>{sample}{escape(one.label)}</span>"
    return (
        f'<figure class="graph"><figcaption>{escape(title)}</figcaption>'
        f'<svg viewBox="0 0 {_WIDTH} {_HEIGHT}" role="img" aria-label="{escape(title)}">'
        f'{_axes(x, y)}{marks}</svg><div class="legend">{legend}</div></figure>\n'
    )


def side_by_side(graphs: Sequence[str]) -> str:
    return f'<div class="graphs">{"".join(graphs)}</div>\n'


def _fitted(name: str) -> str:
    return escape(name if len(name) <= _MOST_LETTERS else name[: _MOST_LETTERS - 1] + "…")


def _axes(x: Axis, y: Axis) -> str:
    parts = []
    for tick in x.ticks():
        at = x.place(tick, _LEFT, _RIGHT)
        parts.append(f'<path class="grid" d="M{at} {_TOP}V{_BOTTOM}"/>')
        parts.append(f'<text x="{at}" y="{_BOTTOM + 16}">{tick:g}</text>')
    for tick in y.ticks():
        at = y.place(tick, _BOTTOM, _TOP)
        parts.append(f'<path class="grid" d="M{_LEFT} {at}H{_RIGHT}"/>')
        parts.append(f'<text class="beside" x="{_LEFT - 6}" y="{at + 4}">{tick:g}</text>')
    turned = f"translate(12 {(_TOP + _BOTTOM) / 2}) rotate(-90)"
    return (
        "".join(parts)
        + f'<text x="{(_LEFT + _RIGHT) / 2}" y="{_HEIGHT - 6}">{_fitted(x.name)}</text>'
        + f'<text transform="{turned}">{_fitted(y.name)}</text>'
    )
