"""The header of an EDF, EDF+ or BDF file."""

import math
from dataclasses import dataclass
from pathlib import Path

from sleepwarp.errors import SleepwarpError

_HEADER_BYTES = 256  # and as many again for each signal
_MOST_SIGNALS = 9999  # that its four digits can count
# Each field is given for every signal before the next field starts.
_SIGNAL_FIELD_BYTES = (16, 80, 8, 8, 8, 8, 8, 80, 8)


@dataclass(frozen=True)
class SignalHeader:
    label: str
    unit: str
    samples_a_record: int
    # Physical and then digital minimum and maximum. None if they are unreadable or give no scale.
    limits: tuple[float, float, int, int] | None

    @property
    def holds_annotations(self) -> bool:
        return self.label[1:] == "DF Annotations"


@dataclass(frozen=True)
class Header:
    recording: str  # the local recording identification
    start_date: str
    start_time: str
    is_discontinuous: bool
    claimed_records: int  # -1 in a file that was never closed
    record_s: float
    sample_bytes: int
    signals: tuple[SignalHeader, ...]

    @property
    def size_bytes(self) -> int:
        return (len(self.signals) + 1) * _HEADER_BYTES


def read_header(path: Path) -> Header:
    with path.open("rb") as file:
        fixed = file.read(_HEADER_BYTES).decode("latin-1")
        is_whole = len(fixed) == _HEADER_BYTES
        count = int(_number(fixed[252:256], "number of signals", least=1)) if is_whole else 1
        fields = file.read(min(count, _MOST_SIGNALS) * _HEADER_BYTES).decode("latin-1")
    if len(fields) < count * _HEADER_BYTES:
        raise SleepwarpError("it is cut short inside its EDF header; copy it again")
    if _number(fixed[184:192], "header size") != (count + 1) * _HEADER_BYTES:
        raise SleepwarpError("its EDF header is damaged (header size); export it again")
    signals = tuple(_signal(fields, at, count) for at in range(count))
    record_s = _number(fixed[244:252], "record duration")
    return Header(
        recording=fixed[88:168],
        start_date=fixed[168:176],
        start_time=fixed[176:184],
        is_discontinuous=fixed[193:197] == "DF+D" and record_s > 0,
        claimed_records=int(_number(fixed[236:244], "number of records", least=-1)),
        record_s=record_s,
        sample_bytes=3 if fixed[0] == "\xff" else 2,
        signals=signals,
    )


def _signal(fields: str, at: int, count: int) -> SignalHeader:
    texts, first = [], 0
    for size in _SIGNAL_FIELD_BYTES:
        texts.append(fields[first + at * size : first + (at + 1) * size])
        first += count * size
    label, _, unit, *limits, _, samples = texts
    samples_a_record = int(_number(samples, "samples per record", least=1))
    return SignalHeader(label.strip(), unit.rstrip(), samples_a_record, _limits(limits))


def _limits(texts: list[str]) -> tuple[float, float, int, int] | None:
    low, high, digital_low, digital_high = map(_float, texts)
    is_whole = digital_low.is_integer() and digital_high.is_integer()
    if not (is_whole and digital_low != digital_high and 0 < abs(high - low) < math.inf):
        return None
    return low, high, int(digital_low), int(digital_high)


def _float(text: str) -> float:
    try:
        return float(text.replace(",", ".").strip(" \0"))
    except ValueError:
        return math.nan


def _number(text: str, name: str, least: float = 0) -> float:
    if not least <= (value := _float(text)) < math.inf:
        shown = text.strip()
        raise SleepwarpError(f"its EDF header is damaged ({name}: {shown!r}); export it again")
    return value
