"""Fits a temporal network, or adapts one: once for final scoring and once for live scoring."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sleepwarp.core.rows import view
from sleepwarp.data.arrays import Floats
from sleepwarp.data.network import Network, NetworkWeights
from sleepwarp.data.recipe import LabelledNight, Recipe, Thinning, learnable
from sleepwarp.data.stages import NO_CLASS
from sleepwarp.learning.classifier import START_SHARE, Fit, Learner, balancing_thresholds
from sleepwarp.learning.normalisation import fit_normalisation
from sleepwarp.learning.sequence.batches import NIGHTS_AT_ONCE, Schedule, stream_batches
from sleepwarp.learning.sequence.layers import new_network
from sleepwarp.reference.network import network_inputs, run_network

_STEPS_A_ROOT_EPOCH = 9  # 30 nights get about 1,500 steps, and 2,000 nights about 12,000
_LEAST_STEPS = 200
_WEIGHT_DECAY = 0.05
_ADAPTING_STEPS, _ADAPTING_RATE = 0.5, 0.3  # as shares of those for a new network
_JAX_BYTES = 400 << 20


def _fit(nights: Sequence[LabelledNight], recipe: Recipe) -> Fit:
    staged = [night for night in nights if learnable(night).any()]
    unstaged = [night for night in nights if not night.is_staged]
    normalisation = fit_normalisation([night.rows for night in (*staged, *unstaged)], recipe)
    if "hr_interval" in recipe.features:
        # One study has one pace, so its own SD would put any other pace off the scale.
        at = recipe.features.index("hr_interval")
        normalisation.centre[at], normalisation.spread[at], normalisation.shares[at] = 3, 3, 0
    start = new_network(recipe, normalisation, np.random.default_rng(recipe.network.seed))
    epochs = np.bincount([night.study for night in staged], [_epochs([one]) for one in staged])
    reference = _class_shares(staged, len(recipe.classes))[int(epochs.argmax())]
    thresholds = balancing_thresholds(reference, recipe.balance)
    start = replace(
        start,
        final=replace(start.final, thresholds=thresholds),
        live=start.live and replace(start.live, thresholds=thresholds),
    )
    labelled = []
    if unstaged:
        first = _trained(replace(start, live=None), staged, recipe, reference, "labelling ")
        labelled = [_labelled_by(first, night, recipe.labelling_interval_s) for night in unstaged]
    everyone = [night for night in (*staged, *labelled) if learnable(night).any()]
    choices = {"steps": float(_schedule(everyone, recipe).steps)}
    return Fit(_trained(start, everyone, recipe, reference), recipe.features, choices=choices)


def _adapt(nights: Sequence[LabelledNight], recipe: Recipe) -> Fit:
    assert recipe.start is not None
    assert recipe.start.network is not None
    network = _trained(recipe.start.network, nights, recipe, None)
    return Fit(network, recipe.features, choices={"steps": _schedule(nights, recipe).steps})


def _labelled_by(network: Network, night: LabelledNight, interval_s: int) -> LabelledNight:
    """Give an unstaged night the stages that the network finds in it at this pace of readings."""
    rows = night.rows
    for copy in night.thinned:
        if copy.how == Thinning(interval_s, "means"):
            rows = view(copy.rows(live=False).select(rows.names))
    scores = run_network(network.final, *network_inputs(network, rows))
    stages = np.argmax(scores + network.final.thresholds, axis=1)
    return replace(night, truth=np.where(rows.usable, stages, NO_CLASS))


def _schedule(nights: Sequence[LabelledNight], recipe: Recipe) -> Schedule:
    adapts, rate = recipe.start is not None, recipe.network.learning_rate
    by_size = _STEPS_A_ROOT_EPOCH * np.sqrt(_epochs(nights)) * (_ADAPTING_STEPS if adapts else 1)
    steps = recipe.network.steps or max(round(by_size), _LEAST_STEPS)
    if adapts:
        return Schedule(steps, _ADAPTING_RATE * rate, 0, START_SHARE)
    return Schedule(steps, rate, _WEIGHT_DECAY)


def _trained(
    start: Network,
    nights: Sequence[LabelledNight],
    recipe: Recipe,
    reference: Floats | None,
    purpose: str = "",
) -> Network:
    """Train the final and the live weights, for sleepers with the reference's shares of classes.

    Each study's offsets account for how its own shares differ. Without them the network takes any
    mark of a study, such as that it has beats, for a sign of that study's shares.
    """
    from sleepwarp.learning.sequence.optimiser import optimise

    offsets = {
        study: np.log(own / (own if reference is None else reference))
        for study, own in _class_shares(nights, len(recipe.classes)).items()
    }
    schedule = _schedule(nights, recipe)
    deep = recipe.classes.index("deep") if "deep" in recipe.classes else None

    def train(weights: NetworkWeights, live: bool) -> NetworkWeights:
        random = np.random.default_rng([recipe.network.seed, 1 + live])
        batches = stream_batches(nights, recipe, start, live, offsets, schedule.steps, random)
        name = f"{purpose or ('live ' if live else 'final ')}network"
        return optimise(weights, batches, schedule, deep, name)

    final = train(start.final, live=False)
    live = train(start.live, live=True) if start.live and recipe.scores_live else None
    return replace(start, final=final, live=live)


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


SEQUENCE = Learner(
    _fit, _adapt, _peak_bytes, needs=("jax", "optax"), extra="network", labels_nights=True
)
