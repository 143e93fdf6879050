"""Training and evaluation for live scoring see the rows that `score --live` sees."""

import numpy as np
import pytest

from sleepwarp import read_night, score, simulate_night
from sleepwarp.learning.training import train_blob
from sleepwarp.study.views import seen_live
from support.studies import labelled_nights, write_recipe, write_stages, write_table

FAINT_EPOCHS = 60


@pytest.fixture(scope="module")
def faint_at_first(tmp_path_factory):
    """Two nights, and their recipe. The belt is 300 times weaker for the first half hour."""
    folder, rows = tmp_path_factory.mktemp("faint"), "subject,night,file\n"
    for name in "ab":
        night = simulate_night(hours=2, seed=ord(name))
        belt = night.signal("resp")
        time_s = np.arange(len(belt.values)) / belt.rate_hz
        volts = (belt.values - belt.values.mean()) * np.where(time_s < 30 * FAINT_EPOCHS, 1, 300)
        write_table(folder / f"{name}.csv", time_s=time_s, resp=volts / 1e5)
        write_stages(folder / f"{name}.stages.csv", night.hypnogram.labels)
        rows += f"{name},1,{name}.csv\n{name},1,{name}.stages.csv\n"
    (folder / "study.csv").write_text(rows)
    recipe = write_recipe(folder, profile="tiny", classifier__live=True)
    return folder, *labelled_nights(folder / "study.csv", recipe)


@pytest.mark.filterwarnings("ignore::sleepwarp.SleepwarpWarning")
@pytest.mark.parametrize("live", [False, True])
def test_an_evaluated_night_gets_the_scores_that_score_gives(faint_at_first, live):
    folder, nights, recipe = faint_at_first
    trained = train_blob(nights, recipe)
    (folder / "model.bin").write_bytes(trained.model.blob)
    expected = score(read_night(folder / "a.csv"), folder / "model.bin", live=live)
    assert np.array_equal(trained.stage(nights[0], live).scores, expected.scores, equal_nan=True)
    assert (expected.stages[20 : FAINT_EPOCHS - 5] != "unscored").all() == live


def test_live_weights_learn_from_epochs_that_only_hindsight_rules_out(faint_at_first):
    night, early = faint_at_first[1][0], slice(20, FAINT_EPOCHS - 5)
    assert not night.rows.usable[early].any()
    assert seen_live(night).rows.usable[early].all()
