"""Fits a temporal network, or adapts one: once for final scoring and once for live scoring."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sleepwarp.data.arrays import Floats
from sleepwarp.data.network import Network, NetworkWeights
from sleepwarp.data.recipe import LabelledNight, Recipe, learnable
from sleepwarp.learning.classifier import START_SHARE, Fit, Learner, balancing_thresholds
from sleepwarp.learning.normalisation import fit_normalisation
from sleepwarp.learning.sequence.batches import NIGHTS_AT_ONCE, stream_batches
from sleepwarp.learning.sequence.layers import new_network

_STEPS_A_ROOT_EPOCH = 6  # 30 nights get about 1,000 steps, and 2,000 nights about 8,000
_LEAST_STEPS = 200
_WEIGHT_DECAY = 0.05
_ADAPTING_STEPS, _ADAPTING_RATE = 0.5, 0.3  # as shares of those for a new network
_JAX_BYTES = 400 << 20


def _fit(nights: Sequence[LabelledNight], recipe: Recipe) -> Fit:
    nights = [night for night in nights if learnable(night).any()]
    normalisation = fit_normalisation([night.rows for night in nights], recipe)
    if "hr_interval" in recipe.features:
        # One study has one pace, so its own SD would put any other pace off the scale.
        at = recipe.features.index("hr_interval")
        normalisation.centre[at], normalisation.spread[at], normalisation.shares[at] = 3, 3, 0
    start = new_network(recipe, normalisation, np.random.default_rng(recipe.network.seed))
    shares = _class_shares(nights, len(recipe.classes))
    largest = max(shares, key=lambda study: _epochs([n for n in nights if n.study == study]))
    offsets = {study: _offsets(own, shares[largest], recipe) for study, own in shares.items()}
    thresholds = balancing_thresholds(shares[largest], recipe.balance)
    start = replace(
        start,
        final=replace(start.final, thresholds=thresholds),
        live=start.live and replace(start.live, thresholds=thresholds),
    )
    return _trained(start, nights, recipe, offsets, adapts=False)


def _offsets(shares: Floats, reference: Floats, recipe: Recipe) -> Floats:
    """Log odds that account for a study's own shares of the classes, in training only.

    Without them the network takes any mark of a study, such as that it has beats, for a sign of
    that study's shares, and gives them to whoever has the mark.
    """
    ratios, asleep = np.log(shares / reference), np.array(recipe.classes) != "wake"
    of_sleep = np.log(shares[asleep].sum() / reference[asleep].sum())
    kept = np.where(asleep, recipe.network.sleep_offsets, recipe.network.wake_offset)
    return np.asarray(kept * (ratios - of_sleep))


def _adapt(nights: Sequence[LabelledNight], recipe: Recipe) -> Fit:
    assert recipe.start is not None
    assert recipe.start.network is not None
    offsets = {night.study: np.zeros(len(recipe.classes)) for night in nights}
    return _trained(recipe.start.network, nights, recipe, offsets, adapts=True)


def _trained(
    start: Network,
    nights: Sequence[LabelledNight],
    recipe: Recipe,
    offsets: dict[int, Floats],
    adapts: bool,
) -> Fit:
    from sleepwarp.learning.sequence.optimiser import Schedule, optimise

    by_size = _STEPS_A_ROOT_EPOCH * np.sqrt(_epochs(nights)) * (_ADAPTING_STEPS if adapts else 1)
    steps = recipe.network.steps or max(round(by_size), _LEAST_STEPS)
    rate = recipe.network.learning_rate
    schedule = (
        Schedule(steps, _ADAPTING_RATE * rate, 0, START_SHARE)
        if adapts
        else Schedule(steps, rate, _WEIGHT_DECAY)
    )
    deep = recipe.classes.index("deep") if "deep" in recipe.classes else None

    def train(weights: NetworkWeights, live: bool) -> NetworkWeights:
        random = np.random.default_rng([recipe.network.seed, 1 + live])
        batches = stream_batches(nights, recipe, start, live, offsets, steps, random)
        name = "live network" if live else "final network"
        return optimise(weights, batches, schedule, deep, name)

    final = train(start.final, live=False)
    live = train(start.live, live=True) if start.live and recipe.scores_live else None
    return Fit(replace(start, final=final, live=live), recipe.features, choices={"steps": steps})


def _epochs(nights: Sequence[LabelledNight]) -> int:
    return sum(int(learnable(night).sum()) for night in nights)


def _class_shares(nights: Sequence[LabelledNight], classes: int) -> dict[int, Floats]:
    """By study. Each class starts from one epoch, so that no share is 0."""
    counts = {night.study: np.ones(classes) for night in nights}
    for night in nights:
        counts[night.study] += np.bincount(night.truth[learnable(night)], minlength=classes)
    return {study: own / own.sum() for study, own in counts.items()}


def _peak_bytes(nights: Sequence[LabelledNight], recipe: Recipe) -> int:
    values = sum(len(night.truth) for night in nights) * len(recipe.features)
    at_once = values * min(NIGHTS_AT_ONCE / len(nights), 1) * (1 + len(nights[0].thinned))
    return _JAX_BYTES + round(max(4 * 8 * values, 8 * at_once))


SEQUENCE = Learner(_fit, _adapt, _peak_bytes, needs=("jax", "optax"), extra="network")
