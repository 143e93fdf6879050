"""Beats in a pulse wave (PPG): the core's detector, offline and in floats.

The wave is brought to 25 Hz and differentiated. Each second is weighed for evidence of a pulse,
and where there is one, each peak of the slope is compared with a sure pulse nearby.
"""

from dataclasses import dataclass, field

import numpy as np

from sleepwarp.data.arrays import Array, Floats

_RATE_HZ = 25
_PAD = 2 * _RATE_HZ  # samples of no slope on each side, so that every window is whole
_MARGIN = 12  # samples that a second's window reaches into its neighbours
_TOP = 5  # the place of the steepest point in a shape of 16 samples
_LEAST_UPSTROKE = 6  # in counts: a pulse of about five
_MOST, _SURE = 12, 8  # evidence of one second
_SECONDS_AHEAD = 5


@dataclass
class _Second:
    polarity: int
    height: float = 0
    shape: Floats = field(default_factory=lambda: np.zeros(16))
    repetition: float = -_MOST
    asymmetry: float = -_MOST

    @property
    def evidence(self) -> float:
        return min(self.repetition, self.asymmetry)


def find_pulses(counts: Array, rate_hz: float) -> Floats:
    """Return the seconds from the first sample to each upstroke of one unbroken stretch."""
    changes, has_edge = _without_steps(np.pad(_changes(counts, rate_hz), _PAD))
    drift = np.convolve(changes, np.ones(_RATE_HZ) / _RATE_HZ, "same")
    slopes = np.convolve(changes, [1, 2, 1], "same") - 4 * drift
    seconds = _weigh(slopes, has_edge, int(np.ceil(len(counts) / rate_hz)))
    places = np.array(_select(slopes, seconds)) - _PAD
    return np.asarray(places / _RATE_HZ - 0.5 / rate_hz)


def _changes(counts: Array, rate_hz: float) -> Floats:
    """Average the samples, each held until the next, over 40 ms, and take the differences."""
    area = np.append(0, np.cumsum(counts - np.float64(counts[0])))
    edges = np.arange(0, len(counts) + 1e-9, rate_hz / _RATE_HZ)
    means = np.diff(np.interp(edges, np.arange(len(area)), area)) * _RATE_HZ / rate_hz
    return np.asarray(np.diff(means, prepend=means[:1]))


def _without_steps(changes: Floats) -> tuple[Floats, Array]:
    """Remove steps of the level, and mark the square edges that remain."""
    kept, has_edge, steepest = changes.tolist(), np.zeros(len(changes), bool), 0.0
    for at in range(3, len(kept) - 3):
        earlier, before, first, second, after, later, last = kept[at - 3 : at + 4]
        jump = abs(first + second - before - after)
        uneven = (
            abs(earlier - before) + abs(before - after) + abs(after - later) + abs(later - last)
        )
        is_step = jump > 8 * uneven or (jump > 3 * uneven and jump > 2 * steepest)
        if is_step:
            kept[at - 1], kept[at] = before, after
        steepest = max(steepest * 63 / 64, abs(before + kept[at - 1]))
        has_edge[at] = not is_step and jump > max(32 * (abs(before) + abs(after)), steepest / 2)
    return np.array(kept), has_edge


def _skew(values: Floats) -> float:
    return float(100 * np.sum(values**3) / (np.sum(np.abs(values) ** 3) or 1))


def _upstrokes(slopes: Floats, first: int, polarity: int) -> list[int]:
    near = polarity * slopes[first - 1 : first + _RATE_HZ + 1]
    is_peak = (near[1:-1] > near[:-2]) & (near[1:-1] >= near[2:]) & (near[1:-1] >= _LEAST_UPSTROKE)
    return [first + int(at) for at in np.flatnonzero(is_peak)]


def _shape(slopes: Floats, at: int) -> Floats:
    """Sample the slopes from the top of a parabola through the peak, in shares of its height."""
    near = np.clip(slopes[at - 6 : at + 12] / slopes[at], -4, 4)
    offset = (1 - near[5]) / (2 - near[5] - near[7]) - 0.5
    return np.asarray(np.interp(np.arange(1, 17) + offset, np.arange(18), near))


def _similarity(one: Floats, other: Floats) -> float:
    return float(100 * max(float(one @ other), 0) ** 2 / ((one @ one) * (other @ other)))


def _asymmetry(window: Floats) -> float:
    """Weigh the skews of a window of slopes whose upstrokes are positive."""
    levels = np.cumsum(window)
    of_slopes, of_levels = _skew(window), _skew(levels - levels.mean())
    roundness = min(76 - _skew(-np.diff(window)), 88 - of_levels)
    return max(of_slopes - 26, min(max(of_slopes, 0) + of_levels - 30, roundness))


def _weigh(slopes: Floats, has_edge: Array, count: int) -> list[_Second]:
    seconds = [_Second(0), _Second(0)]
    recent_skew = known_skew = 0.0
    for first in range(_PAD, _PAD + count * _RATE_HZ, _RATE_HZ):
        window = slopes[first - _MARGIN : first + _RATE_HZ + _MARGIN]
        levels, steepest = np.cumsum(window), np.abs(window).max()
        skew = _skew(window) + 1.25 * _skew(levels - levels.mean())
        recent_skew = 0.75 * recent_skew + (skew if steepest >= _LEAST_UPSTROKE else 0)
        second = _Second(polarity := 1 if recent_skew + known_skew >= 0 else -1)
        is_smooth = 3 * window[1:] @ window[:-1] > window @ window
        if is_smooth and (peaks := _upstrokes(slopes, first, polarity)):
            tallest = peaks[int(np.argmax(polarity * slopes[peaks]))]
            second.height, second.shape = abs(slopes[tallest]), _shape(slopes, tallest)
            if not has_edge[first : first + _RATE_HZ].any() and second.shape[_TOP + 2] >= -0.7:
                second.asymmetry = np.clip(_asymmetry(polarity * window), -_MOST, _MOST)
            for earlier in seconds[-2:]:
                if earlier.height and earlier.polarity == polarity:
                    repetition = min(_similarity(second.shape, earlier.shape) - 80, _MOST)
                    second.repetition = max(second.repetition, repetition)
                    if earlier is seconds[-1]:
                        earlier.repetition = max(earlier.repetition, repetition)
        if is_smooth and second.height < steepest / 2 and seconds[-1].evidence > 0:
            second.repetition = second.asymmetry = 0  # between the beats of a slow heart
        known_skew = np.clip(known_skew + polarity * max(second.evidence, 0), -200, 200)
        seconds.append(second)
    return seconds[2:]


def _select(slopes: Floats, seconds: list[_Second]) -> list[float]:
    """Return the beats' places in the slopes, between samples."""
    beats = [float(_PAD)]  # not a beat: none may come sooner after the start
    belief, interval, has_beat = 0.0, 0.0, False
    example: _Second | None = None
    for number, second in enumerate(seconds):
        coming = seconds[number : number + 1 + _SECONDS_AHEAD]
        own, ahead = second.evidence, sum(one.evidence for one in coming[1:])
        is_clear = own >= -8 and belief + own + ahead > 0
        has_ended = own == -_MOST and ahead <= -48
        if not (is_clear or (belief > -20 and not has_ended) or ahead > 42):
            example, has_beat = None, False
        elif sure := next((one for one in coming if one.evidence >= _SURE), None):
            has_beat &= example is not None and example.polarity == sure.polarity
            example = sure
        belief = np.clip(belief + own, -48, 60)
        if example is None:
            continue
        for at in _upstrokes(slopes, _PAD + number * _RATE_HZ + 2, example.polarity):
            place = at + _centroid(slopes[at - 3 : at + 4] / slopes[at])
            since = place - beats[-1]
            is_due = has_beat and abs(since - interval) < interval * 3 / 16
            if (
                abs(since) >= 7
                and abs(slopes[at]) >= example.height / (8 if has_beat else 2)
                and _stands_out(slopes, at, example, interval or 20)
                and _resembles(slopes, at, example, is_clear, is_due)
            ):
                if has_beat and since <= 2 * _RATE_HZ:
                    interval = (3 * interval + min(since, 1.25 * interval)) / 4 or since
                beats.append(place)
                has_beat = True
    return beats[1:]


def _centroid(peak: Floats) -> float:
    """Of the part of a peak of seven samples that is above 3/8 of its height, from its middle."""
    places = np.arange(-6, 7) / 2
    weights = np.interp(places, np.arange(-3, 4), peak) - 0.375
    for side in (weights[6:], weights[6::-1]):
        side *= np.logical_and.accumulate(side > 0)
    return float(np.clip(places @ weights / weights.sum(), -1.5, 1.5))


def _stands_out(slopes: Floats, at: int, example: _Second, interval: float) -> bool:
    reach = max(10, int(0.74 * interval))
    before = slopes[at - 1 : at - 11 : -1] / slopes[at]
    after = slopes[at + 1 : at + reach + 1] / slopes[at]
    dicrotic = np.array([example.shape[_TOP + lag - 1 :][:3].max() for lag in range(6, 11)])
    return bool(
        (before[:5] < 1).all()
        and (after[:5] <= 1).all()
        and (before[5:] * np.clip(dicrotic + 0.22, 0.22, 0.81) <= 1).all()
        and (after[5:] * 0.5625 <= 1).all()
    )


def _resembles(slopes: Floats, at: int, example: _Second, is_clear: bool, is_due: bool) -> bool:
    shape, size = _shape(slopes, at), abs(slopes[at]) / example.height
    if size > 4:
        needed = 88 if is_clear or is_due else np.inf
    elif is_due:
        needed = 10
    elif size >= 0.2:
        needed = 15 if is_clear else 80
    else:
        needed = 56 if is_clear else np.inf
    rises = shape[_TOP - 2 : _TOP + 3].sum() >= (0.29 if is_due else 0.78)
    return bool(rises and _similarity(shape[:12], example.shape[:12]) >= needed)
