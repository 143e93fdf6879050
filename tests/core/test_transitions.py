"""The core's transitions against the reference, and the reference against a search of all paths."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from sleepwarp import SleepwarpError
from sleepwarp.core.blob import LoadedBlob
from sleepwarp.core.scorer import stage, stage_live
from sleepwarp.data.model import Discriminant, FallbackClassifier
from sleepwarp.data.normalisation import Normalisation
from sleepwarp.data.profiles import PROFILES
from sleepwarp.data.results import as_raw
from sleepwarp.data.transitions import Transitions
from sleepwarp.model.assembly import build_model
from sleepwarp.model.blob_writer import Section, sections_of, write_blob
from sleepwarp.reference.transitions import decode
from support.networks import CLASSES, NO, TRANSITIONS
from support.rows import core_rows

FEATURES = ("hr_mean", "hr_sd", "hr_change", "hr_spread")
WAKE, REM, LIGHT, DEEP = np.eye(4) * 3


def passing_model(transitions, classes=CLASSES, gain=1.0, **settings):
    """A discriminant whose scores are its features, times the gain."""
    count = len(classes)
    weights = np.eye(count, 4) * gain, np.zeros(count), np.zeros(count)
    live = () if settings else (FallbackClassifier("live", ("heart_rate",), *weights, 1),)
    normalisation = Normalisation(False, np.zeros(4), np.ones(4), 7.5, 1)
    discriminant = Discriminant(
        normalisation, (0,), *weights, 1, np.zeros((1, count)), heads=live, **settings
    )
    return build_model("made up", classes, PROFILES["tiny"], discriminant, FEATURES, transitions)


def staged(model, votes, scorer=stage):
    """An epoch of NaN is a gap."""
    votes = np.array(votes, dtype=float)
    columns = {name: as_raw(name, column) for name, column in zip(FEATURES, votes.T, strict=True)}
    rows = core_rows(columns, heart_rate=np.where(np.isnan(votes[:, 0]), "gap", "good"))
    return scorer(LoadedBlob(model.blob), rows)


def random_transitions(rng, count):
    weights = np.rint(rng.uniform(-3, 0.5, (count + 1, count)) * 512) / 512
    forbidden = rng.random(weights.shape) < 0.3
    forbidden[np.arange(count), np.arange(count)] = forbidden[count, 0] = False
    weights[forbidden] = NO
    return Transitions(weights[:-1], weights[-1], int(rng.choice([0, 1, 5, 64])), 0.5)


@pytest.mark.parametrize("scorer", [stage, stage_live])
@pytest.mark.parametrize("classes", [CLASSES, ("wake", "sleep"), ("other", "deep")])
def test_the_core_decodes_as_the_reference_does_and_never_takes_a_forbidden_step(classes, scorer):
    rng = np.random.default_rng(0)
    for epochs in [1, 2, 7, *[200] * 12]:
        transitions, votes = random_transitions(rng, len(classes)), rng.normal(0, 2, (epochs, 4))
        votes[rng.random(epochs) < 0.03] = np.nan
        staging = staged(passing_model(transitions, classes), votes, scorer)
        scored = np.isfinite(votes[:, 0])
        scores = np.nan_to_num(staging.scores)
        expected = decode(scores, scored, transitions, classes, staging.live)
        assert list(staging.stages) == list(np.array([*classes, "unscored"])[expected])
        steps = transitions.log_weights[expected[:-1], expected[1:]]
        asleep = np.cumsum(scored & (staging.stages != "wake")) > 0
        assert np.isfinite(steps[scored[:-1] & scored[1:] & asleep[:-1]]).all()
        assert np.isfinite(transitions.first[expected[asleep][:1]]).all()


def test_with_the_whole_night_in_sight_it_finds_the_best_of_all_paths():
    def worth(path):
        asleep = np.cumsum((0, *path)) > 0
        rows = np.vstack([transitions.log_weights, transitions.first])
        earlier = np.where(asleep[:-1], (0, *path[:-1]), -1)
        return rows[earlier, path].sum() + votes[np.arange(5), path].sum()

    rng = np.random.default_rng(1)
    for _ in range(10):
        transitions = replace(random_transitions(rng, 3), lookahead_epochs=4)
        votes = rng.normal(0, 2, (5, 3))
        best = max(itertools.product(range(3), repeat=5), key=worth)
        assert tuple(decode(votes, np.ones(5, bool), transitions, CLASSES[:3])) == best


@pytest.mark.parametrize("scorer", [stage, stage_live])
@pytest.mark.parametrize("gain", [1, 2000])
def test_sleep_begins_with_light_and_wake_never_leads_straight_to_deep(scorer, gain):
    votes = [WAKE] * 5 + [REM] * 9 + [WAKE] * 5 + [DEEP] * 9 + [WAKE] * 5 + [REM] * 9
    stages = staged(passing_model(TRANSITIONS, gain=gain), votes, scorer).stages
    order = [name for name, _ in itertools.groupby(stages)]
    assert order == ["wake", "light", "rem", "wake", "light", "deep", "wake", "rem"]


def test_after_a_gap_any_stage_may_follow_once_sleep_has_begun():
    gap = [np.full(4, np.nan)]
    votes = [WAKE, *gap, DEEP, DEEP, DEEP, WAKE, WAKE, *gap, DEEP, DEEP]
    assert " ".join(staged(passing_model(TRANSITIONS), votes).stages) == (
        "wake unscored light deep deep wake wake unscored deep deep"
    )


@pytest.mark.parametrize("settings", [{}, {"delay_epochs": 3, "knot_spacing": 0}])
def test_only_the_stages_change(settings):
    votes = np.random.default_rng(2).normal(0, 1, (100, 4))
    plain, ordered = (staged(passing_model(one, **settings), votes) for one in (None, TRANSITIONS))
    assert np.array_equal(plain.scores, ordered.scores)
    assert np.array_equal(plain.probabilities, ordered.probabilities)
    assert not np.array_equal(plain.stages, ordered.stages)


FORBIDDEN = b"\0\x80"


@pytest.mark.parametrize(
    "change",
    [
        lambda content: content[:-1],
        lambda content: content + b"\0",
        lambda content: b"\x41" + content[1:],  # too long a lookahead
        lambda content: content[:1] + FORBIDDEN + content[3:],  # wake cannot last
        lambda content: content[:-8] + FORBIDDEN + content[-6:],  # nor live, before sleep
    ],
)
def test_a_blob_with_broken_transitions_is_refused(change):
    sections = sections_of(passing_model(TRANSITIONS).blob)
    sections[Section.TRANSITIONS] = change(sections[Section.TRANSITIONS])
    with pytest.raises(SleepwarpError, match="breaks the blob format"):
        LoadedBlob(write_blob(PROFILES["tiny"], FEATURES, sections))
