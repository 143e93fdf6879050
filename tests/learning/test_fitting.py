import numpy as np
import pytest
from scipy.special import log_softmax
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

from sleepwarp.learning.linear.lda import Scatter
from sleepwarp.learning.linear.priors import timed_log_priors
from sleepwarp.learning.linear.tuning import best_thresholds


@pytest.mark.parametrize("classes", [2, 4])
def test_the_discriminant_is_scikit_learns(classes):
    random = np.random.default_rng(0)
    truth = random.integers(classes, size=500)
    inputs = random.normal(size=(classes, 5))[truth] + random.normal(size=(500, 5))
    weights, bias = Scatter(inputs, truth, classes).solve(0)
    ours = log_softmax(inputs @ weights.T + bias + np.log(np.bincount(truth)), axis=1)
    theirs = LinearDiscriminantAnalysis(solver="lsqr").fit(inputs, truth).predict_proba(inputs)
    assert np.exp(ours) == pytest.approx(theirs, abs=1e-6)


def test_priors_follow_the_time_of_night():
    epochs = np.tile(np.arange(400), 20)
    wake = np.exp(timed_log_priors(epochs, (epochs >= 100).astype(int), 2))[:, 0]
    assert wake[0] > 0.75
    assert wake[12] < 0.05
    assert wake[-1] == pytest.approx(0.25, abs=0.01)


def test_thresholds_undo_a_biased_score():
    random = np.random.default_rng(0)
    truth = random.integers(2, size=20000)
    scores = np.column_stack([np.zeros(20000), random.normal(2 * truth - 1) + 1.5])
    assert best_thresholds(scores, truth) == pytest.approx([0, -1.5], abs=0.15)
