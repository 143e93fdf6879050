"""The blob of each shipped model, and the bits that it gives on a simulated night."""

import hashlib
import random
from contextlib import suppress
from functools import cache
from pathlib import Path

import numpy as np

import sleepwarp
from sleepwarp import Night, Signal

_SECONDS = 3600
_GAP_S = (1500, 1600)
_INPUTS = (("resp", "beats", "spo2", "activity"), ("resp", "ecg", "accel"), ("heart_rate",))


def shipped_models():
    files = Path(sleepwarp.__file__).parent.rglob("*.json")
    return sorted(one.stem for one in files if b'"sleepwarp-model"' in one.read_bytes())


def _is_restless(second):
    return second % 1200 < 300


@cache
def seeded_signals():
    """Whole numbers from ``random.random``, whose sequence Python promises never to change."""
    source = random.Random(1)

    def below(limit):
        return int(source.random() * limit)

    resp, beats_ms = [], [500]
    while len(resp) < 25 * _SECONDS:
        scatter = below(90 if _is_restless(len(resp) // 25) else 9)
        length = 80 + scatter
        resp += [at * (length - at) * (20 + scatter) // length for at in range(length)]
    while beats_ms[-1] < 1000 * _SECONDS - 2000:
        is_restless = _is_restless(beats_ms[-1] // 1000)
        swing_ms = (0, 24, 48, 24)[len(beats_ms) % 4]
        beats_ms.append(beats_ms[-1] + (720 + 8 * below(12) if is_restless else 960 + swing_ms))
    ecg = np.array([below(9) for _ in range(1000)] * (_SECONDS // 8))
    for offset, height in enumerate((-60, 300, 900, 350, -150)):
        ecg[np.array(beats_ms) // 8 + offset] += height
    seconds = range(_SECONDS)
    counts = [below(300) if _is_restless(at) and at % 17 < 3 else 0 for at in seconds]
    shaking = [below(2 * count + 3) - count for count in counts for _ in range(25 * 3)]
    evenly_spaced = {
        "resp": (resp[: 25 * _SECONDS], 25),
        "ecg": (ecg, 125),
        "heart_rate": (
            [72 + below(12) if _is_restless(at) else 58 + below(3) for at in seconds],
            1,
        ),
        "spo2": ([95 + below(3) for _ in seconds], 1),
        "activity": (counts, 1),
        "accel": (np.reshape(shaking, (-1, 3)) / 1024 + [0, 0, 1], 25),
    }
    signals = {"beats": Signal.of_beats(np.array(beats_ms) / 1000)}
    for kind, (values, rate_hz) in evenly_spaced.items():
        values = np.array(values, float)
        values[_GAP_S[0] * rate_hz : _GAP_S[1] * rate_hz] = np.nan
        signals[kind] = Signal(kind, values, rate_hz)
    return signals


def describe_model(name):
    model = sleepwarp.load_model(name)
    yield f"{name}: blob sha256 {hashlib.sha256(model.blob).hexdigest()}"
    yield f"{name}: classes {' '.join(model.classes)}"
    for kinds in _INPUTS:
        night = Night(tuple(seeded_signals()[kind] for kind in kinds), simulated=True)
        for way in ("final", "live"):
            # What a release refuses is not pinned, so a later one may accept it.
            with suppress(sleepwarp.SleepwarpError):
                staging = sleepwarp.score(night, model, live=way == "live")
                subject = f"{name} on {'+'.join(kinds)}, {way}"
                yield from (f"{subject}: {fact}" for fact in _describe_staging(staging))


def _describe_staging(staging):
    stages, counts = np.unique(staging.stages, return_counts=True)
    yield ", ".join(f"{count} {stage}" for stage, count in zip(stages, counts, strict=True))
    yield f"rows {_digest(staging.features.raw, *staging.features.qualities.values())}"
    yield f"results {_digest(staging.stages, staging.scores, staging.probabilities)}"
    if staging.live:
        yield f"baseline and forecast {_digest(list(staging.baseline), staging.deep_forecast)}"


def _digest(*parts):
    text = repr([np.asarray(part).tolist() for part in parts])
    return hashlib.sha256(text.encode()).hexdigest()[:16]
