"""FIT files, as Garmin's and other sports watches write them, through the fitdecode package."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from sleepwarp.data.arrays import Floats
from sleepwarp.errors import SleepwarpError, warn
from sleepwarp.io.clocks.time_of_day import HOUR_S
from sleepwarp.io.contents import Contents
from sleepwarp.io.exports.history import History

_ZERO_S = 631_065_600  # FIT counts from the last day of 1989, UTC
_EARLIEST_DATED = 0x10000000  # a smaller time counts from when the device was switched on
_LARGEST_OFFSET_S = 14 * HOUR_S
_INTERVALS_A_SECOND = {"hrv": 1, "beat_intervals": 1000}
_LATEST_STAMP_S = 3.0  # a message whose time is later than its beats by more follows a gap
_MOST_DRIFT, _MOST_LEAD_S = 0.01, 60.0

_Batch = tuple[int | None, list[float]]  # the latest time before a message, and its intervals


def is_fit(opening: bytes) -> bool:
    return opening[8:12] == b".FIT" and opening[0] in (12, 14)


def read_fit(path: Path) -> Contents:
    history, now, first = History("FIT"), None, None
    batches: dict[str, list[_Batch]] = {name: [] for name in _INTERVALS_A_SECOND}
    is_empty = True
    for name, fields in _messages(path):
        if isinstance(stamp := fields.get("timestamp"), int):
            now = stamp if stamp >= _EARLIEST_DATED else None
        elif now and isinstance(low := fields.get("timestamp_16"), int):
            now += (low - now + 0x8000) % 0x10000 - 0x8000
        if name in batches:
            listed = one if isinstance(one := fields.get("time"), tuple) else (one,)
            intervals = [one for one in listed if isinstance(one, int | float) and one > 0]
            if intervals:
                batches[name].append((now, [one / _INTERVALS_A_SECOND[name] for one in intervals]))
        elif now and name in ("record", "monitoring", "spo2_data"):
            first = first or now
            for kind, field in (("heart_rate", "heart_rate"), ("spo2", "reading_spo2")):
                if isinstance(value := fields.get(field), int) and value > 0:
                    history.add_reading(kind, _ZERO_S + now, value)
                    is_empty = False
        elif now and isinstance(local := fields.get("local_timestamp"), int):
            ahead_s = 900 * round((local - now) / 900)
            if abs(ahead_s) <= _LARGEST_OFFSET_S:
                history.offsets_s[(_ZERO_S + now) // HOUR_S] = ahead_s
    if longest := max(batches.values(), key=len):
        history.beat_s = _ZERO_S + _beats(longest, first)
    elif is_empty:
        raise SleepwarpError(
            "this FIT file holds no dated heart rate or beat intervals; give one of an activity, "
            "or from the watch's Monitor folder"
        )
    return history.contents(path)


def _messages(path: Path) -> Iterator[tuple[str, dict[str, Any]]]:
    import fitdecode  # no other format needs it

    count = 0
    options = {"check_crc": fitdecode.CrcCheck.RAISE, "processor": None}
    try:
        with path.open("rb") as file:
            lenient = fitdecode.ErrorHandling.IGNORE  # of makers' fields that break the profile
            for frame in fitdecode.FitReader(file, error_handling=lenient, **options):
                if frame.frame_type == fitdecode.FIT_FRAME_DATA:
                    count += 1
                    # The profile's own fields come first, and a developer's must not replace them.
                    yield frame.name, {one.name: one.value for one in reversed(frame.fields)}
    except fitdecode.FitEOFError as error:
        if not count:
            raise SleepwarpError("this FIT file is cut short; copy it again") from error
        warn(f"{path}: it is cut short; reading its {count} whole messages")
    except (MemoryError, OSError):
        raise
    except Exception as error:  # a damaged definition can fail in any way
        raise SleepwarpError(f"this FIT file is damaged ({error}); copy it again") from error


def _beats(batches: list[_Batch], first: int | None) -> Floats:
    """Add up the intervals. The times of the messages around them show only the gaps."""
    stamps = [stamp for stamp, _ in batches if stamp]
    are_placed = len(set(stamps)) > 1  # some programs put all intervals at one end of the file
    if (start := stamps[0] if are_placed else first or next(iter(stamps), None)) is None:
        raise SleepwarpError("this FIT file gives its beat intervals no time")
    beat_s = [float(start)]
    for stamp, intervals_s in batches:
        if are_placed and stamp and stamp - beat_s[-1] - sum(intervals_s) > _LATEST_STAMP_S:
            beat_s.append(stamp - sum(intervals_s))
        for interval_s in intervals_s:
            beat_s.append(beat_s[-1] + interval_s)
    if are_placed and beat_s[-1] - stamps[-1] > _MOST_LEAD_S + _MOST_DRIFT * (stamps[-1] - start):
        raise SleepwarpError("its beat intervals add up to more than its times; copy it again")
    return np.array(beat_s)
