"""Tunes a classifier on subjects that it holds out of the training nights."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import minimize_scalar

from sleepwarp.data.arrays import Floats, Integers
from sleepwarp.learning.classifier import balancing_thresholds
from sleepwarp.learning.linear.examples import Examples
from sleepwarp.learning.linear.solvers import solve
from sleepwarp.reference.discriminant import decide
from sleepwarp.scoring.metrics import confusion, kappa

_MOST_INNER_FOLDS = 10
_GAINS = 0.1, 1.5
_OFFSETS = np.linspace(-3, 3, 61)  # nats
_NEIGHBOURS = np.hanning(9) / np.hanning(9).sum()
_ROUNDS = 2


@dataclass(frozen=True, eq=False)
class Tuning:
    shrinkage: float
    gain: float  # on the whole score: it calibrates the probabilities, and changes no stage
    thresholds: Floats


def tune(examples: Examples) -> Tuning:
    """Pick shrinkage and gain by log loss, and then thresholds."""
    tuning = _by_held_out_subjects(examples)
    if not examples.recipe.balance:
        return tuning
    shares = np.bincount(examples.truth, minlength=examples.classes).astype(np.float64)
    shift = tuning.gain * balancing_thresholds(shares, examples.recipe.balance)
    return replace(tuning, thresholds=tuning.thresholds + shift)


def _by_held_out_subjects(examples: Examples) -> Tuning:
    recipe, none = examples.recipe, np.zeros(examples.classes)
    shrinkages = recipe.shrinkages if recipe.classifier == "discriminant" else (0.0,)
    folds = examples.subjects % _MOST_INNER_FOLDS
    held_out = [folds == k for k in np.unique(folds)]
    held_out = [out for out in held_out if len(np.unique(examples.truth[~out])) == examples.classes]
    has_choice = len(shrinkages) > 1 or recipe.tune_thresholds or recipe.calibrates
    if not held_out or not has_choice:  # with nobody to hold out, play safe
        return Tuning(max(shrinkages), 1.0, none)
    parts = [_scores(examples.where(~out), examples.where(out), shrinkages) for out in held_out]
    scores = np.concatenate(parts, axis=1)
    truth = np.concatenate([examples.truth[out] for out in held_out])
    gains = [_best_gain(one, truth) if recipe.calibrates else 1.0 for one in scores]
    best = int(
        np.argmin([_log_loss(gain * one, truth) for gain, one in zip(gains, scores, strict=True)])
    )
    thresholds = (
        best_thresholds(gains[best] * scores[best], truth) if recipe.tune_thresholds else none
    )
    return Tuning(shrinkages[best], gains[best], thresholds)


def best_thresholds(scores: Floats, truth: Integers) -> Floats:
    """Find the thresholds that maximise kappa, a class at a time.

    Kappa is smoothed over the offsets, as its own peak is mostly luck.
    """
    classes = scores.shape[1]
    thresholds = np.zeros(classes)
    for _ in range(_ROUNDS if classes > 2 else 1):
        for k in range(1, classes):
            trials = np.tile(thresholds, (len(_OFFSETS), 1))
            trials[:, k] = _OFFSETS
            kappas = [kappa(confusion(truth, decide(scores, t), classes)) or 0 for t in trials]
            padded = np.pad(kappas, len(_NEIGHBOURS) // 2, mode="edge")
            smoothed = np.convolve(padded, _NEIGHBOURS, mode="valid")
            # Among equals, such as for classes that never overlap, the least offset wins.
            thresholds[k] = _OFFSETS[np.argmax(smoothed - 1e-9 * np.abs(_OFFSETS))]
    return thresholds


def _scores(train: Examples, test: Examples, shrinkages: Sequence[float]) -> Floats:
    """Shrinkages by epochs by classes."""
    priors = train.priors_of(test)
    return np.array(
        [test.inputs @ one.weights.T + one.bias + priors for one in solve(train, shrinkages)]
    )


def _log_loss(scores: Floats, truth: Integers) -> float:
    by_class = np.ascontiguousarray(scores.T)
    below_best = by_class - by_class.max(axis=0)
    return float(
        np.log(np.exp(below_best).sum(axis=0)).sum()
        - below_best[truth, np.arange(len(truth))].sum()
    )


def _best_gain(scores: Floats, truth: Integers) -> float:
    found = minimize_scalar(
        lambda gain: _log_loss(gain * scores, truth), bounds=_GAINS, options={"xatol": 0.01}
    )
    return round(float(found.x), 2)
