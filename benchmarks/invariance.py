"""The share of stages that another gain, offset, polarity or sampling rate changes."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from scipy.signal import resample_poly

from benchmarks.recordings import study_nights
from sleepwarp import Night, Signal, score

MODELS = {"breathing": ["resp"], "heart": ["ecg"], "cardiorespiratory": ["resp", "ecg"]}


def resampled(signal: Signal, up: int, down: int) -> Signal:
    starts_s, parts = zip(*signal.stretches(), strict=True)
    new = [resample_poly(part.astype(float), up, down, padtype="line") for part in parts]
    firsts = np.cumsum([0, *map(len, new[:-1])]).tolist()
    runs = tuple(zip(starts_s, firsts, strict=True))
    rate_hz = signal.rate_hz * up / down
    return replace(signal, values=np.concatenate(new), rate_hz=rate_hz, runs=runs)


def variants(signal: Signal) -> Iterator[tuple[str, Signal]]:
    values = signal.values.astype(float)
    yield "gain 0.0037", replace(signal, values=0.0037 * values)
    yield "gain 37", replace(signal, values=37 * values)
    yield "offset", replace(signal, values=values + 100_000)
    yield "polarity", replace(signal, values=-values)
    yield "0.4 times the rate", resampled(signal, 2, 5)
    yield "2.56 times the rate", resampled(signal, 64, 25)


def changed_percent(nights: Sequence[Night], model: str, live: bool = False) -> dict[str, float]:
    changes: dict[str, list[bool]] = {}
    for night in nights:
        expected = score(night, model, live=live).stages
        for group in zip(*(variants(night.signal(kind)) for kind in MODELS[model]), strict=True):
            other = replace(night, signals=tuple(signal for _, signal in group))
            stages = score(other, model, live=live).stages
            either = (expected != "unscored") | (stages != "unscored")
            changes.setdefault(group[0][0], []).extend((stages != expected)[either])
    return {name: 100 * float(np.mean(changed)) for name, changed in changes.items()}


def main() -> None:
    nights = study_nights()
    for model in MODELS:
        for live in (False, True):
            found = changed_percent(nights, model, live)
            figures = ", ".join(f"{name} {percent:.1f} %" for name, percent in found.items())
            print(f"{model}, {'live' if live else 'final'}: {figures}")


if __name__ == "__main__":
    main()
