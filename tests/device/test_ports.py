"""Why a serial port cannot be opened."""

import pytest
import serial

from sleepwarp import SleepwarpError
from sleepwarp.device.link.ports import open_port


@pytest.mark.parametrize(
    ("cause", "message"),
    [
        ("PermissionError(13, 'Access is denied.', None, 5)", "another program has it open"),
        ("PermissionError(13, 'Zugriff verweigert', None, 5)", "another program has it open"),
        ("FileNotFoundError(2, 'No such file.', None, 2)", "cannot be opened as a serial port"),
    ],
)
def test_errors_from_windows_are_told_apart_without_an_errno(monkeypatch, cause, message):
    def refuse(*_, **__):
        raise serial.SerialException(f"could not open port 'COM3': {cause}")

    monkeypatch.setattr(serial, "serial_for_url", refuse)
    with pytest.raises(SleepwarpError, match=message), open_port("COM3"):
        pass
