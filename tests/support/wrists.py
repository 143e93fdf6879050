"""What a simulated wrist shows the band's chips, and the same samples for the host."""

import numpy as np

from sleepwarp.core.stream import Feed, Stream
from sleepwarp.simulation.body import pulse_wave

LIGHT_HZ, MOVEMENT_HZ = 50, 25
SETTLING_SAMPLES = 2  # of the accelerometer, which its driver drops
# The share of 10-s spans with a movement, and the pulse.
_DOINGS = {"up": (0.6, 82), "asleep": (0.02, 57)}


def wrist(plan, clock=1.0, level=120_000):
    """Return beat times, light and x, y, z in mg, for a plan in minutes such as "up 5, asleep 20".

    The chips sample so many times as fast as they should.
    """
    random, spans = np.random.default_rng(0), []
    for doing, minutes in map(str.split, plan.split(",")):
        spans += [_DOINGS[doing]] * round(6 * float(minutes))
    shares, pulses = np.repeat(spans, 10, axis=0).T
    seconds = np.arange(len(pulses))
    phase = (
        np.cumsum(pulses * (1 + 0.04 * np.sin(1.5 * seconds) + 0.03 * np.sin(seconds / 40))) / 60
    )
    beat_s = np.interp(np.arange(2, phase[-1] - 1), phase, seconds)
    wave = pulse_wave(beat_s, len(seconds), LIGHT_HZ * clock)
    light = np.rint(level * random.normal(1 - 0.006 * wave, 3e-5))
    moves = np.repeat(random.random(len(spans)), 10) < shares
    at_s = np.arange(round(len(seconds) * MOVEMENT_HZ * clock)) / (MOVEMENT_HZ * clock)
    swing = 200 * moves[at_s.astype(int)] * np.sin(7 * at_s)
    movement = np.rint(random.normal(swing[:, None] + [0, -600, 800], 2))
    return beat_s, light.astype("<i4"), movement.astype("<i4")


def host_feed(light, movement, epochs):
    """As from a band whose chips fell silent after these samples, in a night of so many epochs."""
    axes = movement[SETTLING_SAMPLES:].ravel()
    seconds = 30 * epochs
    streams = (
        Stream("accel", 1000 * MOVEMENT_HZ, (axes, seconds * MOVEMENT_HZ * 3 - len(axes))),
        Stream("ppg", 1000 * LIGHT_HZ, (light, seconds * LIGHT_HZ - len(light))),
    )
    return Feed(streams, seconds)
