"""What export writes for each platform, and what it refuses."""

import json
import re
from dataclasses import replace

import numpy as np
import pytest

from sleepwarp import (
    Night,
    Signal,
    SleepwarpError,
    SleepwarpWarning,
    __version__,
    export_model,
    load_model,
    simulate_night,
)
from sleepwarp.core.blob import LoadedBlob
from sleepwarp.core.outputs import replay_on_host
from sleepwarp.core.readings import model_feed
from sleepwarp.core.sample_file import decode_samples, encode_samples, seconds_of
from sleepwarp.firmware.packages.layouts import LAYOUTS
from sleepwarp.firmware.packages.vectors import make_vectors
from support.networks import network_model


def contents(folder):
    return {
        path.relative_to(folder).as_posix(): path.read_bytes()
        for path in folder.rglob("*")
        if path.is_file()
    }


def exported(folder, format, model="activity", **options):
    export_model(model, folder, format, **options)
    return {name: one.decode(errors="replace") for name, one in contents(folder).items()}


def test_single_is_three_files_and_an_example(tmp_path):
    names = {name.split("/")[0] for name in exported(tmp_path, "single")}
    assert names == {"sleepwarp.c", "sleepwarp.h", "model.h", "example", ".sleepwarp-export.json"}


def test_the_arduino_library_follows_the_specification(tmp_path):
    files = exported(tmp_path, "arduino")
    fields = dict(line.split("=", 1) for line in files["library.properties"].splitlines())
    assert {"name", "author", "maintainer", "sentence", "paragraph", "url"} <= fields.keys()
    assert (fields["version"], fields["category"]) == (__version__, "Data Processing")
    manifest = json.loads(files["library.json"])
    assert manifest["version"] == __version__
    assert manifest["headers"] == fields["includes"].split(",")
    assert {"examples/Band/Band.ino", *(f"src/{one}" for one in manifest["headers"])} <= set(files)


@pytest.mark.parametrize("format", ["zephyr", "esp-idf"])
def test_build_scripts_name_files_that_are_there(format, tmp_path):
    files = exported(tmp_path, format)
    assert {"zephyr": "zephyr/module.yml", "esp-idf": "idf_component.yml"}[format] in files
    named = set()
    for script in (name for name in files if name.endswith("CMakeLists.txt")):
        for is_from_root, source in re.findall(r"(\}/)?([\w/]+\.c)\b", files[script]):
            named.add(source if is_from_root else script.replace("CMakeLists.txt", source))
    assert named == {name for name in files if name.endswith(".c")} - {"extras/desktop.c"}


@pytest.mark.parametrize("format", LAYOUTS)
def test_a_models_name_stays_text(format, tmp_path):
    name = 'x */ @VERSION@ ${HOME} "??/\nevil=1\\'
    plain = exported(tmp_path / "a", format)
    odd = exported(tmp_path / "b", format, replace(load_model("activity"), name=name))
    (header,) = [one for one in odd if odd[one] != plain[one] and not one.startswith(".")]
    (line,) = set(odd[header].splitlines()) - set(plain[header].splitlines())
    assert re.fullmatch(r"// [^\\?*]*evil[^\\?*]*", line)
    assert "Permission is hereby granted" in odd[header.replace("model", "sleepwarp")]


def test_exporting_again_replaces_only_what_export_wrote(tmp_path):
    export_model("activity", tmp_path, "single")
    (tmp_path / "example/band.c").write_text("mine")
    (tmp_path / "notes.txt").write_text("mine")
    with pytest.warns(SleepwarpWarning, match="kept your edits of example/band.c"):
        files = exported(tmp_path, "single", "oximetry")
    assert files["example/band.c"] == files["notes.txt"] == "mine"
    assert '"oximetry"' in files["model.h"]


@pytest.mark.parametrize(
    ("name", "was_exported"), [("model.h", False), ("example/band.c", False), ("sleepwarp.c", True)]
)
def test_a_file_of_the_users_stops_the_export(name, was_exported, tmp_path):
    if was_exported:
        export_model("oximetry", tmp_path, "single")
    (tmp_path / name).parent.mkdir(exist_ok=True)
    (tmp_path / name).write_text("mine")
    before = contents(tmp_path)
    with pytest.raises(SleepwarpError, match=f"{name}; nothing was written"):
        export_model("activity", tmp_path, "single")
    assert contents(tmp_path) == before
    assert exported(tmp_path, "single", force=True)[name] != "mine"


@pytest.mark.parametrize(
    ("format", "options", "said"),
    [
        (
            "single",
            {"sensors": ["resp"]},
            "no use for the sensor 'resp'; choose from activity, accel",
        ),
        ("single", {"sensors": []}, "no sensor is named"),
        ("single", {"without": ["network"]}, "'network' is no optional part"),
        ("single", {"vector_minutes": 0}, "from 5 minutes to a day"),
        ("single", {"vectors": simulate_night(0.1)}, "has no activity or acceleration signal"),
        ("c", {"sensors": ["accel"]}, "holds the model alone"),
    ],
)
def test_wrong_options(format, options, said, tmp_path):
    with pytest.raises(SleepwarpError, match=said):
        export_model("activity", tmp_path / "out", format, **options)
    assert not (tmp_path / "out").exists()


def test_a_missing_sensor_is_told(tmp_path):
    with pytest.warns(SleepwarpWarning, match="also reads heart rate"):
        export_model("wrist", tmp_path, "single", sensors=["accel"])


def test_the_command(cli, recording, tmp_path):
    words = ["export", "breathing", "--format", "zephyr", "--out", "module", "--sensors", "resp"]
    words += ["--without", "files,verdict", "--vectors", recording, "--vector-minutes", "7"]
    done = cli(*words)
    assert done.status == 0
    assert re.search(r"Other parts +blocks\n", done.out)
    assert "7 min of " in done.out
    (tmp_path / "module/src/sleepwarp.c").write_text("mine")
    assert "--force" in cli(*words).err
    assert cli(*words, "--force").status == 0


def test_vectors_avoid_a_dead_sensor_and_refuse_a_dead_night():
    blob, breathing = load_model("breathing").blob, simulate_night(0.5).signal("resp")
    values = breathing.values.copy()
    values[: len(values) // 2] = 0
    night = Night((replace(breathing, values=values),))
    assert make_vectors(blob, ["resp"], night, 5).first_epoch >= 30
    with pytest.raises(SleepwarpError, match=r"no epoch could be scored \(breathing: flat"):
        make_vectors(blob, ["resp"], Night((replace(breathing, values=0 * values),)))


@pytest.mark.parametrize("kinds", [("ppg", "accel"), ("beats", "activity"), ("readings",)])
def test_a_sample_file_gives_the_rows_of_its_night(kinds):
    model = network_model()
    if kinds == ("readings",):
        model, random = load_model("wrist"), np.random.default_rng(0)
        night = Night((Signal("heart_rate", random.normal(60, 3, 20), 1 / 30),))
    else:
        night = simulate_night(0.1, kinds=kinds)
        values = night.signals[1].values.astype(float)
        values[len(values) // 3 : len(values) // 2] = np.nan
        night = replace(night, signals=(night.signals[0], replace(night.signals[1], values=values)))
    blob = LoadedBlob(model.blob)
    feed = model_feed(night, blob)
    assert feed.streams[0].is_timed == (kinds == ("readings",))
    content = encode_samples(feed.rates_mhz, seconds_of(feed), feed.duration_s, model.blob)
    assert replay_on_host(blob, decode_samples(content)[0])[0] == replay_on_host(blob, feed)[0]
    with pytest.raises(SleepwarpError, match="damaged"):
        decode_samples(content[:-1])
    with pytest.raises(SleepwarpError, match="version 2"):
        decode_samples(content[:4] + b"\2" + content[5:])
