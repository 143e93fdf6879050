"""Reads what a firmware wrote: a night log, or a capture of its console."""

import codecs
import re
from dataclasses import dataclass, field
from pathlib import Path

from sleepwarp.core.native import lib
from sleepwarp.core.night_log import decode_log
from sleepwarp.data.night_log import FOUND, NightLog
from sleepwarp.data.stages import STAGES
from sleepwarp.errors import SleepwarpError, about

Records = dict[int, bytes | str]  # by epoch: serialised, or only the name of a stage

# A terminal may put a time before a line, and a logger colours it.
_LINE = re.compile(r"slw-(log|rates|row|live|final) ([^\r\n\x1b]*)|(self-test FAILED[^\r\n\x1b]*)")
_PARTS = {"row": "features", "final": "final stages", "live": "live stages"}


@dataclass(eq=False)
class FirmwareOutput:
    parts: dict[str, Records] = field(default_factory=dict)  # by the names of hil's checks
    rates_mhz: tuple[int, ...] | None = None
    log: NightLog | None = None
    printed: dict[str, Records] = field(default_factory=dict)  # beside a log that has them too

    @property
    def blob(self) -> bytes | None:
        return self.log.blob if self.log else None


class _LineError(ValueError):
    """A line that is well formed, but does not fit those before it."""


def read_output(path: Path) -> FirmwareOutput:
    """Read a log, a capture, or the folder of a collected night."""
    path = path / "night.log" if path.is_dir() else path
    with about(path):
        return parse_output(path.read_bytes())


def parse_output(content: bytes) -> FirmwareOutput:
    is_wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))  # from PowerShell
    text = content.decode("utf-16" if is_wide else "utf-8", "replace")
    if not _LINE.search(text):
        if b"\0" in content and not is_wide:
            return _with_log(FirmwareOutput(), content)
        raise SleepwarpError(
            "it gives no night log, and no line that starts slw-log, slw-row, slw-live or "
            "slw-final; print those with the functions of sleepwarp_test.h"
        )
    output, log = FirmwareOutput(), bytearray()
    for line in _LINE.finditer(text):
        if line[3]:
            raise SleepwarpError(f"its {line[3].strip()}; that needs no sensor, so check the build")
        try:
            _take(output, log, line[1], line[2].split())
        except ValueError as error:
            number = text.count("\n", 0, line.start()) + 1
            why = error if isinstance(error, _LineError) else "it is garbled; capture it again"
            raise SleepwarpError(f"line {number}: {why}") from None
    if not log and not output.parts:
        raise SleepwarpError("it printed its rates, but no log, row or stage")
    return _with_log(output, bytes(log)) if log else output


def _take(output: FirmwareOutput, log: bytearray, kind: str, words: list[str]) -> None:
    if kind == "rates":
        if len(words) != lib.SLW_MAX_SIGNALS:
            raise ValueError
        output.rates_mhz = tuple(map(int, words))
    elif kind == "log":
        offset, digits = words
        if int(offset) != len(log):
            raise _LineError(
                "a second log starts here; keep one run in a capture"
                if int(offset) == 0
                else f"the log's bytes from {len(log)} on were lost; capture it again, more slowly"
            )
        log += bytes.fromhex(digits)
    else:
        epoch, record = _record(kind, words)
        records = output.parts.setdefault(_PARTS[kind], {})
        if epoch in records:
            raise _LineError(f"epoch {epoch} comes a second time; keep one run in a capture")
        records[epoch] = record


def _record(kind: str, words: list[str]) -> tuple[int, bytes | str]:
    record: bytes | str
    if kind != "row" and len(words) == 2:
        epoch, record = int(words[0]), words[1].lower()
        record = {str(number): name for number, name in enumerate(STAGES)}.get(record, record)
        if record not in STAGES:
            raise _LineError(f"{words[1]!r} is no stage; print what slw_stage_name gives")
    else:
        (digits,) = words
        record = bytes.fromhex(digits)
        epoch = int.from_bytes(record[:4], "little")
    if not 0 <= epoch < lib.SLW_MAX_EPOCHS:
        raise ValueError
    return epoch, record


def _with_log(printed: FirmwareOutput, content: bytes) -> FirmwareOutput:
    log = decode_log(content)
    if log.flags & FOUND:
        raise SleepwarpError(
            "the tracker found this night by itself, so it starts at no known sample; "
            "record one without finds_nights"
        )
    if log.missing_records:
        raise SleepwarpError(
            f"the log lacks {log.missing_records} records or more; "
            "check the storage callbacks, and how the log was copied"
        )
    if not log.rows:
        raise SleepwarpError(
            "the log has no epoch; check that every signal with a rate is pushed, "
            "and that a reading's time is in milliseconds"
        )
    parts: dict[str, Records] = {
        "features": dict(enumerate(log.rows)),
        "final stages": dict(log.results),
        "live stages": dict(log.live_results),
    }
    return FirmwareOutput(parts, log.rates_mhz, log, printed.parts)
