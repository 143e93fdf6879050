"""Both reports, as Chromium lays them out."""

import html
import json
import os
import re
import subprocess
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import pytest

from sleepwarp import compare, evaluate, load_model, score, simulate_night
from sleepwarp.reports.html.evaluation_page import evaluation_page
from sleepwarp.reports.html.night_page import night_page
from support.needs import find_chromium

HOSTILE = "\"'></title></svg><img src=x onerror=document.write(1)><script>1</script>&lt;" + "W" * 80
WIDTHS = [320, 900]
FLAGS = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--hide-scrollbars",
    "--virtual-time-budget=1000",
    "--host-resolver-rules=MAP * ~NOTFOUND",
]


def night_report():
    night = simulate_night(hours=1.2, kinds=["heart_rate", "activity"])
    signals = [replace(signal, label=HOSTILE) for signal in night.signals]
    start = datetime(2025, 1, 31, 23, 29)
    night = replace(night, signals=signals, name=HOSTILE, notes=(HOSTILE,), start=start)
    model = load_model("wrist")
    model = replace(model, name=HOSTILE, card=replace(model.card, limits=HOSTILE))
    return night_page(night, model, score(night, model))


def evaluation_report(study):
    found = evaluate(study, "breathing", folds=2)
    subjects = {HOSTILE + name: metrics for name, metrics in found.subjects.items()}
    found = replace(found, recipe=HOSTILE, subjects=subjects, notices=(HOSTILE,))
    return evaluation_page(found, compare(found, found))


def measured(pages, folder):
    """In frames, as a headless window cannot be as narrow as a phone."""
    data = json.dumps(pages).replace("<", "\\u003c")
    script = Path(__file__).with_name("measure_pages.js").read_text()
    path = folder / "frames.html"
    path.write_text(f"<body><script>const PAGES = {data}, WIDTHS = {WIDTHS};\n{script}</script>")
    as_root = os.name == "posix" and os.geteuid() == 0
    flags = [*FLAGS, *["--no-sandbox"] * as_root, f"--user-data-dir={folder / 'profile'}"]
    command = [find_chromium(), *flags, "--dump-dom", path.as_uri()]
    dom = subprocess.run(command, capture_output=True, check=True, timeout=60).stdout.decode()
    return json.loads(html.unescape(re.search("<body>(.*)</body>", dom, re.DOTALL)[1]))


@pytest.mark.needs("chromium")
def test_reports_fit_a_phone_load_nothing_and_keep_names_as_text(study, tmp_path):
    pages = [night_report(), evaluation_report(study)]
    trap = pages[0].replace("</style>", "h1 { background: url(missing.png) }</style>")
    layouts = measured([*pages, trap], tmp_path)
    assert [len(layouts.pop()["requests"]) for _ in WIDTHS] == [1, 1]
    assert len(layouts) == len(pages) * len(WIDTHS)
    for layout in layouts:
        assert layout.pop("text").count(HOSTILE) >= 7
        assert layout.pop("smallest_text_px") >= 11
        assert layout.pop("smallest_plot_px") >= 16
        assert layout == {
            "overflow_px": 0,
            "touching_labels": 0,
            "requests": [],
            "active_elements": 0,
        }
