"""What flash installs, keeps and refuses."""

from pathlib import Path

import pytest

from sleepwarp import (
    SleepwarpError,
    SleepwarpWarning,
    device_status,
    flash_device,
    load_model,
    replay_night,
    run_hil,
    save_model,
)
from sleepwarp.device.install import micropython, self_test
from sleepwarp.device.install.repl import mpremote
from sleepwarp.device.keys import read_key
from sleepwarp.device.link.wearable import MODEL, SETTINGS, open_wearable
from sleepwarp.emulation.simulated_board import simulated_board
from sleepwarp.firmware import tools
from support.collected import assert_same_bits, collect_one, log_of


def test_flashing_from_another_computer_keeps_nights_model_key_and_main(
    boards, short_night, monkeypatch, tmp_path
):
    board = boards("breathing-activity", {"belt": {}, "accelerometer": {}})
    key = read_key(bytes.fromhex(board.plan["id"]))
    replay_night(short_night, board.port)
    micropython.survey(iter(lambda: board.port, None))
    mpremote(board.port, ["exec", "f = open('main.py', 'w'); f.write('mine = 1'); f.close()"])
    monkeypatch.setenv("SLEEPWARP_HOME", str(tmp_path / "other"))
    told = " ".join(flash_device(board.port))
    assert "with sensors for breathing" in told
    assert "for breathing and acceleration. Your main.py is now main-before-sleepwarp.py" in told
    assert "'breathing-activity'" in told
    assert "sleepwarp collect: 1" in told
    assert read_key(bytes.fromhex(board.plan["id"])) == key
    assert_same_bits(log_of(collect_one(board)), short_night)


def test_a_file_that_arrives_damaged_replaces_nothing(board, monkeypatch):
    def damaging(address, *steps, **options):
        for step in steps:
            if step[0] == "fs":
                Path(step[-2], "app/wearable/app.py").write_text("raise SystemExit")
        return mpremote(address, *steps, **options)

    monkeypatch.setattr(micropython, "mpremote", damaging)
    with pytest.raises(SleepwarpError, match=r"app/wearable/app\.py arrived damaged"):
        flash_device(board.port, new_key=True)
    with open_wearable(board.port) as wearable:
        wearable.link.unlock()  # the old app, with the old key


def test_only_the_model_is_replaced_over_ble(board, air, models, tmp_path, cli, short_night):
    save_model(models["tiny"], tmp_path / "mine.json")
    assert (
        "Self-test passed"
        in cli("flash", air.address, "--only", "model", "--model", "mine.json").out
    )
    assert device_status(air.address).model == models["tiny"].name
    assert "needs USB" in cli("flash", air.address).err
    assert run_hil(short_night, air.address).mismatches == 0


def test_only_the_hook_is_replaced(board, cli):
    Path("hook.py").write_text("def on_start(settings):\n    raise ValueError('mine')")
    only_hook = "--only", "hook", "--hook"
    assert "has the new hook" in cli("flash", board.port, *only_hook, "hook.py").out
    assert cli("start", board.port).status == 0
    assert "ValueError('mine'" in cli("monitor", board.port, "--once").out
    assert cli("stop", board.port).status == 0
    assert "has no hook" in cli("flash", board.port, *only_hook, "none").out
    status = device_status(board.port)
    assert (status.model, status.finished_nights) == ("breathing", 1)
    assert "needs the USB serial port" in cli("flash", ".", *only_hook, "none").err


def test_the_device_refuses_what_would_not_work(boards):
    board, blob = boards(heap_bytes=190_000), load_model().blob
    with open_wearable(board.port) as wearable:
        for what, content, message in (
            (MODEL, blob[:-1], "cut short"),
            (MODEL, blob[:99] + b"?" + blob[100:], "checksum fails"),
            (SETTINGS, b"{", "settings: "),
            (SETTINGS, b'{"belt": {"pin": 3}}', "belt.pin must be one of 26, 27, 28"),
        ):
            with pytest.raises(SleepwarpError, match=message):
                wearable.replace(what, content)
        wearable.replace(MODEL, blob)  # its arena is most of what is free, so that is in one piece
        wearable.replace(SETTINGS, b'{"belt": {}, "ecg": {}}')
        with pytest.raises(SleepwarpError, match="more RAM"):
            wearable.replace(MODEL, load_model("cardiorespiratory").blob)
    assert device_status(board.port).model == "breathing"


def test_a_failed_self_test_installs_no_model(board, monkeypatch):
    replay = self_test.replay_over_link
    other = load_model("breathing-activity").blob
    monkeypatch.setattr(
        self_test, "replay_over_link", lambda link, _, feed: replay(link, other, feed)
    )
    with pytest.raises(SleepwarpError, match="fails its self-test: in epoch 0"):
        flash_device(board.port, "activity", only="model")
    assert device_status(board.port).model == "breathing"


def test_a_sensor_that_the_model_ignores_is_named(board, tmp_path):
    (tmp_path / "settings.toml").write_text("[belt]\n[ecg]\n[schedule]\nstart = 22:30:00")
    with pytest.warns(SleepwarpWarning, match="no use for ECG.*--model cardiorespiratory"):
        flash_device(board.port, settings=tmp_path / "settings.toml", only="settings")
    with pytest.warns(SleepwarpWarning, match="no night can start"):
        flash_device(board.port, "activity", only="model")
    assert device_status(board.port).is_unsuited


def test_new_settings_never_switch_the_model(board, cli):
    Path("settings.toml").write_text("[accelerometer]")
    done = cli("flash", board.port, "--settings", "settings.toml")
    assert done.status == 1
    assert "'breathing', has no use for acceleration, so nothing was changed; add --mo" in done.err
    status = device_status(board.port)
    assert (status.model, status.is_unsuited) == ("breathing", False)


def test_a_board_gets_a_newer_model_only_when_asked(board, cli, recording):
    assert "auto would install 'respiratory'" in " ".join(flash_device(board.port))
    assert "has the model 'respiratory'" in cli("flash", board.port, "--model", "auto").out
    ran = cli("replay", recording, "--device", board.port, "--model", "breathing")
    assert ("has the model 'breathing'" in ran.err, ran.status) == (True, 0)


def test_an_unflashed_board_is_told_from_a_bad_cable(cli, tmp_path):
    with simulated_board(tmp_path / "new") as board:
        done = cli("start", board.port)
    assert done.status == 1
    assert "the app is not running; run sleepwarp flash" in done.err


def test_a_missing_compiler_is_named(monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.setattr(tools, "find_tool", lambda name: None)
    pico = micropython.Board("Pico W", bytes(8), micropython.architecture_of(4870, []), 0, b"", b"")
    with pytest.raises(
        SleepwarpError, match=r"(sudo apt install|.*Debian calls it) gcc-arm-none-eabi"
    ):
        micropython.app_files(pico)


@pytest.mark.parametrize(
    ("architecture", "model", "parts"),
    [("armv6m", "breathing", ()), ("armv6m", "wrist", None), ("armv7emsp", "breathing", None)],
)
def test_only_a_pico_w_with_a_large_model_gets_a_smaller_module(architecture, model, parts):
    board = micropython.Board("Pico", bytes(8), architecture, 0, b"", b"")
    assert micropython.module_parts(board, load_model(model)) == parts


def test_boards_are_told_apart():
    assert micropython.architecture_of(7942, [1, 26, 0]) == "armv7emsp"
    with pytest.raises(SleepwarpError, match=r"1\.22\.2, cannot load"):
        micropython.architecture_of(4614, [1, 22, 2])
    with pytest.raises(SleepwarpError, match="Arm build"):
        micropython.architecture_of(11 << 10 | 0x306, [1, 26, 0])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[blet]", "no setting is called blet; choose from"),
        ('keep_signals = "no"', "keep_signals must be true or false"),
        ('[schedule]\nstart = "25:00"', 'a time must be like "22:30"'),
        ("button_pin = 4\n[accelerometer]", "pin 4 is in use"),
        ("button_pin = 16\n[ecg]\nleads_off_pins = [15]", "pin 15 is in use"),
        ('[hook]\nwake_by = "6.45"', 'hook.wake_by: a time must be like "22:30", not 6.45'),
        ("[hook]\nwake_by = 6.45", "hook.wake_by: a time must be like"),
        ("version = 2", "newer sleepwarp"),
        ("belt = ", "no settings in TOML"),
    ],
)
def test_bad_settings_are_refused_before_any_board_is_touched(cli, text, message):
    Path("settings.toml").write_text(text)
    done = cli("flash", "no-port", "--settings", "settings.toml")
    assert done.status == 1
    assert "settings.toml: " in done.err
    assert message in done.err


def test_bad_hooks_and_flags_are_refused(cli):
    Path("hook.py").write_text("def on_stage(:")
    assert "hook.py: it is not Python" in cli("flash", "no-port", "--hook", "hook.py").err
    assert "or smart-alarm" in cli("flash", "no-port", "--hook", "alarm").err
    assert "--only model takes --model" in cli("flash", "no-port", "--only", "model").err


def test_a_users_own_hook_may_have_any_wake_by(cli):
    Path("hook.py").write_text("pass")
    Path("settings.toml").write_text("[hook]\nwake_by = 6.75")
    done = cli("flash", "no-port", "--settings", "settings.toml", "--hook", "hook.py")
    assert "error: no-port: " in done.err  # so the settings have passed
