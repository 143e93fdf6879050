from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from scipy import stats
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.metrics import cohen_kappa_score

from sleepwarp.learning.linear import selection
from sleepwarp.learning.linear.examples import Examples
from sleepwarp.learning.linear.planning import make_plan
from sleepwarp.learning.linear.ranking import anova_f, asmd
from sleepwarp.model.catalogue import load_recipe
from support.rows import core_rows, labelled

RECIPE = replace(
    load_recipe("breathing"), priors_follow_time=False, shrinkages=(0,), smoothing_epochs=(0,)
)


def examples(seed=0, **settings):
    """Columns 0 and 2 tell much, 1 copies 0, 3 and 4 are noise and 5 is constant."""
    random = np.random.default_rng(seed)
    truth = (random.random(3000) < 0.3).astype(int)
    inputs = random.normal(size=(3000, 6)) + np.outer(truth, [1.6, 0, 1.3, 0, 0, 0])
    inputs[:, 1], inputs[:, 5] = inputs[:, 0] + 0.5 * inputs[:, 1], 0
    recipe, present = replace(RECIPE, **settings), np.ones(inputs.shape, bool)
    return Examples(inputs, truth, np.arange(3000), np.zeros(3000, int), recipe, present)


def test_anova_is_scipys_and_asmd_the_papers():
    values = np.random.default_rng(0).normal(size=(90, 4)) + np.arange(90)[:, None] / 50
    expected = stats.f_oneway(*np.split(values, 3)).statistic
    assert anova_f(values, np.arange(90) // 30) == pytest.approx(expected)
    assert asmd(np.array([[0.0], [2], [4], [6]]), np.array([0, 0, 1, 1])) == pytest.approx(
        4 / np.sqrt(20 / 3)
    )


@pytest.mark.parametrize("seed", range(5))
def test_mahal_scores_are_those_of_the_papers_loops(seed):
    random = np.random.default_rng(seed)
    distances = random.integers(1, 9, 7) / 4  # with ties
    correlations = np.abs(np.corrcoef(random.normal(size=(7, 6))))
    expected = np.zeros(7)
    for least in np.unique(distances):
        for limit in np.linspace(0, 1, 101):
            for k in range(7):
                rivals = [j for j in range(7) if j != k and correlations[k, j] >= limit]
                expected[k] += distances[k] > least and all(distances[k] > distances[rivals])
    expected /= 101 * len(np.unique(distances))
    assert selection.mahal_scores(distances, correlations) == pytest.approx(expected)


@pytest.mark.parametrize("method", ["mahal", "forward", "cfs"])
def test_each_search_finds_the_telling_features(method):
    chosen = selection.select(examples(selection=method))
    assert {0, 2} <= set(chosen)
    assert 5 not in chosen


@pytest.mark.parametrize("method", ["asmd", "anova"])
def test_a_ranking_keeps_the_strongest_even_if_they_are_alike(method):
    assert selection.select(examples(selection=method, selection_count=2)) == [0, 1]


def test_cfs_finds_the_subset_of_the_highest_merit():
    found = examples()
    correlations = np.abs(np.corrcoef(found.inputs[:, :5].T, found.truth))

    def merit(subset):
        return correlations[-1, subset].sum() / np.sqrt(correlations[np.ix_(subset, subset)].sum())

    subsets = [list(one) for size in range(1, 6) for one in combinations(range(5), size)]
    assert sorted(selection.cfs(found)) == max(subsets, key=merit)


def test_a_trials_kappa_is_scikit_learns():
    found, columns = examples(), [0, 2, 3]
    theirs = LinearDiscriminantAnalysis().fit(found.inputs[:, columns], found.truth)
    expected = cohen_kappa_score(found.truth, theirs.predict(found.inputs[:, columns]))
    assert selection.Trials(found).kappa(columns) == pytest.approx(expected, abs=0.002)


def test_a_plan_finds_the_delay_and_the_grid_point_that_were_planted():
    random = np.random.default_rng(0)
    truth = np.repeat(random.integers(2, size=100), 6)
    noise = [random.normal(0, 500, 600).astype(np.int16) for _ in range(3)]
    early = noise[0] + 2000 * np.roll(truth, -4)
    rows = core_rows({"resp_dtw": noise[1], "resp_sd": early})
    grid = {(5, 10): noise[1], (6, 20): noise[2] + 300 * truth, (7, 30): noise[2]}
    recipe = replace(
        RECIPE, features=rows.names, delays=(0, 2, 4, 6), grids={"resp_dtw": tuple(grid)}
    )
    plan = make_plan([labelled("a", rows, truth, {"resp_dtw": grid})], recipe)
    assert (plan.delay, plan.searches) == (4, {"resp_dtw": (6, 20)})
    search = recipe.front_end_with(plan.searches).dtw
    assert (search.band, search.window) == (6, 20)
