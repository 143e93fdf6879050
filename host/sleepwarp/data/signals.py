"""The kinds of signal, and which can stand in for which."""

from collections.abc import Collection, Iterable

# A kind's position is its slw_signal_t. Features belong to the first five.
KINDS = ("resp", "beats", "heart_rate", "spo2", "activity", "ecg", "accel")
FEATURE_SIGNALS = KINDS[:5]

TITLES = {
    "resp": "breathing",
    "beats": "heartbeats",
    "heart_rate": "heart rate",
    "spo2": "SpO2",
    "activity": "activity",
    "ecg": "ECG",
    "accel": "acceleration",
}

_STAND_INS = {"beats": ("ecg",), "heart_rate": ("beats", "ecg"), "activity": ("accel",)}


def sources_of(signal: str) -> tuple[str, ...]:
    """The kinds that the core can have it from, the preferred one first."""
    return (signal, *_STAND_INS.get(signal, ()))


def choose_inputs(signals: Iterable[str], present: Collection[str]) -> dict[str, str]:
    """The kind that gives each signal, for those that any kind present gives."""
    sources = {signal: [k for k in sources_of(signal) if k in present] for signal in signals}
    return {signal: kinds[0] for signal, kinds in sources.items() if kinds}


def in_words(kinds: Iterable[str], joint: str = "and") -> str:
    *others, last = (TITLES[kind] for kind in dict.fromkeys(kinds))
    return f"{', '.join(others)} {joint} {last}" if others else last


def any_source_in_words(signals: Iterable[str]) -> str:
    return in_words((kind for signal in signals for kind in sources_of(signal)), "or")
