"""A night is quoted the accuracy of its own signals, pace and stages."""

import json
import re
from dataclasses import replace
from html import unescape

import numpy as np
import pytest

from sleepwarp import Night, Signal, export_model, load_model, score, write_results
from sleepwarp.model.conditions import conditions_of
from sleepwarp.model.released import RELEASED, _released_name
from sleepwarp.scoring.notices import FROM_PULSE_WAVE
from support.days import made_up_days
from support.lying_sensors import sleeper

quietly = pytest.mark.filterwarnings("ignore::sleepwarp.SleepwarpWarning")


def watch(keep, with_counts=False):
    """``keep`` picks the seconds at which the heart rate is read."""
    night = sleeper("heart_rate", "activity")
    pulse, time_s = night.signal("heart_rate"), np.arange(int(night.duration_s) - 5)
    time_s = time_s[keep(time_s)]
    values = pulse.values[(time_s * pulse.rate_hz).astype(int)]
    counts = [night.signal("activity")] * with_counts
    return Night((Signal.of_readings("heart_rate", time_s, values), *counts))


def every(step_s):
    return lambda time_s: time_s % step_s == 0


def results(night, model, folder, **options):
    staging = score(night, model, **options)
    write_results(night, model, staging, folder)
    summary = json.loads((folder / "summary.json").read_text())
    page = re.sub("<(style|svg).*?</\\1>", "", (folder / "report.html").read_text(), flags=re.S)
    assert summary["notices"][:-1] == list(staging.notices)
    return summary, unescape(re.sub("<.*?>", " ", page))


@pytest.mark.parametrize("name", RELEASED)
def test_a_released_models_first_condition_is_its_cards(name):
    model = load_model(name)
    assert _released_name(model) == name
    if not (card := model.card.validation):
        assert conditions_of(model) == []
        return
    first = conditions_of(model)[0]
    for when, key in (("final", "kappa"), ("live", "live_kappa")):
        kappa = first[when]["stages"][str(len(model.classes))]["kappa"]
        assert kappa == pytest.approx(card[key], abs=0.001)


@quietly
def test_wrist_on_slow_readings_does_not_quote_its_card(tmp_path):
    summary, text = results(watch(every(300)), "wrist", tmp_path)
    assert summary["accuracy"]["kappa"] < 0.2
    assert [one["kappa"] for one in summary["accuracy"]["held_out"]] == [0.17, 0.11]
    assert f"kappa of {summary['accuracy']['kappa']:.2f}" in text
    assert "heart rate every 5 min alone" in text
    assert not re.search(r"0\.53|0\.48|0\.59", text)
    summary, text = results(watch(every(5), with_counts=True), "wrist", tmp_path)
    assert "kappa of 0.53" in text
    assert "0.54 on 7 further" in text
    assert summary["notices"][:-1] == []


@quietly
@pytest.mark.parametrize(
    ("keep", "had_s", "quoted_s"),
    [
        (every(1), 1, 5),
        (every(6), 6, 5),
        (every(60), 60, 60),
        (every(120), 120, 300),  # never the figure of a faster pace
        (lambda time_s: (time_s % 300 <= 40) & (time_s % 5 == 0), 260, 300),
        (lambda time_s: (time_s % 5 == 0) & (abs(time_s - 7200) > 4000), 5, 5),  # a long gap
        (every(600), 600, 300),
    ],
)
def test_the_pace_is_the_nights_own(tmp_path, keep, had_s, quoted_s):
    summary, _ = results(watch(keep), "cardiac", tmp_path)
    accuracy = summary["accuracy"]
    assert accuracy["signals"] == accuracy["measured_on"]["signals"] == ["heart_rate"]
    assert accuracy["reading_interval_s"] == had_s
    assert accuracy["measured_on"]["reading_interval_s"] == quoted_s
    assert any("so far apart" in one for one in summary["notices"]) == (had_s == 600)


def test_a_worse_figure_from_another_study_is_not_hidden(tmp_path):
    summary, text = results(watch(every(60)), "cardiac", tmp_path)
    (other,) = summary["accuracy"]["other_studies"]
    assert (other["study"], other["reading_interval_s"]) == ("slpdb-beats", 60)
    assert f"“slpdb-beats”), from heart rate every 60 s alone, it was {other['kappa']:.2f}" in text


@quietly
def test_a_reading_that_is_repeated_each_second_is_still_slow(tmp_path):
    held = np.repeat(60.0 + np.arange(240) * 7 % 11, 60)
    summary, _ = results(Night((Signal("heart_rate", held, 1),)), "cardiac", tmp_path)
    assert summary["accuracy"]["reading_interval_s"] == 60


@quietly
def test_only_the_time_in_bed_sets_the_pace(tmp_path):
    night = watch(lambda time_s: time_s % np.where(time_s < 9000, 5, 300) == 0)
    whole, late = (results(night, "cardiac", tmp_path, lights_off=at)[0] for at in (None, 9000))
    assert [one["accuracy"]["reading_interval_s"] for one in (whole, late)] == [5, 300]


@quietly
def test_a_signal_that_is_mostly_lost_does_not_count(tmp_path):
    pulse, counts = watch(every(5), with_counts=True).signals
    short = replace(counts, values=counts.values[: len(counts.values) // 4])
    summary, _ = results(Night((pulse, short)), "cardiac", tmp_path)
    assert summary["accuracy"]["measured_on"]["signals"] == ["heart_rate"]


@pytest.mark.parametrize("live", [False, True])
@pytest.mark.parametrize(("stages", "minutes"), [(4, "deep"), (3, "nrem"), (2, "wake")])
def test_the_figures_follow_the_stages_and_the_way_of_scoring(tmp_path, stages, minutes, live):
    night = watch(every(5), with_counts=True)
    summary, text = results(night, "cardiac", tmp_path, stages=stages, live=live)
    figures = load_model("cardiac").card.validation["conditions"][0]["live" if live else "final"]
    agreement, errors = figures["stages"][str(stages)], summary["accuracy"]["errors"]
    assert f"kappa of {agreement['kappa']:.2f} for {stages} stages" in text
    assert f"{agreement['subject_kappa']['mean']:.2f} ± " in text
    assert errors[f"stage_min.{minutes}"] == figures["errors"][f"stage_min.{minutes}"]
    assert ("rem_latency_min" in errors) == (stages > 2)
    assert f"± {errors['total_sleep_min']['mean_absolute']:.0f} min, bias" in text


def test_the_terminal_gives_them_too_and_a_lone_heart_rate_is_normal(cli, tmp_path):
    readings = watch(every(5)).signals[0].readings
    table = np.c_[readings.time_s, readings.values]
    np.savetxt(tmp_path / "in.csv", table, "%d,%.1f", header="time_s,hr", comments="")
    ran = cli("score", "in.csv", "--out", "out")
    accuracy = json.loads((tmp_path / "out/summary.json").read_text())["accuracy"]
    assert f"kappa of {accuracy['kappa']:.2f}" in ran.out
    assert re.search(r"REM sleep .* ± \d+ min, bias [-+]\d+", ran.out)
    assert "warning" not in ran.err
    assert "also expects" not in ran.out


def test_minutes_measured_on_excerpts_are_not_quoted_for_a_whole_night(tmp_path):
    summary, text = results(sleeper("resp"), "breathing", tmp_path)
    assert list(summary["accuracy"]["errors"]) == ["sleep_efficiency_percent"]
    assert "not measured on nights of this length" in text
    assert "far lower kappa on a whole night" in text


def test_an_estimated_bedtime_has_no_measured_error_of_onset(tmp_path):
    summary, _ = results(made_up_days("up 8, asleep 8, up 8"), "cardiac", tmp_path)
    assert "total_sleep_min" in summary["accuracy"]["errors"]
    assert "sleep_onset_latency_min" not in summary["accuracy"]["errors"]


def test_beats_are_not_quoted_a_watchs_figures_nor_a_small_error_without_warning(tmp_path):
    summary, text = results(sleeper("beats", "activity", hours=8), "cardiac", tmp_path)
    assert summary["accuracy"]["measured_on"]["study"] == "slpdb-beats"
    assert "men with apnoea" in text
    assert "not measured on heartbeats and activity together" in text
    assert "REM sleep averaged only" in text


def test_a_pulse_wave_is_said_not_to_be_validated():
    assert FROM_PULSE_WAVE in score(sleeper("ppg", hours=1.1)).notices
    assert FROM_PULSE_WAVE not in score(sleeper("ppg", "beats", hours=1.1)).notices


@pytest.mark.parametrize(
    ("name", "kind", "remedy"),
    [("heart", "beats", "cardiac"), ("breathing", "resp", "respiratory")],
)
def test_a_released_fault_is_told_with_its_remedy(cli, tmp_path, name, kind, remedy):
    advice, night = f"Use the model “{remedy}”.", sleeper(kind)
    export_model(name, tmp_path / "bare.bin")
    for model, has_fault in ((name, True), (tmp_path / "bare.bin", True), (remedy, False)):
        assert any(advice in one for one in score(night, model).notices) == has_fault
    assert advice in cli("models").out
    assert advice in cli("export", name, "--format", "blob", "--out", "m.bin").err
