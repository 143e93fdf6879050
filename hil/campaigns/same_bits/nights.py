"""The matrix's nights: one from each set of real recordings, and extreme made-up ones."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import chain, islice

import numpy as np

from benchmarks.recordings import SHARED
from sleepwarp import Night, load_model, read_night, simulate_night
from sleepwarp.core.blob import LoadedBlob
from sleepwarp.core.feed import feed_for
from sleepwarp.core.native import lib
from sleepwarp.core.stream import Feed, Samples, Stream
from sleepwarp.data.stages import EPOCH_S
from sleepwarp.model.catalogue import SHIPPED_MODELS

from .jobs import Job

RECORDINGS = {
    "slpdb-breathing": ["slp66.edf"],
    "slpdb-beats": ["slp45.beats.csv"],
    "slp60-continuous": ["slp60.csv"],
    "wrist": ["1066528.hr.csv", "1066528.activity.csv"],
    "ucddb-oximetry": ["ucddb020.csv"],
    "mitdb": ["203.hea"],
    "bidmc": ["bidmc01.edf"],
    "bidmc-ppg": ["bidmc01.edf"],
}
EXTREME_EPOCHS = 16

_RAW = ("resp", "ecg", "spo2", "accel")
_DERIVED = ("beats", "heart_rate", "spo2", "activity")
_ANY_SCALE = ("resp", "ecg", "ppg", "accel", "activity")
_LIMITS = (-(2**31), -lib.SLW_MAX_SAMPLE, 0, lib.SLW_MAX_SAMPLE, 2**31 - 1)
_ODD_INTERVALS_MS = (0, 1, 250, 2000, 5000)


def has_recording(name: str) -> bool:
    return all((SHARED / "data" / name / file).exists() for file in RECORDINGS[name])


def real_jobs(name: str) -> list[Job]:
    night = read_night(*(SHARED / "data" / name / file for file in RECORDINGS[name]))
    return list(_jobs(name, night))


def long_jobs() -> list[Job]:
    night = simulate_night(hours=16, seed=16, kinds=("resp", *_DERIVED))
    return list(_jobs("16 hours", night))


def day_job() -> Job:
    """A nap, a while on a table and a short night, with the wearer up between them."""
    night = simulate_night(hours=10, seed=9, kinds=("heart_rate", "activity"))
    random, signals = np.random.default_rng(9), []
    for signal in night.signals:
        hour = np.arange(len(signal.values)) / signal.rate_hz / 3600
        doing = np.searchsorted([1.2, 3.4, 4.6, 5.4, 5.9], hour)  # up, nap, up, table, up, night
        is_pulse = signal.kind == "heart_rate"
        up = signal.values + 35 if is_pulse else random.integers(0, 900, len(hour))
        values = np.where(doing == 3, np.nan if is_pulse else 0, signal.values)
        signals.append(replace(signal, values=np.where(doing % 2, values, up)))
    model, day = load_model("wrist"), Night(tuple(signals))
    return Job(model, "a day", feed_for(day, LoadedBlob(model.blob).signals))


def extreme_jobs() -> Iterator[Job]:
    """Made as the core's own samples, since the host would scale a night's to suit it."""
    extremes: dict[str, Callable[[str, Samples], Samples]] = {"full-scale": _full, "flat": _flat}
    for form, kinds in (("raw", _RAW), ("derived", _DERIVED), ("optical", ("ppg",))):
        night = simulate_night(hours=EXTREME_EPOCHS * EPOCH_S / 3600, kinds=kinds)
        for name, change in extremes.items():
            for job in _jobs(f"{name} {form} signals", night):
                streams = tuple(_changed(stream, change) for stream in job.feed.streams)
                yield replace(job, feed=replace(job.feed, streams=streams))


def shortened(job: Job, epochs: int) -> Job:
    streams = tuple(
        replace(stream, pieces=tuple(chain.from_iterable(islice(stream.by_epoch(), epochs))))
        for stream in job.feed.streams
    )
    return replace(job, feed=Feed(streams, min(job.feed.duration_s, epochs * EPOCH_S)))


def _jobs(name: str, night: Night) -> Iterator[Job]:
    """For each shipped model that can use any of the night's signals."""
    for model in map(load_model, SHIPPED_MODELS):
        if night.inputs(signals := LoadedBlob(model.blob).signals):
            yield Job(model, name, feed_for(night, signals))


def _changed(stream: Stream, change: Callable[[str, Samples], Samples]) -> Stream:
    pieces = (p if isinstance(p, int) else change(stream.kind, p) for p in stream.pieces)
    return replace(stream, pieces=tuple(pieces))


def _full(kind: str, samples: Samples) -> Samples:
    """At the core's limit for long enough to be scored; then square, and then beyond all reason."""
    random = np.random.default_rng(0)
    original, square, wild = np.split(samples, [len(samples) * 6 // 8, len(samples) * 7 // 8])
    if kind in _ANY_SCALE:
        original = original.astype(np.int64) * lib.SLW_MAX_SAMPLE // max(np.abs(original).max(), 1)
    if kind == "beats":  # the night must stay as long
        rest = random.choice(_ODD_INTERVALS_MS, len(samples))
        rest = rest[np.cumsum(rest) <= square.sum() + wild.sum()]
    else:
        rails = np.where(square > square.mean(), lib.SLW_MAX_SAMPLE, -lib.SLW_MAX_SAMPLE)
        rest = np.concatenate([rails, random.choice(_LIMITS, len(wild))])
    return np.concatenate([original, rest]).astype(np.int32)


def _flat(kind: str, samples: Samples) -> Samples:
    return np.full_like(samples, samples.mean())
