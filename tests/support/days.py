"""Made-up days of wear around the clock, an epoch a value."""

import numpy as np

from sleepwarp import Night, Signal

HOUR = 120
# The share of epochs with a movement, the mean of its counts, and the pulse.
_DOINGS = {
    "up": (0.85, 600, 82),
    "desk": (0.4, 400, 76),
    "still": (0.02, 200, 80),  # awake in a chair
    "asleep": (0.05, 200, 57),
    "table": (0.004, 150, np.nan),
    "gap": (np.nan, 0, np.nan),
}


def counts_and_pulse(plan, seed=0):
    """The plan is such as "up 8, asleep 7.5", in hours."""
    random, counts, pulse = np.random.default_rng(seed), [], []
    for doing, hours in map(str.split, plan.split(",")):
        (share, size, rate), epochs = _DOINGS[doing], round(float(hours) * HOUR)
        moves = random.random(epochs) < share
        counts.append(np.ceil(moves * random.gamma(2, size / 2, epochs)) + 0 * share)
        pulse.append(np.round(rate + random.normal(0, 2.5, epochs), 2))
    return np.concatenate(counts), np.concatenate(pulse)


def made_up_days(plan, kinds=("heart_rate", "activity"), start=None, seed=0):
    counts, pulse = counts_and_pulse(plan, seed)
    each_second = np.repeat(pulse, 30) + np.resize([0, 1, 2, 1, 0, -1, -2], 30 * len(pulse))
    signals = {
        "heart_rate": Signal("heart_rate", each_second, 1),
        "activity": Signal("activity", counts, 1 / 30),
    }
    return Night(tuple(signals[kind] for kind in kinds), "days", start)
