"""Fitbit's JSON of heart rate and of sleep, from an account's export or from the Web API."""

import json
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from datetime import UTC, datetime
from typing import IO, Any

from sleepwarp.errors import SleepwarpError, about, warn
from sleepwarp.io.clocks.time_of_day import DAY_S
from sleepwarp.io.clocks.zones import chosen_zone
from sleepwarp.io.contents import Contents
from sleepwarp.io.exports.history import History
from sleepwarp.io.unpacking import base_name

EXPORT_FILE = re.compile(r"(heart_rate|sleep)-([0-9]{4}-[0-9]{2}-[0-9]{2}).*\.json")

_MARKS = re.compile(rb'"value"\s*:\s*\{\s*"(bpm|confidence)"|"dateOfSleep"|"activities-heart')
_STAMP = re.compile(r"(\d\d)/(\d\d)/(\d\d) (\d\d):(\d\d):(\d\d)")  # the month leads everywhere
_STAGES = {"wake": "wake", "light": "light", "deep": "deep", "rem": "rem"}
# Fitbit counts restless minutes as awake.
_STAGES |= {"awake": "wake", "restless": "wake", "asleep": "sleep"}
_DAYS_A_FILE = {"heart_rate": 1, "sleep": 31}
_LARGEST_BYTES = 1 << 27
_IN_UTC = "Fitbit exports heart rate in UTC; --timezone gives local times."


def is_fitbit(opening: bytes) -> bool:
    is_json = opening.lstrip(b"\xef\xbb\xbf \t\r\n")[:1] in (b"[", b"{")
    return is_json and _MARKS.search(opening) is not None


def read_fitbit(path: object, file: IO[bytes]) -> Contents:
    history = History("Fitbit")
    with _naming(""):
        clocks = _take(history, _parsed(path, file))
    _set_clock(history, clocks)
    return history.contents(path)


def read_fitbit_export(
    path: object, names: Sequence[str], open_file: Callable[[str], IO[bytes]]
) -> Contents:
    """Of years of files, open only the first, the last, and those near the wanted night."""
    history, clocks, unread = History("Fitbit"), set[str](), set(names)

    def take(name: str) -> bool:
        before = history.entries
        unread.discard(name)
        with open_file(name) as file, _naming(base_name(name)):
            clocks.update(_take(history, _parsed(f"{path}: {base_name(name)}", file)))
        return history.entries > before

    for prefix in _DAYS_A_FILE:
        own = sorted((one for one in names if base_name(one).startswith(prefix)), key=base_name)
        for order in (own, own[::-1]):
            any(take(name) for name in order if name in unread)  # until one is not empty
    _set_clock(history, clocks)
    window = history.window(path)
    for name in sorted(unread):
        match = EXPORT_FILE.fullmatch(base_name(name))
        assert match is not None
        with _naming(match[0]):
            first_s = datetime.fromisoformat(match[2]).replace(tzinfo=UTC).timestamp() - DAY_S
        end_s = first_s + (_DAYS_A_FILE[match[1]] + 2) * DAY_S  # in any time zone
        if not window or (first_s < window.to_s and end_s > window.from_s):
            take(name)
    return history.contents(path)


def _set_clock(history: History, clocks: set[str]) -> None:
    if not chosen_zone():
        if len(clocks) > 1:
            raise SleepwarpError(
                "Fitbit exports heart rate in UTC and sleep in local time; "
                "name the wearer's time zone, as in --timezone Europe/Berlin"
            )
        history.is_zoned = "utc" in clocks
        history.notes = (_IN_UTC,) * history.is_zoned


@contextmanager
def _naming(name: str) -> Iterator[None]:
    try:
        yield
    except SleepwarpError:
        if not name:
            raise
        with about(name):
            raise
    except (
        ValueError,
        LookupError,
        TypeError,
        AttributeError,
        ArithmeticError,
        RecursionError,
    ) as e:
        raise SleepwarpError(
            f"{name or 'it'} is not Fitbit's JSON of heart rate or sleep ({repr(e)[:100]}); "
            "export it again"
        ) from e


def _parsed(path: object, file: IO[bytes]) -> Any:
    if len(data := file.read(_LARGEST_BYTES + 1)) > _LARGEST_BYTES:
        raise SleepwarpError("it is far too large for a Fitbit file, which holds a day or a month")
    text = data.decode("utf-8-sig", errors="replace").strip()
    try:
        return json.loads(text)
    except json.JSONDecodeError:
        if not text.startswith("[") or not (entries := list(_whole_entries(text))):
            raise
    warn(f"{path}: it is cut short or damaged; reading its first {len(entries)} entries")
    return entries


def _whole_entries(text: str) -> Iterator[Any]:
    decoder, separator, at = json.JSONDecoder(), re.compile(r"\s*[\[,]\s*"), 0
    while match := separator.match(text, at):
        try:
            entry, at = decoder.raw_decode(text, match.end())
        except json.JSONDecodeError:
            return
        yield entry


def _take(history: History, document: Any) -> set[str]:
    """Add a file's entries, and return the clocks that they go by."""
    if isinstance(document, dict) and "activities-heart" in document:
        (day,) = document["activities-heart"]
        for one in document["activities-heart-intraday"]["dataset"]:
            moment = datetime.fromisoformat(f"{day['dateTime']} {one['time']}")
            history.add_reading("heart_rate", _local_s(moment), float(one["value"]))
        return {"local"}
    clocks = set()
    for entry in document["sleep"] if isinstance(document, dict) else document:
        if "dateOfSleep" in entry:
            _take_sleep(history, entry)
            clocks.add("local")
        else:
            time_s = _utc_s(entry["dateTime"])
            history.add_reading("heart_rate", time_s, float(entry["value"]["bpm"]))
            clocks.add("utc")
    return clocks


def _take_sleep(history: History, log: Any) -> None:
    """Short wakes are listed apart, and lie over the stages."""
    start, levels = datetime.fromisoformat(log["startTime"]), log.get("levels", {})
    for span in (*levels.get("data", ()), *levels.get("shortData", ())):
        start_s = (
            _local_s(start) + (datetime.fromisoformat(span["dateTime"]) - start).total_seconds()
        )
        if span["level"] != "unknown":
            history.add_stage(start_s, start_s + span["seconds"], _STAGES[span["level"]])


def _local_s(moment: datetime) -> float:
    return moment.replace(tzinfo=chosen_zone() or UTC).timestamp()


def _utc_s(text: str) -> float:
    if not (match := _STAMP.fullmatch(text)):
        raise ValueError(f"the time {text[:40]}")
    month, day, year, hour, minute, second = map(int, match.groups())
    year += 1900 if year >= 70 else 2000
    return datetime(year, month, day, hour, minute, second, tzinfo=UTC).timestamp()
