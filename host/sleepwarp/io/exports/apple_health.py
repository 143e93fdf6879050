"""Apple Health's export.xml, read as a stream.

It is searched and not parsed as XML: that skips gigabytes of other records unparsed,
expands no entity, and passes over the invalid DTD that some versions of iOS write.
"""

import html
import logging
import re
from collections.abc import Iterator
from datetime import UTC, datetime
from typing import IO

from sleepwarp.errors import SleepwarpError, warn
from sleepwarp.io.clocks.time_of_day import HOUR_S
from sleepwarp.io.contents import Contents
from sleepwarp.io.exports.history import History

log = logging.getLogger(__name__)

_WANTED = re.compile(
    rb"TypeIdentifier(?:HeartRate|OxygenSaturation|SleepAnalysis)[\"']"  # not HeartRateVariability
)
_ATTRIBUTE = re.compile(r"""\s([A-Za-z]{1,40})\s*=\s*("[^"]*"|'[^']*')""")
_TWELVE_HOURS = "%Y-%m-%d %I:%M:%S %p %z"
_STAGES = {"Awake": "wake", "AsleepCore": "light", "AsleepDeep": "deep", "AsleepREM": "rem"}
_STAGES |= {"Asleep": "sleep", "AsleepUnspecified": "sleep"}
_CHUNK_BYTES = 1 << 22
_CHUNKS_A_REPORT = 120
_LONGEST_TAG_BYTES = 1 << 14
_ENDING = b"</HealthData>"


def is_apple_health(opening: bytes) -> bool:
    is_xml = opening.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"<")
    return is_xml and re.search(rb"<(!DOCTYPE\s+)?HealthData\b", opening) is not None


def read_apple_health(path: object, file: IO[bytes]) -> Contents:
    history = History("Apple Health")
    for record in _records(path, file):
        try:
            _take(history, record)
        except (KeyError, ValueError, OverflowError) as error:
            raise SleepwarpError(
                f"its record of {record.get('startDate', 'no date')[:40]!r} has no valid time, "
                f"value or unit ({str(error)[:80]}); export it again"
            ) from error
    return history.contents(path)


def _records(path: object, file: IO[bytes]) -> Iterator[dict[str, str]]:
    """Yield the attributes of each wanted record. No value can hold a "<"."""
    rest, chunks = b"", 0
    while chunk := file.read(_CHUNK_BYTES):
        if (chunks := chunks + 1) % _CHUNKS_A_REPORT == 0:
            log.info("%s: read %.1f GB", path, chunks * _CHUNK_BYTES / 1e9)
        text = rest + chunk
        whole = max(text.rfind(b"<"), 0)  # the last tag may go on in the next chunk
        text, rest = text[:whole], text[whole : whole + _LONGEST_TAG_BYTES]
        end = 0
        while match := _WANTED.search(text, end):
            first, end = text.rfind(b"<", end, match.start()), text.find(b"<", match.end())
            end = len(text) if end < 0 else end
            if first >= 0 and text.startswith(b"<Record", first):
                tag = text[first : min(end, first + _LONGEST_TAG_BYTES)].decode(errors="replace")
                yield {name: quoted[1:-1] for name, quoted in _ATTRIBUTE.findall(tag)}
    if not rest.startswith(_ENDING):
        warn(f"{path}: it is cut short; reading the records that it holds")


def _take(history: History, record: dict[str, str]) -> None:
    start, source = _moment(record["startDate"]), html.unescape(record.get("sourceName", ""))
    start_s, value = start.timestamp(), record["value"]
    if (hour := int(start_s // HOUR_S)) not in history.offsets_s:
        history.offsets_s[hour] = round(start.replace(tzinfo=UTC).timestamp() - start_s)
    if record["type"].endswith("SleepAnalysis"):
        if label := _STAGES.get(value.removeprefix("HKCategoryValueSleepAnalysis")):
            history.add_stage(start_s, _moment(record["endDate"]).timestamp(), label, source)
    elif record["type"].endswith("HeartRate"):
        per_minute = {"count/min": 1, "count/s": 60}[record.get("unit", "count/min")]
        history.add_reading("heart_rate", start_s, per_minute * _number(value), source)
    elif record["type"].endswith("OxygenSaturation"):  # a fraction, though its unit is "%"
        share = _number(value)
        history.add_reading("spo2", start_s, 100 * share if share <= 1 else share, source)


def _number(text: str) -> float:
    return float(text.replace(",", "."))


def _moment(text: str) -> datetime:
    try:
        moment = datetime.fromisoformat(text.replace(" +", "+").replace(" -", "-"))
    except ValueError:
        moment = datetime.strptime(" ".join(text.split()), _TWELVE_HOURS)
    if moment.tzinfo is None:
        raise ValueError("no offset from UTC")
    return moment
