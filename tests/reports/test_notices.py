"""The verdict and every caveat reach the terminal, summary.json, Python and the report alike."""

import json
import re
from html import unescape

import numpy as np
import pytest

from sleepwarp import DoubtWarning, read_night, score, write_results
from sleepwarp.reports.text.wording import NOT_MEDICAL
from support import lying_sensors as lying

pytestmark = pytest.mark.filterwarnings("ignore:.*scoring from the rest")


def write_nap(path):
    pulse = lying.wandering_pulse(60, hours=0.3).values
    table = np.c_[5 * np.arange(len(pulse)), pulse]
    np.savetxt(path, table, "%d,%d", header="time_s,hr", comments="")


def write_paced(path):
    np.savetxt(path, lying.paced_beats(70, 4), "%.3f", header="beat_time_s", comments="")


@pytest.mark.parametrize("live", [False, True])
@pytest.mark.parametrize(
    ("write", "verdict", "reason", "words"),
    [
        (write_nap, "doubtful", "too_short", "mean little"),
        (write_paced, "unusable", "steady_pulse", "pacemaker"),
    ],
)
def test_all_four_say_the_same(cli, tmp_path, write, verdict, reason, words, live):
    write(tmp_path / "in.csv")
    with pytest.warns(DoubtWarning, match=f"is {verdict}: .*{words}"):
        staging = score(read_night(tmp_path / "in.csv"), "wrist", live=live)
    ran = cli("score", "in.csv", "--model", "wrist", "--out", "out", *["--live"] * live)
    summary = json.loads((tmp_path / "out/summary.json").read_text())
    page = (tmp_path / "out/report.html").read_text()
    box = re.search('<div class="notices".*?</div>', page, re.DOTALL)

    assert (summary["verdict"], summary["reasons"]) == (staging.verdict, [reason])
    assert staging.verdict == verdict
    assert words in staging.notices[0]
    assert summary["notices"] == [*staging.notices, NOT_MEDICAL]
    headline, *in_report = map(unescape, re.findall("<p>(.*?)</p>", box[0]))
    assert in_report == list(staging.notices)
    assert verdict in headline
    assert box.end() < page.index("Total sleep")
    assert ('<dl class="tiles"' in page) == (verdict != "unusable")
    assert ran.out.splitlines()[: 1 + len(in_report)] == [headline, *in_report]
    assert words not in ran.err


def test_a_signal_that_the_night_never_had_is_no_gap(tmp_path):
    night = lying.sleeper("heart_rate")
    staging = score(night, "wrist")
    write_results(night, "wrist", staging, tmp_path)
    summary = json.loads((tmp_path / "summary.json").read_text())
    text = re.sub("<style>.*</style>", "", (tmp_path / "report.html").read_text(), flags=re.DOTALL)
    assert summary["verdict"] == "ok"
    assert summary["missing_signals"] == ["activity"]
    assert summary["quality"]["activity"]["gap"] == summary["resp_quality"]["gap"] == 0
    assert not re.search(r"\bgap\b", text, re.IGNORECASE)
    assert any("also expects activity" in notice for notice in staging.notices)
