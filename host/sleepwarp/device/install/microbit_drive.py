"""The USB drive that a micro:bit shows.

Its interface chip runs DAPLink, which programs what is copied there and then mounts the drive
anew: without the file, and after a failure with FAIL.TXT.
"""

import os
import re
import string
import sys
import time
from pathlib import Path

from serial.tools import list_ports

from sleepwarp.errors import SleepwarpError

_USB_ID = 0x0D28, 0x0204
_FIRST_VERSION = "9900", "9901"  # with which a board's id begins; all later ones are version 2
_HEX_FILE = "FIRMWARE.HEX"
_LONGEST_TEXT_BYTES = 4096
_REMOUNT_TIMEOUT_S = 30.0
_POLL_S = 0.1
_MOUNTS = Path("/proc/mounts")


def find_drives() -> list[Path]:
    """Those of micro:bits of any version."""
    return [folder for folder in _mounted() if is_drive(folder)]


def is_drive(path: str | os.PathLike[str]) -> bool:
    return _board_id(Path(path)).startswith("99")


def checked_board_id(drive: Path) -> str:
    """It is also the USB serial number."""
    if not is_drive(drive):
        raise SleepwarpError("this is no micro:bit's drive: it has no DETAILS.TXT that names one")
    if re.search(r"^Daplink Mode: Bootloader", _text(drive / "DETAILS.TXT"), re.I | re.M):
        raise SleepwarpError(
            "the micro:bit is in maintenance mode; plug it in again without holding reset"
        )
    if not (board_id := _board_id(drive)).startswith(_FIRST_VERSION):
        raise SleepwarpError(
            "this is a micro:bit v2, and the firmware is for the chip of a v1; use a v1, or a Pico"
        )
    return board_id


def serial_port(board_id: str) -> str | None:
    for port in list_ports.comports():
        if (port.vid, port.pid) == _USB_ID and (port.serial_number or "").lower() == board_id:
            return port.device
    return None


def program(drive: Path, intel_hex: str) -> bool:
    """False if the drive has not come back to say how it went."""
    board_id, had_failed = _board_id(drive), bool(_text(drive / "FAIL.TXT"))
    _copy(drive, intel_hex)
    deadline = time.monotonic() + _REMOUNT_TIMEOUT_S
    while time.monotonic() < deadline:
        for folder in (drive, *find_drives()):  # it may come back under another name
            is_anew = not _text(folder / _HEX_FILE) and _board_id(folder) == board_id
            failure = _text(folder / "FAIL.TXT") if _board_id(folder) == board_id else ""
            if failure and (is_anew or not had_failed):
                said = failure.strip().splitlines()[0].removeprefix("error: ").rstrip(".")
                raise SleepwarpError(
                    f"the micro:bit could not program the file ({said}); "
                    "plug it in again, and try once more"
                )
            if is_anew:
                return True
        time.sleep(_POLL_S)
    return False


def _copy(drive: Path, intel_hex: str) -> None:
    """Straight under its name, since DAPLink programs the blocks as they come."""
    try:
        with (drive / _HEX_FILE).open("wb") as file:
            file.write(intel_hex.encode())
            file.flush()
            os.fsync(file.fileno())
    except OSError:
        if is_drive(drive):  # or it has left already, as it does after the last block
            raise


def _board_id(drive: Path) -> str:
    found = re.search(r"^Unique ID: *(\w+)", _text(drive / "DETAILS.TXT"), re.M)
    return found[1].lower() if found else ""


def _text(path: Path) -> str:
    """Empty if it cannot be read, as while the drive is away."""
    try:
        if not path.is_file():
            return ""
        with path.open("rb") as file:
            return file.read(_LONGEST_TEXT_BYTES).decode("ascii", "replace")
    except OSError:
        return ""


def _mounted() -> list[Path]:
    if sys.platform == "win32":
        return [Path(f"{letter}:/") for letter in string.ascii_uppercase[2:]]
    if sys.platform == "darwin":
        return sorted(Path("/Volumes").glob("*"))
    try:
        mounts = [line.split() for line in _MOUNTS.read_bytes().splitlines()]
    except OSError:
        return []
    # Only FAT, so that a network drive that has gone cannot hold this up.
    escaped = [fields[1] for fields in mounts if fields[2:3] in ([b"vfat"], [b"msdos"])]
    names = (
        re.sub(rb"\\([0-7]{3})", lambda code: bytes([int(code[1], 8)]), one) for one in escaped
    )
    return sorted({Path(os.fsdecode(name)) for name in names})
