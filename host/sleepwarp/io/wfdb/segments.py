"""WFDB records of several segments, each of which is a record of its own."""

from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from sleepwarp.data.night import Signal, check_duration
from sleepwarp.data.signals import WAVEFORMS
from sleepwarp.errors import SleepwarpError, about, warn
from sleepwarp.io.contents import Channel, Contents
from sleepwarp.io.wfdb.header import read_header

_GAP = "~"

_Parts = list[tuple[float, Channel]]  # a signal's channel in each segment, with its start


def read_segments(path: Path, header: Any, read: Callable[[Path], Contents]) -> Contents:
    """A signal is known by its label, and has a gap wherever a segment lacks it."""
    check_duration(duration_s := sum(header.seg_len) / header.fs)
    if header.sig_len and header.sig_len != sum(header.seg_len):
        warn(f"{path}: its segments hold {sum(header.seg_len)} samples of {header.sig_len}")
    signals: defaultdict[tuple[str, int], _Parts] = defaultdict(list)
    frames = 0
    for name, length in zip(header.seg_name, header.seg_len, strict=True):
        if name != _GAP and length:  # one of no length only lists the signals
            with about(f"its segment {name}"):
                segment = _segment(path.with_name(f"{Path(name).name}.hea"), header, length, read)
            seen = Counter[str]()
            for channel in segment.channels:
                signals[channel.label, seen[channel.label]].append((frames / header.fs, channel))
                seen[channel.label] += 1
        frames += length
    channels = tuple(
        replace(
            parts[0][1], samples=sum(one.samples for _, one in parts), load=partial(_load, parts)
        )
        for parts in signals.values()
    )
    return Contents(channels, duration_s)


def _segment(path: Path, whole: Any, length: int, read: Callable[[Path], Contents]) -> Contents:
    if not path.is_file():
        raise SleepwarpError(f"{path.name} is not beside it")
    own = read_header(path)
    if hasattr(own, "seg_name") or own.fs != whole.fs or own.sig_len != length:
        raise SleepwarpError("its rate or length is not what the record's header says")
    return read(path)


def _load(parts: _Parts, kind: str) -> Signal:
    first = parts[0][1]
    if len({(one.rate_hz, one.unit) for _, one in parts}) > 1:
        raise SleepwarpError(f"{first.label!r} changes its rate or unit; give one of its segments")
    finest = max(abs(one.scale[0]) for _, one in parts)
    pieces, runs, count, end_s = [], [], 0, -np.inf
    for start_s, channel in parts:
        assert channel.load is not None
        signal = channel.load(kind)
        if start_s - end_s > 0.5 / signal.rate_hz:
            runs.append((start_s, count))
        # Waveforms are in counts, and each segment has a gain of its own.
        gain = finest / abs(channel.scale[0]) if kind in WAVEFORMS else 1
        pieces.append(signal.values if gain == 1 else np.rint(signal.values * gain))
        count, end_s = count + len(signal.values), start_s + signal.end_s
    return Signal(kind, np.concatenate(pieces), signal.rate_hz, first.label, tuple(runs))
