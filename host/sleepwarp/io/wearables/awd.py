"""AWD, from CamNtech's Actiwatches: seven lines of header, then a line for each period."""

import re
from datetime import datetime, time
from itertools import islice
from pathlib import Path

import numpy as np

from sleepwarp.data.night import check_duration
from sleepwarp.errors import SleepwarpError
from sleepwarp.io.clocks.dates import is_date, read_dates
from sleepwarp.io.contents import Contents
from sleepwarp.io.wearables.counts import ACTIWATCH_SCALE, counted

_HEADER_LINES = 7
_PERIODS_S = {"1": 15, "2": 30, "4": 60, "8": 120, "20": 300, "81": 2, "C1": 5, "C2": 10}
_TIME = re.compile(r"([01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d))?")
_ROW = re.compile(r"(\d{1,9})(?:\s*,\s*[\d.,-]+)?\s*M?")  # counts, perhaps light, perhaps a marker


def read_awd(path: Path, encoding: str, lines: list[str]) -> Contents | None:
    """None for any other file."""
    if len(lines) < _HEADER_LINES:
        return None
    day, clock, code = (line.strip().upper() for line in lines[1:4])
    if not (is_date(day) and (match := _TIME.fullmatch(clock)) and re.fullmatch(r"\w\w?", code)):
        return None
    if not (period_s := _PERIODS_S.get(code.lstrip("0"))):
        raise SleepwarpError(
            f"line 4 has the period code {code!r}; AWD's are {', '.join(_PERIODS_S)}"
        )
    hour, minute, second = (int(part or 0) for part in match.groups())
    start = datetime.combine(read_dates([day])[0], time(hour, minute, second))
    counts = _read_counts(path, encoding, period_s)
    time_s = np.arange(len(counts), dtype=np.float64) * period_s
    return counted(path, start, time_s, {"Activity": np.array(counts)}, (ACTIWATCH_SCALE,))


def _read_counts(path: Path, encoding: str, period_s: int) -> list[float]:
    counts: list[float] = []
    with path.open(encoding=encoding, errors="replace") as file:
        for number, line in islice(enumerate(file, start=1), _HEADER_LINES, None):
            if match := _ROW.fullmatch(text := line.strip("\0\x1a \t\r\n")):
                counts.append(float(match[1]))
                check_duration(len(counts) * period_s)
            elif text:
                raise SleepwarpError(f"line {number} has {text[:40]!r}; expected an AWD count")
    if not counts:
        raise SleepwarpError("it has an AWD header but no counts")
    return counts
