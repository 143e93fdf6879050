import json
import re
from dataclasses import replace
from datetime import datetime
from functools import partial
from html.parser import HTMLParser
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from sleepwarp import (
    FeatureRows,
    Signal,
    SleepwarpWarning,
    Staging,
    load_model,
    score,
    simulate_night,
    write_results,
)
from sleepwarp.io.writing import text_cell
from sleepwarp.model.released import RELEASED
from sleepwarp.model.source_code import c_source, micropython_source
from sleepwarp.reports.html.night_page import night_page
from sleepwarp.reports.svg.envelopes import envelope
from sleepwarp.reports.svg.shapes import lanes
from sleepwarp.reports.svg.time_axis import TimeAxis
from sleepwarp.scoring.statistics import SleepStatistics, sleep_statistics
from support.signals import as_night


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.attributes, self.text = set(), set(), ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.attributes |= {name for name, _ in attributes}

    def handle_data(self, data):
        self.text += data


def statistics_of(letters):
    stages = np.array([{"w": "wake", "s": "sleep", "-": "unscored"}[c] for c in letters])
    return sleep_statistics(Staging(("wake", "sleep"), stages, None, None, None, 0))


def test_statistics_follow_their_definitions():
    assert statistics_of("w-wssw-wsswssww-") == SleepStatistics(
        time_in_bed_min=8,
        unscored_min=1.5,
        total_sleep_min=3,
        sleep_efficiency_percent=46.15,
        sleep_onset_latency_min=1.5,
        waso_min=1.5,
        awakenings=2,
        stage_min={"wake": 3.5, "sleep": 3},
        snooze_min=1,
        rem_latency_min=None,
    )


@pytest.mark.parametrize(
    ("night", "minutes"),
    [
        ("s" * 20, 0),
        ("ww" + "s" * 19 + "w" + "s" * 20, 11),
        ("w" + "s" * 10 + "-" + "s" * 25, 6),
        ("w" + "s" * 19, None),
        ("w" * 30, None),
    ],
)
def test_persistent_sleep_is_ten_unbroken_minutes(night, minutes):
    assert statistics_of(night).latency_to_persistent_sleep_min == minutes


def test_no_sleep_differs_from_no_data():
    assert (statistics_of("ww").total_sleep_min, statistics_of("--").total_sleep_min) == (0, None)
    assert statistics_of("ww").sleep_onset_latency_min is None


def test_users_text_stays_text_and_the_page_loads_nothing(night):
    text = '"><script src=x onload=y>&amp;'
    model = load_model()
    model = replace(model, name=text, card=replace(model.card, credit=text))
    night = replace(night, name=text, signals=(replace(night.signals[0], label=text),))
    html = night_page(night, model, score(night))
    page = Page(html)
    assert page.text.count(text) == 6
    assert not page.tags & {"script", "link", "img"}
    assert not page.attributes & {"src", "href", "onload"}
    assert not re.search(r"url\((?!#)|@import|\bnan\b", html)


def test_a_simulated_night_says_so_everywhere(night, tmp_path):
    write_results(night, "breathing", score(night), tmp_path)
    assert json.loads((tmp_path / "summary.json").read_text())["simulated"] is True
    text = Page((tmp_path / "report.html").read_text()).text
    assert "This night is simulated" in text
    assert "not a medical device" in text


@pytest.mark.parametrize(
    ("start", "hours", "ticks"),
    [
        (datetime(2025, 1, 1, 23), 8, {12.5: "00:00", 37.5: "02:00", 62.5: "04:00", 87.5: "06:00"}),
        (None, 8, {0: "0 min", 25: "2 h", 50: "4 h", 75: "6 h"}),
        (datetime(2025, 1, 30), 96, {0: "30 Jan", 25: "31 Jan", 50: "1 Feb", 75: "2 Feb"}),
        (  # the clocks go forward
            datetime(2025, 3, 30, tzinfo=ZoneInfo("Europe/Berlin")),
            4,
            {0: "00:00", 25: "01:00", 50: "03:00", 75: "04:00"},
        ),
    ],
)
def test_the_axis_shows_round_times(start, hours, ticks):
    assert dict(TimeAxis(start, 0, 120 * hours).ticks()) == ticks


def test_the_hypnogram_draws_each_run_in_its_lane():
    svg = lanes(np.array(["wake", "unscored", "sleep", "sleep"]), ["wake", "sleep"])
    bars = re.findall(r'class="(\w+)" d="M(\d+) (\d+)V(\d+)h(\d+)', svg)
    drawn = [(name, int(at), int(length), int(top) // 50) for name, at, _, top, length in bars]
    assert drawn == [("wake", 0, 1, 0), ("sleep", 2, 2, 1)]


def test_an_envelope_keeps_extremes_and_gaps_in_their_places():
    values = np.arange(9600.0)
    values[[0, 1, 4800]] = np.nan, -7, np.inf
    low, high = envelope(Signal("resp", values, 10, runs=((0, 0), (960, 4800))), 0, 1920)
    assert (low[0], high[0], low[239], high[239], low[481]) == (-7, 19, 4780, 4799, 4820)
    assert np.flatnonzero(np.isnan(low)).tolist() == [*range(240, 480), *range(720, 960)]


def test_scales_leave_out_codes_for_no_reading():
    night = simulate_night(hours=1, kinds=["heart_rate", "spo2"])
    pulse, oxygen = np.resize([52.0, 68], 3600), np.resize([0.915, 0.965], 3600)
    pulse[[100, 900]], oxygen[200] = (0, 511), 0
    night = replace(night, signals=(Signal("heart_rate", pulse, 1), Signal("spo2", oxygen, 1)))
    with pytest.warns(SleepwarpWarning, match="as a fraction"):
        html = night_page(night, load_model("oximetry"), score(night, "oximetry"))
    scales = re.findall(r"<span>(\d+)</span><span>(\d+)</span>", html)
    assert scales == [("68", "52"), ("97", "91")]


def test_confidence_is_in_the_stage_given_though_another_be_likelier(night):
    chances = np.full((60, 2), [0.3, 0.7])
    staging = replace(score(night), stages=np.full(60, "wake"), probabilities=chances)
    assert 'class="area" d="M0 100V70h60' in night_page(night, load_model(), staging)


def test_the_page_says_how_far_to_trust_its_model(monkeypatch):
    monkeypatch.delitem(RELEASED, "heart")  # so that its card is all that is known of it
    night, model = simulate_night(hours=1, kinds=["beats"]), load_model("heart")
    figures = model.card.validation | {"kappa": 0.61, "live_kappa": 0.42}
    figures["class_kappa"] = {"wake": 0.7, "light": 0.5, "deep": 0.1, "rem": 0.3}
    model = replace(model, card=replace(model.card, validation=figures))
    final, live = (night_page(night, model, score(night, model, live=one)) for one in (False, True))
    assert "a kappa of 0.61" in final
    assert "a kappa of 0.42 for 4 stages, scoring live" in live
    assert re.findall(r"finds (\w+) hardly better than chance", final) == ["Deep"]
    bare = replace(model, card=None)
    assert "accuracy is unknown" in night_page(night, bare, score(night, bare))


def test_a_month_gets_a_row_a_day_and_a_small_page(night):
    epochs, random = 30 * 2880, np.random.default_rng(0)
    good, chances = np.full(epochs, "good"), np.full((epochs, 2), 0.5)
    rows = FeatureRows(("resp_sd",), np.zeros((epochs, 1), np.int16), good, {})
    stages = np.repeat(random.choice(["wake", "sleep", "unscored"], epochs // 40), 40)
    staging = Staging(("wake", "sleep"), stages, chances, chances, rows, 0)
    html = night_page(replace(night, start=datetime(2025, 1, 1, 9)), load_model(), staging)
    days = re.findall(r'"labels"><span>(\d+ \w+)</span></div>', html)
    assert days == ["31 Dec", *(f"{day} Jan" for day in range(1, 31))]
    assert len(html) < 200_000


@pytest.mark.parametrize("text", ["=1+1", "+a", "-a", "@a", "\t=a", '"=a', "\uff1da"])
def test_a_spreadsheet_sees_no_formula(text):
    assert text_cell(text) == "'" + text
    assert text_cell(f"a-b;{text}") == f"a-b;'{text}"  # where semicolons part the cells


def test_generated_source_holds_names_only_in_plain_comments():
    model = load_model()
    text = "".join(map(chr, [*range(0x2100), 0xDC80])) + "*/ ??/ coding=rot13 \\"
    named = replace(model, name=text, card=replace(model.card, credit=text))
    for write in (partial(c_source, file_stem="a", header=True), micropython_source):
        lines = zip(write(named).splitlines(), write(model).splitlines(), strict=True)
        changed = [ours for ours, plain in lines if ours != plain]
        assert [line.split()[0] in ("//", "#") for line in changed] == [True, True]
        assert "".join(changed).isprintable()
        assert not re.search(r"[\\?*=]", "".join(changed))
    assert "sleepwarp_a_b_c_blob[]" in c_source(model, '"a;\nb*/c', header=False)


@pytest.mark.parametrize("shape", [np.asarray, np.cumsum], ids=["white", "drifting"])
def test_noise_as_slow_as_breathing_is_called_out(shape):
    night = as_night(shape(np.random.default_rng(0).normal(size=28800)), rate_hz=2)
    with pytest.warns(SleepwarpWarning, match="no steady rhythm"):
        staging = score(night)
    assert "these stages mean nothing" in night_page(night, load_model(), staging)
