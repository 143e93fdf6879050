"""Samsung Health's tables of heart rate and of sleep stages."""

import re
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime, timedelta, timezone
from pathlib import Path

from sleepwarp.errors import SleepwarpError
from sleepwarp.io.clocks.time_of_day import HOUR_S
from sleepwarp.io.clocks.zones import chosen_zone
from sleepwarp.io.contents import Contents
from sleepwarp.io.exports.history import History
from sleepwarp.io.tables.table import Table, first_lines, split_line

EXPORT_FILE = re.compile(r"com\.samsung\.s?health\.(tracker\.heart_rate|sleep_stage)\.\d+\.csv")

_TITLE = re.compile(rb"(?:\xef\xbb\xbf)?com\.samsung\.s?health\.[\w.]+,\d")
_OFFSET = re.compile(r"UTC([+-])([01]\d):?([0-5]\d)")
_STAGES = {"40001": "wake", "40002": "light", "40003": "deep", "40004": "rem"}


def is_samsung(opening: bytes) -> bool:
    return _TITLE.match(opening) is not None


def read_samsung(shown: object, paths: Sequence[Path]) -> Contents:
    history = History("Samsung Health")
    for path in paths:
        for line, row in _rows(path):
            try:
                _take(history, row)
            except SleepwarpError:
                raise
            except (ValueError, KeyError, OverflowError) as error:
                raise SleepwarpError(
                    f"line {line} of {path.name} has no valid time or value ({str(error)[:80]})"
                ) from error
    return history.contents(shown)


def _rows(path: Path) -> Iterator[tuple[int, dict[str, str]]]:
    """Yield each row by its columns' names, less the table's name that most begin with."""
    title, header, *_ = *first_lines(path, "utf-8-sig", 2), "", ""
    cells = split_line(header, ",")
    names = [cell.rpartition(".")[2] for cell in cells]
    table = title.partition(",")[0]
    if not (table.endswith((".heart_rate", ".sleep_stage")) and "start_time" in names):
        raise SleepwarpError(
            f"it is Samsung Health's table {table[:60]!r}; "
            "give those whose names hold tracker.heart_rate or sleep_stage"
        )
    for line, values in Table(path, "utf-8-sig", ",", 2, tuple(cells)).rows():
        yield line, dict(zip(names, values, strict=True))


def _take(history: History, row: dict[str, str]) -> None:
    offset = None
    if match := _OFFSET.fullmatch(row.get("time_offset", "")):
        offset = timedelta(hours=int(match[2]), minutes=int(match[3])) * int(f"{match[1]}1")
    start_s = _unix_s(row["start_time"], offset)
    if offset is not None:
        history.offsets_s[int(start_s // HOUR_S)] = round(offset.total_seconds())
    if "stage" in row:
        history.add_stage(start_s, _unix_s(row["end_time"], offset), _STAGES[row["stage"]])
    elif row["heart_rate"]:
        history.add_reading("heart_rate", start_s, float(row["heart_rate"]))


def _unix_s(text: str, offset: timedelta | None) -> float:
    if text.isdecimal():
        return int(text) / 1000
    moment = datetime.fromisoformat(text)
    if not (zone := chosen_zone() or (UTC if offset == timedelta() else None)):
        local = timezone(offset).tzname(None).removeprefix("UTC") if offset else "Europe/Berlin"
        raise SleepwarpError(
            "Samsung Health writes times in UTC or in local time, and does not say which; compare "
            f"one, such as {text[:16]}, with the app, and give --timezone UTC or --timezone={local}"
        )
    early, late = (moment.replace(tzinfo=zone, fold=fold) for fold in (0, 1))
    return (late if late.utcoffset() == offset else early).timestamp()  # in a repeated hour
