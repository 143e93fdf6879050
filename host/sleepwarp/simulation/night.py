"""A made-up night, for the demo and for tests. It says nothing about accuracy."""

import secrets
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sleepwarp.arguments import check_types
from sleepwarp.data.arrays import Floats
from sleepwarp.data.night import Night, Signal, check_duration
from sleepwarp.data.signals import KINDS
from sleepwarp.data.stages import EPOCH_S, Hypnogram
from sleepwarp.errors import SleepwarpError, one_of
from sleepwarp.simulation.body import simulate_signal

_RATE_HZ = 25
_COUNTS_PER_DEPTH = 300


@dataclass(frozen=True)
class _Pattern:
    breath_s: float
    depth: float
    irregularity: float  # SD of the log of a breath's length; depth varies half as much again
    movements_per_epoch: float


_PATTERNS = {
    "wake": _Pattern(3.7, 1.3, 0.22, 0.4),
    "n2": _Pattern(4.2, 1.0, 0.06, 0.01),
    "n3": _Pattern(4.3, 1.0, 0.03, 0.0),
    "rem": _Pattern(3.9, 0.8, 0.11, 0.02),
}


@check_types
def simulate_night(
    hours: float = 8.0, seed: int | None = 0, kinds: Sequence[str] = ("resp",)
) -> Night:
    """Simulate a night, for demonstrations and tests. It says nothing about accuracy.

    Parameters
    ----------
    hours : float, optional
        Its length, which is rounded to whole 30-s epochs.
    seed : int or None, optional
        The same seed gives the same night, and None a new one. A seed's signals belong together.
    kinds : sequence of str, optional
        The kinds of `Signal` to make. Breathing is a belt's, as 12-bit counts at 25 Hz.

    Returns
    -------
    Night
        Marked as simulated, with the simulated stages as its hypnogram.

    Raises
    ------
    SleepwarpError
        If a kind is unknown, the seed is negative, or the length is not from 30 s to 31 days.

    Examples
    --------
    >>> night = sleepwarp.simulate_night(hours=1, kinds=["heart_rate", "activity"])
    >>> night.kinds, len(night.hypnogram.labels)
    (('heart_rate', 'activity'), 120)
    """
    check_duration(hours * 3600)
    epochs = round(hours * 3600 / EPOCH_S)
    if epochs == 0:
        raise SleepwarpError("a simulated night must last at least one 30-s epoch")
    if seed is not None and seed < 0:
        raise SleepwarpError(f"seed must be 0 or more, not {seed}")
    seed = secrets.randbits(32) if seed is None else seed
    random = np.random.default_rng(seed)
    labels = _stages(epochs, random)
    wave = _breathing(labels, random) + _movements(labels, random)
    counts = wave * _COUNTS_PER_DEPTH + random.normal(0, 4, len(wave))
    values = np.clip(np.rint(counts), -2048, 2047).astype(np.int16)
    breathing = Signal("resp", values, _RATE_HZ, "Resp chest")
    return Night(
        signals=tuple(
            breathing
            if one_of(kind, KINDS, "the kind") == "resp"
            else simulate_signal(kind, labels, seed)
            for kind in kinds
        ),
        name="simulated night",
        hypnogram=Hypnogram(
            np.arange(0, epochs * EPOCH_S, EPOCH_S, dtype=np.float64), tuple(labels)
        ),
        simulated=True,
    )


def _stages(epochs: int, random: np.random.Generator) -> list[str]:
    labels = ["wake"] * min(int(random.integers(25, 45)), epochs // 4)
    cycle = 0
    while len(labels) < epochs:
        deep, rem = max(60 - 18 * cycle, 1), min(20 + 10 * cycle, 60)
        for label, typical in (("n2", 40), ("n3", deep), ("n2", 35), ("rem", rem), ("wake", 12)):
            labels += [label] * round(typical * random.uniform(0.6, 1.4))
        cycle += 1
    morning = min(20, epochs // 8)
    return labels[: epochs - morning] + ["wake"] * morning


def _breathing(labels: list[str], random: np.random.Generator) -> Floats:
    starts_s, depths = [0.0], [1.0]
    while starts_s[-1] < len(labels) * EPOCH_S:
        pattern = _PATTERNS[labels[int(starts_s[-1] // EPOCH_S)]]
        starts_s.append(starts_s[-1] + pattern.breath_s * random.lognormal(0, pattern.irregularity))
        depths.append(pattern.depth * random.lognormal(0, 1.5 * pattern.irregularity))
    time_s = np.arange(len(labels) * EPOCH_S * _RATE_HZ) / _RATE_HZ
    phase = np.interp(time_s, starts_s, np.arange(len(starts_s)))
    return np.asarray(np.array(depths)[phase.astype(int)] * (1 - np.cos(2 * np.pi * phase)) - 1)


def _movements(labels: list[str], random: np.random.Generator) -> Floats:
    shifts = np.zeros((len(labels), EPOCH_S * _RATE_HZ))
    for epoch, label in enumerate(labels):
        if random.random() < _PATTERNS[label].movements_per_epoch:
            length = int(random.integers(3 * _RATE_HZ, 10 * _RATE_HZ))
            first = int(random.integers(shifts.shape[1] - length))
            shifts[epoch, first : first + length] = random.normal(0, 1.5) * np.hanning(length)
    return shifts.ravel()
