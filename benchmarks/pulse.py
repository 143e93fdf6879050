"""Beats in real pulse waves against those of the ECG, beside NeuroKit2; and what errors cost."""

import warnings
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import signal as dsp

from benchmarks.matching import Tally, pooled, tally
from benchmarks.recordings import SHARED
from benchmarks.timing import conclude
from sleepwarp import Night, Signal, SleepwarpWarning, detect_beats, read_night, score
from sleepwarp.data.arrays import Array, Floats
from sleepwarp.reference.pulse import find_pulses
from sleepwarp.simulation.body import pulse_wave

TOLERANCE_S = 0.15
LEAST_F1 = {125: 0.990, 25: 0.985}
MOST_INTERVAL_ERROR_MS = 8
_DELAYS_S = np.arange(0.2, 1.0, 0.01)
_MODELS = ("heart", "wrist")

Detector = Callable[[Array, int], Floats]


@dataclass(frozen=True)
class Comparison:
    """One record's pulses, and the ECG's beats moved by the delay that suits them best."""

    found_s: Floats
    expected_s: Floats

    @property
    def tally(self) -> Tally:
        return tally(self.found_s, self.expected_s, TOLERANCE_S)

    @property
    def errors_s(self) -> Floats:
        """For each of the ECG's beats; NaN where it was missed."""
        lead_s = _to_nearest(self.expected_s, self.found_s)
        return np.where(np.abs(lead_s) <= TOLERANCE_S, lead_s, np.nan)

    @property
    def false_s(self) -> Floats:
        return self.found_s[np.abs(_to_nearest(self.found_s, self.expected_s)) > TOLERANCE_S]


def _to_nearest(from_s: Floats, to_s: Floats) -> Floats:
    padded = np.concatenate([[-np.inf], to_s, [np.inf]])
    after = np.searchsorted(padded, from_s)
    back_s, on_s = padded[after - 1] - from_s, padded[after] - from_s
    return np.asarray(np.where(-back_s < on_s, back_s, on_s))


@cache
def records(rate_hz: int) -> list[tuple[Array, Floats]]:
    """Each wave, and its ECG's beats. A slower sensor is simulated by taking every nth sample."""
    return [
        (
            read_night(path).signal("ppg").values[:: 125 // rate_hz],
            np.loadtxt(path.with_suffix(".beats.csv"), skiprows=1),
        )
        for path in sorted((SHARED / "data" / "bidmc-ppg").glob("*.edf"))
    ]


def in_core(values: Array, rate_hz: int) -> Floats:
    return detect_beats(Night((Signal("ppg", values, rate_hz),))).time_s


def after_band_pass(values: Array, rate_hz: int) -> Floats:
    """Detect behind a causal filter such as many sensors have, which changes the pulse's shape."""
    band = dsp.butter(2, [0.5, 5], "band", fs=rate_hz, output="sos")
    return in_core(dsp.sosfilt(band, values), rate_hz)


def in_neurokit(method: str) -> Detector:
    import neurokit2

    def detect(values: Array, rate_hz: int) -> Floats:
        cleaned = neurokit2.ppg_clean(values.astype(float), sampling_rate=rate_hz)
        peaks = neurokit2.ppg_findpeaks(cleaned, sampling_rate=rate_hz, method=method)
        return np.asarray(np.sort(peaks["PPG_Peaks"]) / rate_hz)

    return detect


def compare(detect: Detector, rate_hz: int) -> list[Comparison]:
    def at_best_delay(found_s: Floats, beat_s: Floats) -> Comparison:
        def merit(delay_s: float) -> tuple[int, float]:
            away_s = np.abs(_to_nearest(beat_s + delay_s, found_s))
            return int(np.sum(away_s <= TOLERANCE_S)), -float(np.median(away_s))

        return Comparison(found_s, beat_s + max(_DELAYS_S, key=merit))

    return [at_best_delay(detect(values, rate_hz), beat_s) for values, beat_s in records(rate_hz)]


def f1_and_interval_error_ms(comparisons: list[Comparison]) -> tuple[float, float]:
    """Pool the records. An interval counts where both of its beats were found."""
    errors_s = np.concatenate([np.diff(one.errors_s) for one in comparisons])
    return pooled([one.tally for one in comparisons]).f1, 1000 * float(np.nanmean(np.abs(errors_s)))


def with_errors(beat_s: Floats, comparisons: list[Comparison], first: int) -> Floats:
    """Give beats the shifts, misses and false beats of the records, end to end from the first."""
    turned = comparisons[first % len(comparisons) :] + comparisons[: first % len(comparisons)]
    errors_s = np.concatenate([one.errors_s - np.nanmedian(one.errors_s) for one in turned])
    starts = np.cumsum([0, *(len(one.expected_s) for one in turned)])
    false = np.concatenate(
        [
            start + np.interp(one.false_s, one.expected_s, np.arange(len(one.expected_s)))
            for start, one in zip(starts, turned, strict=False)
        ]
    )
    places = np.add.outer(np.arange(0, len(beat_s), len(errors_s)), false).ravel()
    false_s = np.interp(places[places < len(beat_s) - 1], np.arange(len(beat_s)), beat_s)
    spoilt_s = np.append(beat_s + np.resize(errors_s, len(beat_s)), false_s)
    return np.unique(spoilt_s[spoilt_s >= 0])


def _versions(night: Night, spoilt_s: Floats) -> dict[str, Signal]:
    """Make a night's signal with the errors. Only from a wave are doubtful intervals left out."""
    true_s = night.signal("beats").values
    return {
        "a simulated wave": Signal("ppg", 1000 * pulse_wave(true_s, night.duration_s, 25), 25),
        "one with the errors": Signal("ppg", 1000 * pulse_wave(spoilt_s, night.duration_s, 25), 25),
        "beat times with the errors": Signal.of_beats(spoilt_s[spoilt_s < night.duration_s]),
    }


def print_changed_stages(study: str, every_nth: int) -> None:
    comparisons = compare(in_core, 25)
    changed: dict[tuple[str, str], list[Array]] = defaultdict(list)
    paths = sorted((SHARED / "data" / study).glob("*.beats.csv"))[::every_nth]
    for first, night in enumerate(map(read_night, paths)):
        versions = _versions(night, with_errors(night.signal("beats").values, comparisons, first))
        for model in _MODELS:
            before = score(night, model).stages
            for title, signal in versions.items():
                duration_s = max(night.duration_s, signal.end_s)
                after = score(Night((signal,), duration_s=duration_s), model).stages
                changed[model, title].append(after[: len(before)] != before)
    for (model, title), nights in changed.items():
        every, worst = np.concatenate(nights), max(one.mean() for one in nights)
        print(
            f"{study}, {model}, from {title}: {every.mean():.1%} of {len(every):,} stages "
            f"change; {worst:.1%} in the worst of {len(nights)} nights"
        )


def main() -> None:
    detectors = {
        "core": in_core,
        "core, after a band-pass": after_band_pass,
        "reference": find_pulses,
        "NeuroKit2 elgendi": in_neurokit("elgendi"),
        "NeuroKit2 charlton": in_neurokit("charlton"),
    }
    misses = {}
    for rate_hz, least_f1 in LEAST_F1.items():
        for title, detect in detectors.items():
            every = compare(detect, rate_hz)
            parts = {"all": every, "tuning half": every[::2], "other half": every[1::2]}
            figures = {name: f1_and_interval_error_ms(part) for name, part in parts.items()}
            listed = (f"{name} {f1:.4f}, {ms:.1f} ms" for name, (f1, ms) in figures.items())
            print(f"{rate_hz} Hz, {title}: {'; '.join(listed)}")
            if detect is in_core:
                print(f"  {pooled([one.tally for one in every])}")
                misses[f"F1 at {rate_hz} Hz"] = figures["all"][0] < least_f1
                misses[f"intervals at {rate_hz} Hz"] = figures["all"][1] > MOST_INTERVAL_ERROR_MS
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", SleepwarpWarning)  # that a night has no activity
        print_changed_stages("slpdb-beats", 1)
        print_changed_stages("apnea-ecg-beats", 5)
    conclude(misses)


if __name__ == "__main__":
    main()
