"""What a build says while it works reaches the terminal."""

import pytest

import sleepwarp_hil.__main__ as build_command
from sleepwarp import SleepwarpError
from sleepwarp.firmware import micropython_source


def test_fetching_headers_is_announced(tmp_path, monkeypatch, capsys):
    def offline(*_):
        raise SleepwarpError("pip is offline")

    monkeypatch.setattr(micropython_source, "run_tool", offline)
    monkeypatch.setattr(
        build_command, "native_module", lambda _: micropython_source._fetch(tmp_path / "kept")
    )
    monkeypatch.setattr("sys.argv", ["build", "armv6m", "--out", str(tmp_path / "core.mpy")])
    with pytest.raises(SystemExit, match="pip is offline"):
        build_command.main()
    assert "fetching MicroPython's headers" in capsys.readouterr().err
