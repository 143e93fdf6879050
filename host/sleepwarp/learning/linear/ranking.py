"""How well each feature alone tells the classes apart."""

import numpy as np

from sleepwarp.data.arrays import Floats, Integers

_TINY = 1e-12  # so that a constant feature scores 0


def _class_means(values: Floats, truth: Integers) -> tuple[Floats, Integers]:
    classes, counts = np.unique(truth, return_counts=True)
    return np.array([values[truth == k].mean(axis=0) for k in classes]), counts


def asmd(values: Floats, truth: Integers) -> Floats:
    """The absolute standardised mean difference, between the two classes furthest apart."""
    means, _ = _class_means(values, truth)
    return np.asarray(np.ptp(means, axis=0) / (values.std(axis=0, ddof=1) + _TINY))


def explained_share(values: Floats, truth: Integers) -> Floats:
    """Of each feature's variance. With two classes, the square of its correlation with them."""
    means, counts = _class_means(values, truth)
    between = counts @ (means - values.mean(axis=0)) ** 2 / len(values)
    return np.asarray(between / (values.var(axis=0) + _TINY))


def anova_f(values: Floats, truth: Integers) -> Floats:
    share, classes = explained_share(values, truth), len(np.unique(truth))
    return share / (1 - share) * (len(values) - classes) / (classes - 1)


def absolute_correlations(values: Floats) -> Floats:
    """Pearson's, between every two features."""
    standard = (values - values.mean(axis=0)) / (values.std(axis=0) + _TINY)
    return np.asarray(np.abs(standard.T @ standard / len(values)))
