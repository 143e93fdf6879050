import numpy as np
import pytest
from scipy.special import expit
from sklearn.linear_model import LogisticRegression

from sleepwarp.learning.linear.bayes import fit_posterior, predictive_probability, with_bias


def problem(count):
    random = np.random.default_rng(0)
    inputs = random.normal(size=(count, 4))
    return inputs, random.random(count) < expit(inputs @ [2, -1, 0, 0] + 0.5), np.zeros(count)


@pytest.mark.parametrize("alpha", [0.01, 30])
def test_the_most_probable_weights_are_scikit_learns(alpha):
    inputs, is_first, offsets = problem(500)
    theirs = LogisticRegression(C=1 / alpha, fit_intercept=False, tol=1e-10, max_iter=1000)
    expected = theirs.fit(with_bias(inputs), is_first).coef_[0]
    assert fit_posterior(inputs, is_first, offsets, alpha, False).mean == pytest.approx(
        expected, abs=1e-5
    )


def test_the_posterior_and_its_predictions_are_near_those_of_sampling():
    inputs, is_first, offsets = problem(200)
    posterior = fit_posterior(inputs, is_first, offsets, 1, False)
    # Importance sampling of the true posterior, from a wider Gaussian.
    normal = np.random.default_rng(1).normal(size=(20000, 5))
    draws = posterior.mean + 1.3 * normal @ np.linalg.cholesky(posterior.covariance).T
    log_odds = draws @ with_bias(inputs).T
    log_weights = (log_odds * is_first - np.logaddexp(0, log_odds)).sum(axis=1)
    weights = np.exp(log_weights + (normal**2 - draws**2).sum(axis=1) / 2)
    sampled = np.cov(draws.T, aweights=weights)
    assert np.diag(posterior.covariance) == pytest.approx(np.diag(sampled), rel=0.1)
    far = np.array([[1.0, 0, 8, 8]])  # where the weights' doubt matters
    plain = with_bias(far) @ posterior.mean
    ours = predictive_probability(plain, far, posterior.covariance)
    assert ours == pytest.approx(
        np.average(expit(draws @ with_bias(far)[0]), weights=weights), abs=0.02
    )
    assert abs(ours - 0.5) < abs(expit(plain) - 0.5) - 0.02


def test_relevance_determination_shrinks_the_idle_inputs_alone():
    plain, pruned = (fit_posterior(*problem(2000), 0.01, finds) for finds in (False, True))
    assert pruned.mean[:2] == pytest.approx(plain.mean[:2], rel=0.02)
    assert (np.abs(pruned.mean[2:4]) < 0.7 * np.abs(plain.mean[2:4])).all()
    assert pruned.relevance[:2].min() > 0.99 > 0.7 > pruned.relevance[2:4].max()


def test_classes_that_never_overlap_give_finite_weights():
    inputs = np.linspace(-1, 1, 100)[:, None]
    posterior = fit_posterior(inputs, inputs[:, 0] > 0, np.zeros(100), 0.01, True)
    assert 5 < posterior.mean[0] < 2000
