"""The table of signals, which mirrors the core's, and which kind can give which."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class SignalKind:
    """What the package knows of a kind of signal. A test compares it with the core's table."""

    name: str
    title: str  # in a sentence
    yields: str  # the signal whose features it gives
    unit: str = "any"  # "any" for a waveform whose scale and offset are free
    steps_a_unit: int = 1  # of the core's integer samples
    least_rate_hz: int = 1
    axes: int = 1
    logged_as: Literal["samples", "intervals", "beats", "counts"] = "samples"
    plausible: tuple[float, float] | None = None  # of a sensor's readings
    no_reading_codes: tuple[int, ...] = ()  # beside 0 and less
    example_s: int = 0  # how much of a waveform a report shows

    @property
    def is_waveform(self) -> bool:
        return self.unit == "any"


# In the order of slw_signal_t. Of several that yield one signal, the first is preferred.
SIGNALS = {
    kind.name: kind
    for kind in (
        SignalKind("resp", "breathing", "resp", example_s=30),
        SignalKind("beats", "heartbeats", "beats", "ticks", logged_as="intervals"),
        SignalKind(
            "heart_rate",
            "heart rate",
            "heart_rate",
            "bpm",
            100,
            plausible=(20, 250),
            no_reading_codes=(255, 65535),  # a pulse of 127 may be true
        ),
        SignalKind(
            "spo2",
            "SpO2",
            "spo2",
            "%",
            100,
            plausible=(40, 100),
            no_reading_codes=(127, 255, 65535),
        ),
        SignalKind("activity", "activity", "activity", "counts"),
        SignalKind("ecg", "ECG", "beats", least_rate_hz=100, logged_as="beats", example_s=6),
        SignalKind("accel", "acceleration", "activity", "g", 1000, 10, axes=3, logged_as="counts"),
        SignalKind("ppg", "pulse wave", "beats", least_rate_hz=24, logged_as="beats", example_s=6),
    )
}
KINDS = tuple(SIGNALS)
TITLES = {name: kind.title for name, kind in SIGNALS.items()}
FEATURE_SIGNALS = tuple(name for name, kind in SIGNALS.items() if kind.yields == name)
WAVEFORMS = tuple(name for name, kind in SIGNALS.items() if kind.is_waveform)
BEAT_WAVEFORMS = tuple(name for name in WAVEFORMS if SIGNALS[name].yields == "beats")


def sources_of(signal: str) -> tuple[str, ...]:
    """Return the kinds that the core can have a signal from, the preferred one first."""
    others = [name for name, kind in SIGNALS.items() if kind.yields == signal != name]
    return (signal, *others, *(sources_of("beats") if signal == "heart_rate" else ()))


def choose_inputs(signals: Iterable[str], present: Collection[str]) -> dict[str, str]:
    """The kind that gives each signal, for those that any kind present gives."""
    sources = {signal: [k for k in sources_of(signal) if k in present] for signal in signals}
    return {signal: kinds[0] for signal, kinds in sources.items() if kinds}


def in_words(kinds: Iterable[str], joint: str = "and") -> str:
    *others, last = (TITLES[kind] for kind in dict.fromkeys(kinds))
    return f"{', '.join(others)} {joint} {last}" if others else last


def any_source_in_words(signals: Iterable[str]) -> str:
    return in_words((kind for signal in signals for kind in sources_of(signal)), "or")
