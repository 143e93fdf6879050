"""Picks features. Each method returns columns of the examples, which have one input a feature."""

from collections.abc import Sequence

import numpy as np
from scipy.stats import rankdata

from sleepwarp.data.arrays import Floats
from sleepwarp.learning.linear.examples import Examples
from sleepwarp.learning.linear.ranking import absolute_correlations, anova_f, asmd, explained_share
from sleepwarp.model.blob_writer import MOST_FEATURES
from sleepwarp.scoring.metrics import confusion, kappa

_CORRELATION_LIMITS = np.linspace(0, 1, 101)


def select(examples: Examples) -> list[int]:
    recipe = examples.recipe
    if recipe.selection == "none":
        return list(range(examples.inputs.shape[1]))
    if recipe.selection in ("asmd", "anova"):
        power = (asmd if recipe.selection == "asmd" else anova_f)(examples.inputs, examples.truth)
        return sorted(np.argsort(-power, kind="stable")[: recipe.selection_count].tolist())
    methods = {"mahal": mahal, "forward": forward_search, "cfs": cfs, "cfs-two-round": cfs}
    return sorted(methods[recipe.selection](examples))


class Trials:
    """Scores the examples with the discriminant of some of their columns."""

    def __init__(self, examples: Examples) -> None:
        self._examples = examples
        self._scatter = examples.scatter()
        self._priors = examples.priors_of(examples)
        self._by_column = np.ascontiguousarray(examples.inputs.T)

    def scores(self, columns: Sequence[int]) -> Floats:
        weights, bias = self._scatter.solve(min(self._examples.recipe.shrinkages), columns)
        return np.asarray((weights @ self._by_column[columns]).T + bias + self._priors)

    def kappa(self, columns: Sequence[int]) -> float:
        decided = self.scores(columns).argmax(axis=1)
        return kappa(confusion(self._examples.truth, decided, self._examples.classes)) or 0.0


def mahal_scores(distances: Floats, correlations: Floats) -> Floats:
    """Step 4 of Foussier et al. (2013), with its two loops counted and not run.

    A feature passes a limit of correlation if no feature at least as distant reaches that limit.
    """
    rivals = (distances >= distances[:, None]) & ~np.eye(len(distances), dtype=bool)
    strongest = np.where(rivals, correlations, -1).max(axis=1)
    limits_passed = (strongest[:, None] < _CORRELATION_LIMITS).mean(axis=1)
    return np.asarray((distances[:, None] > np.unique(distances)).mean(axis=1) * limits_passed)


def mahal(examples: Examples) -> list[int]:
    spearman = absolute_correlations(rankdata(examples.inputs, axis=0))
    scores = mahal_scores(asmd(examples.inputs, examples.truth), spearman)
    ranked: list[int] = np.argsort(-scores, kind="stable").tolist()
    sizes = {int(np.sum(scores >= score)) for score in scores if score > 0}
    short_lists = [ranked[:size] for size in sorted(sizes) if size <= MOST_FEATURES]
    return max(short_lists, key=Trials(examples).kappa, default=ranked[:1])


def forward_search(examples: Examples) -> list[int]:
    """Adds the feature that gives the highest kappa until none is left, and keeps the best list."""
    trials, rest = Trials(examples), list(range(examples.inputs.shape[1]))
    chosen: list[int] = []
    kappas = []
    while rest and len(chosen) < MOST_FEATURES:
        tried = [trials.kappa([*chosen, column]) for column in rest]
        chosen.append(rest.pop(int(np.argmax(tried))))
        kappas.append(max(tried))
    return chosen[: int(np.argmax(kappas)) + 1]


def cfs(examples: Examples) -> list[int]:
    """Hall's correlation-based selection: adds features for as long as the merit rises."""
    relevance = np.sqrt(explained_share(examples.inputs, examples.truth))
    redundancy = absolute_correlations(examples.inputs)
    np.fill_diagonal(redundancy, 1)
    chosen: list[int] = []
    merit = -1.0
    while len(chosen) < min(len(relevance), MOST_FEATURES):
        overlap = redundancy[np.ix_(chosen, chosen)].sum() + 2 * redundancy[chosen].sum(axis=0) + 1
        merits = (relevance[chosen].sum() + relevance) / np.sqrt(overlap)
        merits[chosen] = -1
        if merits.max() <= merit:
            break
        chosen.append(int(merits.argmax()))
        merit = merits.max()
    return chosen
