"""Batches of augmented crops, streamed from the nights and their thinned copies."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sleepwarp.core.rows import view
from sleepwarp.data.arrays import Flags, Floats, Integers
from sleepwarp.data.features import FEATURES, signals_of
from sleepwarp.data.model import FORECAST_EPOCHS
from sleepwarp.data.network import Network
from sleepwarp.data.recipe import LabelledNight, Recipe, learnable
from sleepwarp.data.stages import NO_CLASS
from sleepwarp.reference.network import network_inputs
from sleepwarp.reference.normalisation import BASELINE_EPOCHS

Singles = NDArray[np.float32]

# Every batch has one shape, so that JAX compiles once.
CROPS, CROP_EPOCHS = 12, 256
NIGHTS_AT_ONCE = 128

_THINNED_SHARE = 0.5  # of the crops
_UNSTAGED_WEIGHT = 0.5  # a model's labels count for less than a scorer's
_WITHOUT_SIGNAL_SHARE = 0.5  # for each signal that the recipe says may be absent
_DROPOUT_SHARE, _LONGEST_DROPOUT_EPOCHS = 0.15, 120  # in which any signal is lost for a while
_LOST_FEATURE_SHARE = 0.05
# SDs of the random changes: to z-scores, and to the logs of their gain and of time.
_NOISE, _OFFSET, _BASELINE_OFFSET = 0.15, 0.2, 0.5
_GAIN, _STRETCH, _CLOCK = 0.2, 0.09, 0.2


@dataclass(frozen=True)
class Schedule:
    """AdamW, at a learning rate that warms up and then falls as a cosine.

    ``start_share`` of each target is what the starting weights say, so that they forget little.
    """

    steps: int
    learning_rate: float
    weight_decay: float
    start_share: float = 0.0


class Batch(NamedTuple):
    """Each array starts with crops by epochs, but for the last two."""

    inputs: Singles
    mask: Singles  # 1 where the epoch has a good signal
    targets: Singles  # each class's share; all 0 without a stage
    targets_ahead: Singles  # the same, of the epoch that a forecast is for
    offsets: Singles  # crops by classes: added to the outputs, in training only
    kept: Singles  # blocks by crops by channels: the dropout's gains


@dataclass(frozen=True, eq=False)
class _Copy:
    """A night as recorded or thinned, as the network reads it."""

    inputs: Singles
    present: Flags  # epochs by features
    good: Flags  # epochs by signals
    truth: Integers
    labelled: Integers  # the epochs that crops are centred on
    study: int
    is_staged: bool
    is_thinned: bool


def stream_batches(
    nights: Sequence[LabelledNight],
    recipe: Recipe,
    network: Network,
    live: bool,
    offsets: dict[int, Floats],
    steps: int,
    random: np.random.Generator,
) -> Iterator[Batch]:
    """Yield a batch a step. Only ``NIGHTS_AT_ONCE`` nights are in memory as inputs at any time."""
    turns = -(-len(nights) // NIGHTS_AT_ONCE)
    passes = 1 if turns == 1 else max(1, steps * CROPS // (16 * len(nights)))
    groups = [
        group
        for _ in range(passes)
        for group in np.array_split(random.permutation(len(nights)), turns)
    ]
    cropper = _Cropper(network, recipe, live, offsets, random)
    for group, own_steps in zip(groups, np.array_split(range(steps), len(groups)), strict=True):
        if not len(own_steps):
            continue
        copies, weights = zip(
            *(pair for at in group for pair in _copies(nights[at], network, live)), strict=True
        )
        # A study's share grows as the root of its size, so that a small one is not drowned.
        studies = [copy.study for copy in copies]
        shares = np.array(weights) / np.sqrt(np.bincount(studies, weights))[studies]
        shares *= [1 if copy.is_staged else _UNSTAGED_WEIGHT for copy in copies]
        shares /= shares.sum()
        for picks in random.choice(len(copies), (len(own_steps), CROPS), p=shares):
            yield cropper.batch([copies[at] for at in picks])


def _copies(night: LabelledNight, network: Network, live: bool) -> Iterator[tuple[_Copy, float]]:
    """Each copy, and how often to draw it. The slower a pace, the more there is to learn of it."""
    recorded = night.live if live else night.final
    assert recorded is not None
    intervals_s = [one.how.interval_s for one in night.thinned]
    slowness = np.log2([1 + interval_s for interval_s in intervals_s])
    slowness /= list(map(intervals_s.count, intervals_s))
    shares = [1 - _THINNED_SHARE, *(_THINNED_SHARE * slowness / (slowness.sum() or 1))]
    labelled = np.flatnonzero(learnable(night))
    all_rows = [recorded.rows, *(one.rows(live) for one in night.thinned)]
    for at, (core_rows, share) in enumerate(zip(all_rows, shares, strict=True)):
        rows = view(core_rows.select(night.rows.names), live)
        inputs = network_inputs(network, rows, live)[0].astype(np.float32)
        present = np.isfinite(rows.values[:, list(map(rows.names.index, network.features))])
        good = np.column_stack([rows.qualities[s] == "good" for s in signals_of(network.features)])
        copy = _Copy(
            inputs, present, good, night.truth, labelled, night.study, night.is_staged, at > 0
        )
        yield copy, len(labelled) * share / sum(shares)


class _Cropper:
    def __init__(
        self,
        network: Network,
        recipe: Recipe,
        live: bool,
        offsets: dict[int, Floats],
        random: np.random.Generator,
    ) -> None:
        self._live, self._offsets, self._random = live, offsets, random
        signals = signals_of(network.features)
        self._signal_of = np.array([signals.index(FEATURES[n].signal) for n in network.features])
        self._flagged = list(map(network.features.index, network.flags))
        self._optional = np.isin(signals, recipe.optional_signals)
        self._by_night = network.normalisation.shares
        classes = len(recipe.classes)
        self._one_hot = np.eye(classes + 1, classes, dtype=np.float32)  # NO_CLASS is the last row
        self._noise = random.normal(0, _NOISE, (64 * CROP_EPOCHS, len(network.features)))
        weights = network.live if live and network.live else network.final
        self._kept_shape = len(weights.blocks), CROPS, len(weights.stem.bias)
        self._dropout, self._offset_gain = recipe.network.dropout, recipe.network.study_offsets

    def batch(self, copies: Sequence[_Copy]) -> Batch:
        inputs = np.zeros((CROPS, CROP_EPOCHS, copies[0].inputs.shape[1]), np.float32)
        mask = np.zeros((CROPS, CROP_EPOCHS), np.float32)
        truth = np.full((2, CROPS, CROP_EPOCHS), NO_CLASS)
        for crop, copy in enumerate(copies):
            epochs = self._epochs(copy)
            good, own = self._good_signals(copy.good[epochs]), slice(len(epochs))
            inputs[crop, own], mask[crop, own] = self._inputs(copy, epochs, good), good.any(axis=1)
            padded = np.append(copy.truth, [NO_CLASS] * FORECAST_EPOCHS)
            truth[:, crop, own] = padded[epochs], padded[epochs + FORECAST_EPOCHS]
        now, ahead = self._one_hot[truth] * mask[..., None]
        # Thinning takes away what tells one study's sleepers from another's, so all of it applies.
        gains = [[1 if copy.is_thinned else self._offset_gain] for copy in copies]
        offsets = np.multiply(
            [self._offsets[copy.study] for copy in copies], gains, dtype=np.float32
        )
        kept = (self._random.random(self._kept_shape) >= self._dropout) / (1 - self._dropout)
        return Batch(inputs, mask, now, ahead, offsets, kept.astype(np.float32))

    def _epochs(self, copy: _Copy) -> Integers:
        """A stretch around a labelled epoch, a little faster or slower than it was."""
        step = np.exp(self._random.normal(0, _STRETCH))
        middle, length = copy.labelled[self._random.integers(len(copy.labelled))], len(copy.inputs)
        first = max(min(middle - step * CROP_EPOCHS / 2, length - step * CROP_EPOCHS), 0)
        epochs = (first + step * np.arange(CROP_EPOCHS)).astype(np.int64)
        return np.asarray(epochs[epochs < length])

    def _good_signals(self, good: Flags) -> Flags:
        random, signals = self._random, good.shape[1]
        kept = good & ~(self._optional & (random.random(signals) < _WITHOUT_SIGNAL_SHARE))
        kept = kept if kept.any() else good
        if random.random() < _DROPOUT_SHARE:
            first, length = random.integers([len(good), _LONGEST_DROPOUT_EPOCHS])
            kept[first : first + length, random.random(signals) < 0.5] = False
        return np.asarray(kept)

    def _inputs(self, copy: _Copy, epochs: Integers, good: Flags) -> Floats:
        random, count = self._random, len(self._signal_of)
        present = copy.present[epochs] & good[:, self._signal_of]
        gain, offset, baseline = random.normal(size=(3, count))
        z_scores = copy.inputs[epochs, :count] * np.exp(_GAIN * gain) + _OFFSET * offset
        z_scores += self._noise[random.integers(len(self._noise) - CROP_EPOCHS) :][: len(epochs)]
        if self._live:  # a night starts from the cohort's baseline, which is never the wearer's
            fading = BASELINE_EPOCHS / (BASELINE_EPOCHS + epochs)
            z_scores += np.outer(fading, _BASELINE_OFFSET * baseline * self._by_night)
        z_scores *= present & (random.random(count) >= _LOST_FEATURE_SHARE)
        clock = (epochs * np.exp(random.normal(0, _CLOCK))).astype(np.int64)
        times = copy.inputs[np.minimum(clock, len(copy.inputs) - 1), count + len(self._flagged) :]
        return np.hstack([z_scores, present[:, self._flagged], times])
