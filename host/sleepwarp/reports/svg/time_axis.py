"""The time axis of a night's charts, and the frame around each."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from html import escape

from sleepwarp.data.stages import EPOCH_S
from sleepwarp.io.clocks.time_of_day import ClockChanges, clock_time

DAY_S = 86400
_TICK_STEPS_MIN = (1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720, 1440, 2880, 5760, 10080)
_MOST_TICKS = 5  # that a phone has room for


# Shapes are stretched, and would distort a pattern. So they cover it where it must not show.
HATCHED = '<rect width="100%" height="100%" fill="url(#hatch)"/>'
HATCH_PATTERN = (
    '<svg class="patterns" aria-hidden="true"><pattern id="hatch" width="6" height="6" '
    'patternUnits="userSpaceOnUse"><path d="M0 6L6 0M-1 1L1-1M5 7L7 5"/></pattern></svg>'
)


@dataclass(frozen=True)
class TimeAxis:
    """From the epoch ``first`` up to ``end``, of a recording that began at ``start``."""

    start: datetime | None
    first: int
    end: int
    changes: ClockChanges = ()

    @property
    def epochs(self) -> slice:
        return slice(self.first, self.end)

    @property
    def span_s(self) -> tuple[int, int]:
        return self.first * EPOCH_S, self.end * EPOCH_S

    @property
    def days(self) -> float:
        return (self.end - self.first) * EPOCH_S / DAY_S

    def clock(self, at_s: float) -> datetime | None:
        return clock_time(self.start, at_s, self.changes)

    def moment(self, at_s: float) -> str:
        """For a sentence."""
        if (clock := self.clock(at_s)) is None:
            return f"{_elapsed(at_s)} from the start"
        return f"{clock:%H:%M}" + f" on {day_name(clock)}" * (self.days > 1)

    def ticks(self) -> list[tuple[float, str]]:
        """Round times: the place of each, in per cent of the width, and its label."""
        first_s, end_s = self.span_s
        step_s = 60 * next(
            step for step in _TICK_STEPS_MIN if (end_s - first_s) / step <= 60 * _MOST_TICKS
        )
        past_midnight_s = seconds_of_day(self.clock(first_s)) if self.start else first_s
        at_s = first_s + -past_midnight_s % min(step_s, DAY_S)
        last_s = end_s - (end_s - first_s) // 30  # a later label would jut out of the page
        return [
            (100 * (tick_s - first_s) / (end_s - first_s), self._label(tick_s))
            for tick_s in range(at_s, last_s, step_s)
        ]

    def _label(self, at_s: int) -> str:
        if (clock := self.clock(at_s)) is None:
            return _elapsed(at_s).replace(" min", "") if at_s > 3600 else _elapsed(at_s)
        return day_name(clock) if self.days > 1 and not seconds_of_day(clock) else f"{clock:%H:%M}"


def day_name(clock: datetime) -> str:
    return f"{clock.day} {clock:%b}"


def seconds_of_day(clock: datetime | None) -> int:
    return 3600 * clock.hour + 60 * clock.minute + clock.second if clock else 0


def _elapsed(at_s: float) -> str:
    """Never as 02:00, which would pass for a clock time."""
    hours, minutes = divmod(math.floor(at_s / 60), 60)
    return " ".join([f"{hours} h"] * (hours > 0) + [f"{minutes} min"] * (minutes > 0)) or "0 min"


def chart(
    title: str, note: str, kind: str, labels: Sequence[str], shapes: str, axis: TimeAxis | None
) -> str:
    """``kind`` is ``lanes`` or ``strips``, each labelled, or ``scale``, labelled at its ends."""
    caption = f"<figcaption><b>{escape(title)}</b> {escape(note)}</figcaption>"
    spans = "".join(f"<span>{escape(label)}</span>" for label in labels)
    grid = "".join(
        f'<line class="tick" x1="{at:.2f}%" x2="{at:.2f}%" y2="100%"/>'
        for at, _ in (axis.ticks() if axis else ())
    )
    return (
        f'<figure class="chart {kind}">{caption if title else ""}<div class="labels">{spans}</div>'
        f'<div class="plot"><svg role="img" aria-label="{escape(title or " ".join(labels))}">'
        f"{shapes}{grid}</svg></div></figure>\n"
    )


def axis_labels(axis: TimeAxis) -> str:
    ticks = "".join(f'<span style="left:{at:.2f}%">{label}</span>' for at, label in axis.ticks())
    return f'<div class="axis">{ticks}</div>\n'
