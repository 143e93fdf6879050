import numpy as np
import pytest
from sklearn import metrics as theirs

from sleepwarp.data.stages import class_indices
from sleepwarp.evaluation.bland_altman import six_statistics
from sleepwarp.evaluation.precision_recall import counts_above, pr_area
from sleepwarp.scoring.metrics import confusion, kappa, summarise


def metrics_of(matrix):
    names = list("abcd")[: len(matrix)]
    return summarise(np.pad(matrix, [(0, 0), (0, 1)]), names, [np.nan] * len(names))


def test_table_5_of_the_uniform_scaling_paper():
    found = metrics_of(
        [
            [2608, 512, 2533, 56],
            [269, 4259, 3992, 13],
            [844, 2018, 19285, 1883],
            [35, 55, 3532, 2887],
        ]
    )
    assert (found.accuracy, found.kappa) == pytest.approx((0.6485, 0.4071), abs=5e-5)


def test_tables_3_and_4_of_the_slow_wave_paper():
    found = metrics_of([[23122, 12106], [14283, 185309]])
    assert (found.accuracy, found.kappa) == pytest.approx((0.8876, 0.5703), abs=5e-5)
    by_class = [found.precision["a"], found.sensitivity["a"], found.specificity["a"]]
    assert by_class == pytest.approx([0.618, 0.656, 0.929], abs=0.001)


def test_the_figures_are_scikit_learns_with_unscored_as_a_wrong_class():
    random = np.random.default_rng(0)
    truth = random.integers(-1, 3, 400)
    predicted = np.where(random.random(400) < 0.5, truth, random.integers(-1, 3, 400))
    found = summarise(confusion(truth, predicted, 3), "abc", [0, 0, 0])
    truth, predicted = truth[truth >= 0], predicted[truth >= 0]
    precision, recall, *_ = theirs.precision_recall_fscore_support(
        truth, predicted, labels=[0, 1, 2]
    )
    assert found.kappa == pytest.approx(theirs.cohen_kappa_score(truth, predicted))
    assert found.accuracy == pytest.approx(theirs.accuracy_score(truth, predicted))
    assert list(found.precision.values()) == pytest.approx(precision)
    assert list(found.sensitivity.values()) == pytest.approx(recall)
    said_not_a = (predicted != 0) & (predicted != -1)
    assert found.specificity["a"] == pytest.approx(theirs.recall_score(truth != 0, said_not_a))


def test_kappa_is_undefined_with_one_class():
    assert kappa(confusion(np.zeros(5, int), np.zeros(5, int), 2)) is None


def test_the_pr_area_is_near_scikit_learns_average_precision():
    random = np.random.default_rng(0)
    positive = random.random(5000) < 0.2
    scores = random.normal(positive)
    expected = theirs.average_precision_score(positive, scores)
    assert pr_area(counts_above(scores, positive)) == pytest.approx(expected, abs=0.001)


def test_between_far_points_the_pr_area_steps_one_positive_at_a_time():
    true = np.arange(10, 434)
    precisions = np.append(1, true / (true + (true - 9) * 56164 / 424))
    expected = (9 + np.sum(precisions[1:] + precisions[:-1]) / 2) / 433
    area = pr_area(np.array([[9, 433], [0, 56164]]))
    assert area == pytest.approx(expected, abs=0.001)
    assert area < 0.04  # a straight line would give a half


def test_the_pr_area_at_its_limits():
    positive = np.arange(10) < 3
    assert pr_area(counts_above(positive * 1.0, positive)) == 1
    assert pr_area(counts_above(np.zeros(10), positive)) == pytest.approx(0.3)
    assert np.isnan(pr_area(counts_above(np.zeros(10), np.zeros(10, bool))))


def test_the_six_statistics():
    assert six_statistics(np.array([0, 0, 0, 1, 1, 0, 0, 1, 1, 0], bool)) == {
        "total_sleep_min": 2,
        "total_wake_min": 3,
        "sleep_onset_latency_min": 1.5,
        "waso_min": 1,
        "snooze_min": 0.5,
        "sleep_efficiency_percent": 40,
    }
    assert six_statistics(np.zeros(4, bool))["sleep_onset_latency_min"] == 2


def test_a_label_that_might_be_deep_sleep_is_not_other():
    labels = ["n3", "deep", "n2", "light", "rem", "wake", "nrem", "sleep", "unscored"]
    assert class_indices(labels, ["deep", "other"]).tolist() == [0, 0, 1, 1, 1, 1, -1, -1, -1]
