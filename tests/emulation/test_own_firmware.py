"""hil on a user's firmware: the example with the mistakes that people make."""

import json
import re
import shutil
from dataclasses import replace

import numpy as np
import pytest

from sleepwarp import (
    Night,
    Signal,
    SleepwarpError,
    SleepwarpWarning,
    compare_log,
    export_model,
    run_hil,
    score,
    simulate_night,
)
from sleepwarp.emulation.own_firmware import program
from sleepwarp.firmware.sources import ROOT
from support.packages import compile_library, run_band

NIGHT = simulate_night(0.5, kinds=("heart_rate", "accel"))
PUSH = "slw_tracker_push(&tracker, in->signal, in->values, in->count);"
START = "config.is_simulated = true;"
NO_LOG = ("config.storage = *storage;", "")
ONLY_STAGES = (
    "slw_print_live(&model, &live, print);",
    'int printf(const char *, ...); printf("slw-live %u %s\\n", live.now.epoch, '
    "slw_stage_name(live.now.stage));",
)
OWN_MAIN = """#include <stdio.h>
#include "model.h"
#include "sleepwarp_test.h"

bool imu_read(int16_t xyz[3]);
static uint8_t memory[SLEEPWARP_MODEL_TRACKER_BYTES];
static slw_tracker_config_t config;
static slw_tracker_t tracker;

int main(void) {
    slw_tracker_init(&config, sleepwarp_model_blob, sleepwarp_model_size, memory, sizeof memory);
    config.rate_mhz[SLW_SIGNAL_ACCEL] = 30000;
    slw_tracker_open(&tracker, &config);
    slw_tracker_start(&tracker);
    slw_model_t model;
    slw_model_load(&model, sleepwarp_model_blob, sleepwarp_model_size);
    for (int16_t raw[3]; imu_read(raw);) {
        int32_t mg[3] = {raw[0] * 1000 / 16384, raw[1] * 1000 / 16384, raw[2] * 1000 / 16384};
        slw_tracker_push(&tracker, SLW_SIGNAL_ACCEL, mg, 3);
        for (slw_live_result_t live; slw_tracker_poll(&tracker, &live);) {
            slw_print_live(&model, &live, (slw_print_fn)puts);
        }
    }
}
"""


def changing(kind, expression):
    """An edit that pushes the expression of v, a value, and t, its time in seconds."""
    return PUSH, (
        "{ int32_t out[3]; for (int i = 0; i < 3; i++) { int32_t v = in->values[i]; "
        f"uint32_t t = in->time_ms / 1000; out[i] = in->signal == SLW_SIGNAL_{kind} ? {expression} "
        ": v; } slw_tracker_push(&tracker, in->signal, out, in->count); }"
    )


@pytest.fixture(scope="module")
def band(tmp_path_factory):
    folder = tmp_path_factory.mktemp("band")
    sensors = ["heart_rate", "accel"]
    export_model("wrist", folder, "single", sensors=sensors, vectors=NIGHT, vector_minutes=30)
    compile_library(folder)
    return folder


@pytest.fixture(scope="module")
def capture(band, tmp_path_factory):
    return run_band(band, tmp_path_factory.mktemp("capture"))


def test_a_right_firmware_passes(capture, band):
    for samples in (NIGHT, band / "example/vectors.bin"):
        result = compare_log(samples, capture)
        assert (result.model, result.mismatches, result.likely_cause) == ("wrist", 0, None)
        names = ["features", "final stages", "live stages", "verdict", "printed live stages"]
        assert [check.name for check in result.checks if check.values] == names
        assert result.unexercised_inputs == ("beats", "activity", "ecg", "ppg")


@pytest.mark.parametrize(
    "edits",
    [
        [NO_LOG],
        [NO_LOG, ONLY_STAGES],
        [
            (START, "config.rate_mhz[SLW_SIGNAL_HEART_RATE] = SLW_RATE_TIMED;"),
            (
                PUSH,
                "if (in->count == 1) slw_tracker_push_reading(&tracker, in->signal, in->time_ms, "
                f"in->values[0]); else {PUSH}",
            ),
        ],
    ],
    ids=["live results", "live stages", "timed readings"],
)
def test_other_right_firmwares_pass(edits, band, tmp_path):
    result = compare_log(NIGHT, run_band(band, tmp_path, edits), "wrist")
    assert result.first_mismatch is None
    assert result.values >= 40


def test_a_night_of_readings_keeps_its_last_epoch(tmp_path):
    time_s, random = np.arange(0, 580, 30), np.random.default_rng(0)
    pulse = Signal.of_readings("heart_rate", time_s, random.normal(60, 3, len(time_s)))
    export_model(
        "cardiac", tmp_path, "single", sensors=["heart_rate", "activity"], vectors=Night((pulse,))
    )
    compile_library(tmp_path)
    result = compare_log(Night((pulse,)), run_band(tmp_path, tmp_path))
    assert (result.epochs, result.first_mismatch) == (20, None)


def test_live_stages_may_start_from_a_baseline(band, tmp_path):
    baseline = score(simulate_night(3, 1, ("heart_rate", "activity")), "wrist", live=True).baseline
    setting = (
        f"static const uint8_t last[] = {{{', '.join(map(str, baseline))}}}; "
        "config.baseline = last; config.baseline_bytes = sizeof last;"
    )
    assert compare_log(NIGHT, run_band(band, tmp_path, [(START, setting)])).mismatches == 0
    printed = run_band(band, tmp_path, [(START, setting), NO_LOG])
    assert compare_log(NIGHT, printed, "wrist").mismatches > 0


@pytest.mark.parametrize(
    ("edits", "cause"),
    [
        ([changing("HEART_RATE", "v / 100")], "a wrong unit: .* heart rate in whole bpm"),
        ([changing("ACCEL", "v * 16384 / 1000")], "acceleration in raw counts of 16384 a g"),
        ([changing("ACCEL", "v * 981 / 100"), NO_LOG], "acceleration in thousandths of m/s"),
        ([changing("ACCEL", "(uint16_t)v")], "acceleration is read as an unsigned 16-bit"),
        ([changing("HEART_RATE", "v + (t > 1000) * 700")], "heart rate differ from 870 s on"),
        (
            [changing("HEART_RATE", "v + (t == 700) * 900"), (START, "config.keeps_signals = 1;")],
            "number 700 of heart rate is",
        ),
        (
            [(START, "config.rate_mhz[SLW_SIGNAL_ACCEL] *= 2;")],
            "a wrong rate: .* acceleration as 60 Hz, and the recording has 30 Hz",
        ),
        ([(PUSH, f"if (in->time_ms < 1200000) {PUSH}")], "has 40 epochs, and the recording 60"),
    ],
)
def test_a_mistake_is_found_and_named(edits, cause, band, tmp_path):
    result = compare_log(NIGHT, run_band(band, tmp_path, edits), "wrist")
    assert re.match(r"in epoch \d+, .* there and .* on the host", result.first_mismatch)
    assert re.search(cause, result.likely_cause)


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("sizeof memory, print", "100, print", "slw_night_open: memory"),
        ("slw_self_test(sleepwarp_model_blob", "slw_self_test(memory", "slw_model_load: not_model"),
    ],
)
def test_the_self_test_says_what_it_lacks(old, new, said, band, tmp_path):
    assert run_band(band, tmp_path, [(old, new)]).read_text() == f"self-test FAILED: {said}\n"


def test_a_forgotten_sensor_is_told(band, tmp_path):
    printed = run_band(band, tmp_path, [(START, "config.rate_mhz[SLW_SIGNAL_ACCEL] = 0;")])
    with pytest.warns(SleepwarpWarning, match="gives no rate to acceleration"):
        result = compare_log(NIGHT, printed)
    assert "accel" in result.unexercised_inputs
    assert "activity_counts" in result.unexercised_features


def log_of(capture):
    return bytes.fromhex("".join(re.findall(r"slw-log \d+ (\w+)", capture.read_text())))


def test_the_forms_of_a_log(capture, tmp_path):
    (tmp_path / "night.log").write_bytes(log_of(capture))
    lines = capture.read_text().splitlines()
    noisy = "boot\r\n" + "".join(f"\x1b[0m12:00:01.5 -> {line}\x1b[0m\r\n" for line in lines)
    (tmp_path / "noisy.txt").write_text(noisy, encoding="utf-16")
    for path in (tmp_path, tmp_path / "night.log", tmp_path / "noisy.txt"):
        assert compare_log(NIGHT, path).mismatches == 0


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (lambda text: "hello\n", "gives no night log"),
        (lambda text: text + text, "epoch 0 comes a second time"),
        (lambda text: re.sub("slw-log 64 .*", "", text), "bytes from 64 on were lost"),
        (lambda text: text.replace("slw-log 64 ", "slw-log 64 z"), "it is garbled"),
        (lambda text: "slw-live 0 dozing", "'dozing' is no stage"),
        (lambda text: "slw-row 0000000000", "not those of the model wrist"),
        (lambda text: "self-test FAILED: the row differs", "its self-test FAILED"),
    ],
)
def test_a_bad_capture_is_refused(change, said, capture, tmp_path):
    (tmp_path / "bad.txt").write_text(change(capture.read_text()))
    with pytest.raises(SleepwarpError, match=said):
        compare_log(NIGHT, tmp_path / "bad.txt", "wrist")


def test_a_capture_that_is_cut_short_does_not_pass(capture, tmp_path):
    lines = capture.read_text().splitlines()
    for kept in (10, len(lines) - 20):
        (tmp_path / "cut.txt").write_text("\n".join(lines[:kept]))
        assert compare_log(NIGHT, tmp_path / "cut.txt", "wrist").mismatches > 0


def test_another_model_or_night_does_not_pass(capture):
    with pytest.raises(SleepwarpError, match="has the model wrist, not oximetry"):
        compare_log(NIGHT, capture, "oximetry")
    with pytest.raises(SleepwarpError, match="which the recording lacks"):
        compare_log(simulate_night(0.1), capture)
    assert compare_log(simulate_night(0.5, 1, ("heart_rate", "accel")), capture).mismatches > 0


def test_the_command_names_the_difference_and_its_cause(cli, band, tmp_path):
    printed = run_band(band, tmp_path, [changing("HEART_RATE", "v / 100")])
    done = cli("hil", band / "example/vectors.bin", "--log", printed, "--out", "reports")
    assert done.status == 1
    assert re.search("differs from the host: in epoch 0.*Likely cause: a wrong unit", done.err)
    assert re.search("Inputs not exercised +beats, activity, ecg, ppg", done.out)
    assert "whole bpm" in json.loads((tmp_path / "reports/hil.json").read_text())["likely_cause"]
    assert "whole bpm" in (tmp_path / "reports/junit.xml").read_text()
    assert "go with --log" in cli("hil", band / "example/vectors.bin", "--target", "qemu-m4").err


@pytest.mark.filterwarnings("ignore::sleepwarp.SleepwarpWarning")
def test_a_constant_pulse_of_10_fails(cli, tmp_path):
    with pytest.raises(SleepwarpError, match="no epoch could be scored"):
        run_hil(Night((Signal("heart_rate", np.full(3600, 10.0), 1),)), "qemu-m4", "wrist")
    rows = "".join(f"{second},10\n" for second in range(3600))
    (tmp_path / "pulse.csv").write_text(f"time,heart_rate\n{rows}")
    assert cli("hil", "pulse.csv", "--target", "qemu-m4", "--out", "reports").status == 1
    assert 'errors="1"' in (tmp_path / "reports/junit.xml").read_text()


@pytest.mark.needs("qemu", "newlib")
class TestSourceTrees:
    def test_a_package_runs_a_whole_night_on_a_cortex_m0(self, cli, band, tmp_path):
        pulse = simulate_night(0.25, 2, ["heart_rate"]).signals[0].values
        rows = "".join(f"{second},{value}\n" for second, value in enumerate(pulse))
        (tmp_path / "pulse.csv").write_text(f"time,heart_rate\n{rows}")
        done = cli("hil", "pulse.csv", "--source", band, "--target", "qemu-m0", "--json")
        result = json.loads(done.out)
        assert (done.status, result["model"], result["scored_epochs"]) == (0, "wrist", 30)

    def test_the_manuals_driver_tests_a_conversion(self, tmp_path):
        driver = re.findall("```c\n(.*?)```", (ROOT / "docs/proving.md").read_text(), re.DOTALL)[1]
        (tmp_path / "imu.c").write_text(driver)
        (tmp_path / "main.c").write_text(OWN_MAIN)
        accel = NIGHT.signal("accel")
        night = Night((replace(accel, values=accel.values.clip(-1.9, 1.9)),))
        result = run_hil(night, "qemu-m4", "activity", source=tmp_path)
        assert (result.first_mismatch, result.scored_epochs) == (None, 60)

    def test_cpp_alone_is_given_the_library_and_may_never_end(self, band, tmp_path, monkeypatch):
        monkeypatch.setattr(program, "_QUIET_S", 3)
        text = (band / "example/band.c").read_text().replace(*changing("HEART_RATE", "v / 100"))
        (tmp_path / "band.cpp").write_text(text)
        text = (band / "example/desktop.c").read_text()
        forever = "band_run(&storage, print); for (volatile int i;;) i = 0;"
        (tmp_path / "main.cpp").write_text(re.sub(r"return band_run.*", forever, text))
        shutil.copy(band / "example/band.h", tmp_path)
        night = replace(NIGHT, signals=NIGHT.signals[:1])
        result = run_hil(night, "qemu-m4", "wrist", source=tmp_path)
        assert "whole bpm" in result.likely_cause

    @pytest.mark.parametrize(
        ("body", "said"),
        [
            ("return 0;", "never called slw_player_open"),
            ('puts("no sensor"); return 3;', "status 3; it last printed: no sensor"),
            ("return *(volatile int *)0xD0000000;", r"faulted in main at .*main.c:3"),
            ("return nothing;", r"compiling main.c failed: .*main.c:3.*nothing"),
            ("int i2c_read(void); return i2c_read();", "undefined reference to .i2c_read"),
        ],
    )
    def test_a_program_that_goes_wrong(self, body, said, tmp_path):
        (tmp_path / "main.c").write_text(f"#include <stdio.h>\nint main(void) {{\n{body}\n}}\n")
        for name in ("sleepwarp.c", "sleepwarp_test.c"):  # so that the real ones are not built
            (tmp_path / name).touch()
        with pytest.raises(SleepwarpError, match=said):
            run_hil(simulate_night(0.1), "qemu-m4", "breathing", source=tmp_path)
