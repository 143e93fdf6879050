"""A refusal names its cause, and its advice works when followed."""

import json
import re
import shlex
from pathlib import Path

import numpy as np
import pytest

from sleepwarp import SleepwarpError, load_model, save_model
from sleepwarp.device.install.settings import read_settings
from sleepwarp.model.catalogue import load_recipe
from sleepwarp.model.json_file import _checksum
from sleepwarp.simulation.body import pulse_wave


def table(header, row, count=120):
    return "\n".join([header, *(row(at) for at in range(count))]) + "\n"


PULSE = table("time,hr", lambda s: f"2025-01-31 23:{s // 60:02}:{s % 60:02},{60 + s % 3}")
WAVE = np.rint(500 + 250 * pulse_wave(np.arange(0.5, 61, 0.9), 61, 50))
BELT = table("time_s,Kanal 1", lambda at: f"{at / 5},{np.sin(at / 3):.3f}", 600)
# The files, the flags, the advice as a pattern, and what a user would put for its placeholders.
ADVICE = {
    "unknown label": (
        [table("time_s,Kanal", lambda s: f"{s},60")],
        "",
        "--channel KIND=LABEL",
        "--channel heart_rate=Kanal",
    ),
    "unknown belt": ([BELT], "--model breathing", "--resp", "--resp kanal"),
    "two zones": (
        [PULSE, table("timestamp,spo2", lambda s: f"{1738360800 + s},96")],
        "",
        r"--timezone \S+",
        None,
    ),
    "stage column": ([PULSE, "onset,duration,scorer 1\n0,120,W\n"], "", "--channel '.*?'", None),
    "numbered stages": ([PULSE, "start_s,stage\n0,0\n30,2\n"], "", "--coding", "--coding aasm"),
    "misspelt zone": (
        [PULSE],
        "--timezone new_york",
        "America/New_York",
        "--timezone America/New_York",
    ),
}


@pytest.mark.parametrize("case", ADVICE)
def test_an_advised_flag_works(cli, case):
    texts, flags, pattern, filled = ADVICE[case]
    names = [f"{number}.csv" for number in range(len(texts))]
    for name, text in zip(names, texts, strict=True):
        Path(name).write_text(text)
    advice = re.search(pattern, cli("score", *names, *flags.split()).err)[0]
    for command in ("score", "inspect"):
        done = cli(command, *names, *flags.split(), *shlex.split(filled or advice))
        assert (done.status, advice in done.err) == (0, False)


@pytest.mark.parametrize(
    ("text", "advice", "mended"),
    [
        (
            table("timer,hr", lambda s: f"{s}000,60"),
            "line 1 .* time_ms",
            lambda text: text.replace("timer", "time_ms"),
        ),
        (
            table("Time (days),hr", lambda s: f"{s},60"),
            r"'Time \(days\)'.* time_s",
            lambda text: text.replace("Time (days)", "time_s"),
        ),
        (
            PULSE.replace("2025", "2000", 1),
            "line 2 .* remove that row",
            lambda text: re.sub("2000.*\n", "", text),
        ),
        (
            table("#", lambda at: f"{WAVE[at]}", 3000),
            "header such as time_s,ppg",
            lambda _: table("time_s,ppg", lambda at: f"{at / 50},{WAVE[at]}", 3000),
        ),
    ],
    ids=["no time", "unit", "stray row", "pulse wave"],
)
def test_an_advised_edit_works(cli, text, advice, mended):
    Path("a.csv").write_text(text)
    assert re.search(advice, cli("score", "a.csv").err)
    Path("a.csv").write_text(mended(text))
    assert cli("score", "a.csv").status == 0


def test_no_flag_is_advised_for_a_column_that_is_known_to_be_no_signal(cli):
    Path("a.csv").write_text(table("time_s,skin temp", lambda s: f"{s},35"))
    message = cli("score", "a.csv").err
    assert "'skin temp' is ignored, as 'temp'" in message
    assert "--" not in message


@pytest.mark.parametrize(
    ("name", "content", "told"),
    [
        ("a.bin", b"MATLAB 5.0 MAT-file\0\1", "MATLAB.*CSV"),
        ("a.txt", b"Brain Vision Data Exchange Header File\n", "BrainVision.*MNE"),
        ("a.NDF", b"\1\0\2\0\0\3", "Nox.*EDF from Noxturnal"),
        ("a.xml", b'<?xml version="1.0"?>\n<TrainingCenterDatabase/>', "TCX.*FIT"),
        ("a.edf", b"<!DOCTYPE html>\n<html></html>", "web page"),
    ],
)
def test_a_known_format_is_named_with_a_way_out(cli, name, content, told):
    Path(name).write_bytes(content)
    assert re.search(f"error: {name}: it is .*{told}", cli("score", name).err)


def test_inspect_says_why_a_column_is_ignored_and_what_the_flags_read(cli):
    Path("a.csv").write_text(table("time_s,Resp rate,Kanal,hyp", lambda s: f"{s},14,60,W"))
    assert "Ignored 'Resp rate': it is a rate of breathing" in cli("inspect", "a.csv").out
    flags = "--channel heart_rate=Kanal --channel stages=hyp --live --out o --json"
    found = json.loads(cli("inspect", "a.csv", *flags.split()).out)
    assert (found["ignored"], len(found["why_ignored"])) == (["Resp rate"], 1)
    assert found["chosen"]["signals"] == [{"kind": "heart_rate", "label": "Kanal"}]
    assert (found["chosen"]["stages"], Path("o").exists()) == ({"wake": 4}, False)


@pytest.mark.parametrize("read", [read_settings, load_recipe])
@pytest.mark.parametrize(
    ("text", "cause"),
    [("#" * 70000, "the limit is 64"), ("\na" + ".a" * 20000 + "=1", "line 2 has 20000 dots")],
    ids=["size", "depth"],
)
def test_settings_and_recipes_have_limits(tmp_path, read, text, cause):
    (tmp_path / "a.toml").write_text(text)
    with pytest.raises(SleepwarpError, match=cause):
        read(tmp_path / "a.toml")


@pytest.mark.parametrize(
    "text", ['longest_night_h = "16"', 'bluetooth = "true"', '[belt]\npin = "26"']
)
def test_quotes_are_named_as_the_cause(tmp_path, text):
    (path := tmp_path / "a.toml").write_text(text)
    with pytest.raises(SleepwarpError, match="remove the quotes"):
        read_settings(path)
    path.write_text(text.replace('"', ""))
    assert read_settings(path)["longest_night_h"] == 16


def test_a_card_of_the_wrong_types_is_a_damaged_model(tmp_path):
    save_model(load_model("activity"), path := tmp_path / "a.json")
    document = json.loads(path.read_text())
    del document["sha256"]
    document["card"]["class_epochs"] = None
    path.write_text(json.dumps(document | {"sha256": _checksum(document)}))
    with pytest.raises(SleepwarpError, match=r"damaged.*class_epochs"):
        load_model(path)
