"""Finds a mistake with a sensor by making it on the host, and seeing the firmware's result come."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from sleepwarp.core.native import lib
from sleepwarp.core.stream import Feed, Piece, Stream
from sleepwarp.data.arrays import Array, Floats
from sleepwarp.data.hil import Outputs
from sleepwarp.data.signals import TITLES
from sleepwarp.data.stages import STAGES
from sleepwarp.emulation.own_firmware.difference import (
    QUALITIES_AT,
    STAGE_AT,
    VALUES_AT,
    Difference,
    host_records,
)

UNITS = {
    "heart_rate": "hundredths of a bpm",
    "spo2": "hundredths of a per cent",
    "accel": "thousandths of g",
}

_Change = Callable[[Array], Array]
_STANDARD_GRAVITY = 9.80665
_FACTORS: dict[str, dict[str, float]] = {
    "heart_rate": {"whole bpm": 0.01, "tenths of a bpm": 0.1},
    "spo2": {"whole per cent": 0.01, "tenths of a per cent": 0.1},
    "accel": {
        "whole g": 0.001,
        "whole m/s^2": _STANDARD_GRAVITY / 1000,
        "hundredths of m/s^2": _STANDARD_GRAVITY / 10,
        "thousandths of m/s^2": _STANDARD_GRAVITY,
        "millionths of g": 1000,
        **{f"raw counts of {2**bits} a g": 2**bits / 1000 for bits in range(6, 15)},
    },
}
_WORD_MISTAKES: dict[str, _Change] = {
    "has its two bytes swapped": lambda values: values.astype(np.int16).byteswap(),
    "is cut to a signed 16-bit number": lambda values: values.astype(np.int16),
    "is read as an unsigned 16-bit number": lambda values: values.astype(np.uint16),
}
_EXPLAINED = 0.1  # of the distance, which a mistake may leave by rounding in another way
_FEWEST_STAGES = 5  # a mistake could give fewer wrong stages by chance


def reproduced_mistake(case: Difference) -> str | None:
    part, records = case.fullest_part()
    stage_only = any(isinstance(one, str) for one in records.values())
    if not (epochs := [at for at in sorted(records) if at < len(host_records(case.host, part))]):
        return None
    theirs = np.array([_numbers(part, records[at], stage_only) for at in epochs], np.float64)

    def table(outputs: Outputs) -> Floats:
        ours = host_records(outputs, part)
        return np.array([_numbers(part, ours[at], stage_only) for at in epochs], np.float64)

    expected = table(case.host)
    scale = 1 if stage_only else np.maximum(np.ptp(np.percentile(expected, [25, 75], 0), 0), 1)

    def distance(ours: Floats) -> float:
        return float(np.minimum(np.abs(ours - theirs) / scale, 1).sum())

    if (apart := distance(expected)) == 0 or (stage_only and apart < _FEWEST_STAGES):
        return None
    left = [
        (distance(table(case.run_on_host(feed))), kind, text)
        for kind, text, feed in _mistakes(case)
    ]
    least = min((far for far, *_ in left), default=apart)
    if least > _EXPLAINED * apart:
        return None
    (kind, text), *others = [(one, text) for far, one, text in left if far == least]
    if text not in _FACTORS.get(kind, ()):
        return f"the firmware's result is what comes if {TITLES[kind]} {text}"
    units = [text, *(unit for one, unit in others if one == kind and unit in _FACTORS[kind])]
    return (
        f"a wrong unit: the firmware's result is that of {TITLES[kind]} in "
        f"{' or '.join(units[:3])}, and the core takes {UNITS[kind]}"
    )


def _numbers(part: str, record: bytes | str, stage_only: bool) -> Array:
    if isinstance(record, str):
        return np.array([STAGES.index(record)])
    if part == "features":
        values = np.frombuffer(record, "<i2", offset=VALUES_AT)
        return np.append(list(record[QUALITIES_AT:VALUES_AT:2]), values)
    probabilities = np.frombuffer(record, "<u2", offset=STAGE_AT + 1)[2::3]
    return np.append(record[STAGE_AT], probabilities[: 0 if stage_only else None])


def _mistakes(case: Difference) -> Iterator[tuple[str, str, Feed]]:
    suspects = case.differing_kinds()
    for stream in case.feed.streams:
        if stream.kind == "beats" or (suspects is not None and stream.kind not in suspects):
            continue
        factors = _FACTORS.get(stream.kind, {})
        changes: dict[str, _Change] = {unit: partial(_scaled, by) for unit, by in factors.items()}
        for text, change in (changes | _WORD_MISTAKES).items():
            pieces = tuple(_changed(stream, piece, change) for piece in stream.pieces)
            streams = (
                replace(one, pieces=pieces) if one is stream else one for one in case.feed.streams
            )
            yield stream.kind, text, replace(case.feed, streams=tuple(streams))


def _scaled(factor: float, values: Array) -> Array:
    return np.asarray(np.trunc(values * factor))


def _changed(stream: Stream, piece: Piece, change: _Change) -> Piece:
    if isinstance(piece, int):
        return piece
    wrong = np.clip(change(piece).astype(np.int64), -(2**31), 2**31 - 1)
    if stream.is_timed:  # whose negative words are waits
        wrong = np.where(piece < 0, piece, np.maximum(wrong, lib.SLW_NO_READING))
    return wrong.astype(np.int32)
