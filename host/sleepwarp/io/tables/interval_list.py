"""Lists of RR intervals or of beat times, bare or under a name."""

import logging
import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from sleepwarp.data.arrays import Floats
from sleepwarp.data.night import Signal, check_duration
from sleepwarp.errors import SleepwarpError, warn
from sleepwarp.io.channel_labels import words
from sleepwarp.io.contents import Channel, Contents
from sleepwarp.io.sampling import could_be_beats
from sleepwarp.io.tables.cells import from_unix, read_numbers
from sleepwarp.io.tables.header import find_timed_table
from sleepwarp.io.tables.intervals import in_seconds, is_interval, stamped_beats
from sleepwarp.io.tables.table import Table, find_table
from sleepwarp.io.tables.wave_likeness import is_surely_a_waveform

log = logging.getLogger(__name__)

_LONGEST_UNNAMED_LIST_S = 2 * 86400
_TELLING_COUNT = 4096
_SLOWEST_TYPICAL_S = 1.6  # the middle of a 12-bit ADC is 2048
_MOST_IN_ONE_BAND = 0.55  # of the variance; apnoea can sway a heart as much


def read_interval_table(path: Path, encoding: str, _: list[str]) -> Contents | None:
    """None unless a header names the intervals, and no time."""
    table = find_table(path, encoding, lambda names: any(map(is_interval, names)))
    timed = table and find_timed_table(path, encoding)
    if not table or (timed and timed.header_line >= table.header_line):
        return None
    if len(table.header) == 1:  # a comma may then mark decimals
        table = replace(table, delimiter=";")
    at = next(at for at, name in enumerate(table.names) if is_interval(name))
    line, cells = next(table.rows(quiet=True), (0, list(table.header)))
    for name in (f"RR {cells[at]}", cells[at]):  # a unit, or the header under a title
        if line and words(cells[at]) and is_interval(words(name)):
            table = replace(table, header_line=line, header=(*cells[:at], name, *cells[at + 1 :]))
    if (interval_s := in_seconds(read_numbers(table, [at])[0], table.names[at])) is None:
        raise SleepwarpError(
            f"under {table.header[at]!r} are no intervals of 0.25 to 3 s; check their unit"
        )
    return _at_own_times(table, at, interval_s) or _of_intervals(path, interval_s, table.header[at])


def _at_own_times(table: Table, at: int, interval_s: Floats) -> Contents | None:
    """Empatica's layout, with a Unix start above the times, as a spreadsheet may save it anew."""
    if at != 1 or not re.fullmatch(r"\d+\.?\d*", table.header[0]):
        return None
    if not (unix := from_unix(np.array([float(table.header[0])]))):
        return None
    (time_s,) = read_numbers(table, [0])
    if not (time_s >= 0).all():
        raise SleepwarpError("one of its intervals has no time from 0 on; fill it in")
    beats = of_beats(np.unique(stamped_beats(time_s, interval_s)), table.header[at])
    return replace(beats, start=unix[0])


def of_unnamed_list(path: Path, values: Floats) -> Contents | None:
    if np.all(np.diff(values) >= 0) and np.ptp(values) > 0:
        for time_s in (values, values / 1000):
            if time_s[0] >= 0 and could_be_beats(time_s):
                return of_beats(np.unique(time_s), "beat times")
    interval_s = in_seconds(values)
    if interval_s is None or (np.nanmedian(values) <= 3 and not (values % 1 > 0).any()):
        return None  # small whole numbers are rather stages
    # An ADC's counts can be as large as milliseconds, but are many more.
    remedy = "write rr_ms or rr_s above intervals, and give a waveform a time column"
    if np.nansum(interval_s) > _LONGEST_UNNAMED_LIST_S:
        raise SleepwarpError(f"as RR intervals, its numbers would last for days; {remedy}")
    if is_surely_a_waveform(interval_s):
        raise SleepwarpError(
            "its numbers are a waveform, such as a pulse wave, and no RR intervals; add a time "
            "column and a header such as time_s,ppg (or write rr_ms above true intervals)"
        )
    if _is_like_a_wave(interval_s):
        warn(f"{path}: taking its numbers for RR intervals, though they look like a wave; {remedy}")
    else:
        log.info("%s: taking its numbers for RR intervals", path)
    return _of_intervals(path, interval_s, "RR intervals")


def _is_like_a_wave(interval_s: Floats) -> bool:
    """Too slow, wide or steady for a heart, too smooth, or swinging at one slow rate."""
    part = interval_s[np.isfinite(interval_s)][:_TELLING_COUNT]
    low, typical, high = np.percentile(part, [10, 50, 90])
    steps = np.diff(part)
    if typical > _SLOWEST_TYPICAL_S or high - low > typical or np.mean(steps == 0) > 0.5:
        return True
    if steps[1:] @ steps[:-1] > 0.7 * (steps @ steps):
        return True
    power = np.abs(np.fft.rfft((part - part.mean()) * np.hanning(len(part)))) ** 2
    below = np.append(0, np.cumsum(power))
    cycles = np.arange(3, len(part) // 8)  # breathing sways a heart faster than this
    in_band = below[cycles * 5 // 4 + 2] - below[cycles * 3 // 4]
    return bool(in_band.max(initial=0) > _MOST_IN_ONE_BAND * below[-1])


def _of_intervals(path: Path, interval_s: Floats, label: str) -> Contents:
    if lost := np.count_nonzero(~(np.isfinite(interval_s) & (interval_s > 0))):
        warn(f"{path}: leaving out {lost} intervals that are not above 0; later beats may be early")
    interval_s = interval_s[np.isfinite(interval_s) & (interval_s > 0)]
    return of_beats(np.round(np.append(0, np.cumsum(interval_s)), 6), label)


def of_beats(beat_s: Floats, label: str) -> Contents:
    check_duration(duration_s := float(beat_s[-1]))
    channel = Channel("beats", label, None, len(beat_s), lambda _: Signal.of_beats(beat_s, label))
    return Contents((channel,), duration_s)
