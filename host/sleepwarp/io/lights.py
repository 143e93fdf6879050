"""Times in bed from a recording's "Lights off" and "Lights on" annotations."""

import re
from collections.abc import Iterable

from sleepwarp.io.channel_labels import words
from sleepwarp.io.clocks.time_of_day import HOUR_S

PLAINLY_ONE_NIGHT_S = 10 * HOUR_S  # up to this length, a recording is staged whole
LONGEST_SLEEP_S = 16 * HOUR_S

_LONGEST_BREAK_S = 2 * HOUR_S
_LIGHTS = re.compile(r"lights? ?(off|out|on)\b")


def dark_spans_s(
    annotations: Iterable[tuple[float, float | None, str]], duration_s: float
) -> tuple[tuple[float, float], ...]:
    """Return the start and end of each night that has both marks.

    A span that is too long for a night has lost one, and is left to the search.
    """
    if duration_s <= PLAINLY_ONE_NIGHT_S:
        return ()
    marks = sorted(
        (min(max(at_s, 0.0), duration_s), found[1] != "on")
        for at_s, _, text in annotations
        if "light" in text.casefold() and (found := _LIGHTS.match(words(text)))
    )
    spans: list[tuple[float, float]] = []
    off_s: float | None = None
    for at_s, is_off in marks:
        if off_s is not None and at_s - off_s > LONGEST_SLEEP_S:
            off_s = None
        if is_off and off_s is None:
            off_s = at_s
        elif not is_off and off_s is not None and off_s < at_s:
            goes_on = spans and off_s - spans[-1][1] <= _LONGEST_BREAK_S
            spans.append((spans.pop()[0] if goes_on else off_s, at_s))
            off_s = None
    return tuple(spans)
