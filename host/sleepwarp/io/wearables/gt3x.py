"""ActiGraph's .gt3x: a zip archive of raw acceleration and a description of the device."""

import re
from datetime import datetime, timedelta
from pathlib import Path
from typing import NamedTuple
from zipfile import ZipFile

import numpy as np

from sleepwarp.data.arrays import Array, Integers
from sleepwarp.data.night import check_duration
from sleepwarp.errors import SleepwarpError, warn
from sleepwarp.io.contents import Contents
from sleepwarp.io.unpacking import open_member
from sleepwarp.io.wearables import gt3x_log
from sleepwarp.io.wearables.axes import axis_channels

_UNIX_ZERO = datetime(1970, 1, 1)
_UNIX_ZERO_TICKS = 621_355_968 * 10**9  # .NET counts tenths of a microsecond from the year 1
_STEPS_A_G = {"NEO": 341.0, "CLE": 341.0, "MRA": 341.0, "MOS": 256.0, "TAS": 256.0}
_FASTEST_HZ = 256
_SECONDS_AT_ONCE = 4096
_LARGEST_TEXT_BYTES = 1 << 16
_AGAIN = "download the device again, or export it from ActiLife as raw CSV"


class _Seconds(NamedTuple):
    time: Integers  # local, in Unix seconds; rising
    samples: Array  # by second, sample and axis
    steps_a_g: float | None = None
    idle_s: int = 0


def is_gt3x(members: list[str]) -> bool:
    return "info.txt" in members and bool({"log.bin", "activity.bin"} & set(members))


def read_gt3x(path: Path, archive: ZipFile) -> Contents:
    lines = (line.partition(":") for line in _text(archive, "info.txt").splitlines())
    info = {name.strip(): value.strip() for name, _, value in lines}
    if not (1 <= (rate := _number(info, "Sample Rate") or 0) <= _FASTEST_HZ and rate % 1 == 0):
        raise SleepwarpError(f"its info.txt gives no valid sample rate; {_AGAIN}")
    if re.search(r'"isCalibrated"\s*:\s*false', _text(archive, "calibration.json")):
        raise SleepwarpError("its samples are not calibrated; export it from CentrePoint as CSV")
    rate_hz, has_log = int(rate), "log.bin" in archive.namelist()
    with open_member(archive, "log.bin" if has_log else "activity.bin") as file:
        data = file.read()
    found = _from_log(path, data, rate_hz) if has_log else _from_stream(data, rate_hz, info)
    serial = info.get("Serial Number", "")
    scale = found.steps_a_g or _number(info, "Acceleration Scale") or _STEPS_A_G.get(serial[:3])
    if not (scale and 16 <= scale <= 1 << 15):
        raise SleepwarpError(f"it does not say how many steps make 1 g; {_AGAIN}")
    time, samples = found.time, found.samples
    if not (is_read := samples.any(axis=(1, 2))).all():  # no sensor reads 0 g for a second
        time, samples = time[is_read], samples[is_read]
    if len(time) == 0:
        raise SleepwarpError(f"it holds no acceleration; {_AGAIN}")
    if serial.startswith("MOS") and info.get("Firmware") == "1.6.0":  # which turns the axes
        samples = samples[:, :, [1, 0, 2]] * np.array([1, -1, 1], np.int16)
    firsts = np.flatnonzero(np.diff(time, prepend=-2) > 1)
    runs = tuple((float(time[at] - time[0]), at * rate_hz) for at in firsts.tolist())
    channels = axis_channels(
        lambda axis: samples[:, :, axis].ravel() / np.float32(scale),
        *(len(time) * rate_hz, float(rate_hz), runs),
    )
    idle = (
        f"The ActiGraph was in its idle sleep mode for {found.idle_s / 60:.0f} min, in which it "
        "records nothing and may miss slight movement. That time counts as still.",
    )
    start = _UNIX_ZERO + timedelta(seconds=int(time[0]))
    return Contents(channels, float(time[-1] - time[0] + 1), start, notes=idle * (found.idle_s > 0))


def _text(archive: ZipFile, name: str) -> str:
    if name not in archive.namelist():
        return ""
    with open_member(archive, name) as file:
        return file.read(_LARGEST_TEXT_BYTES).decode("utf-8-sig", errors="replace")


def _number(info: dict[str, str], name: str) -> float | None:
    """ActiLife writes its computer's decimal mark."""
    text = info.get(name, "").replace(",", ".")
    return float(text) if re.fullmatch(r"[0-9]{1,19}(\.[0-9]*)?", text) else None


def _from_log(path: Path, data: bytes, rate_hz: int) -> _Seconds:
    log = gt3x_log.scan(data, rate_hz)
    if not log.seconds:
        raise SleepwarpError(f"it holds no acceleration; {_AGAIN}")
    if log.damaged:
        warn(f"{path}: leaving out damaged or cut records, in {log.damaged} places")
    if log.repeated_s:
        warn(f"{path}: leaving out {log.repeated_s} s that its clock gives twice")
    seconds = np.array(log.seconds, np.int64)
    lengths_s = np.ones(len(seconds), np.int64)  # of each second and the idle time after it
    for at, until in log.idle_until.items():
        following = log.seconds[at + 1] if at + 1 < len(seconds) else log.last_time
        woke = until if until and until < following - gt3x_log.EVENT_SLACK_S else following
        lengths_s[at] = max(woke - seconds[at], 1)
    check_duration(float(seconds[-1] + lengths_s[-1] - seconds[0]))
    places = np.cumsum(lengths_s) - lengths_s
    samples = np.empty((int(lengths_s.sum()), rate_hz, 3), np.int16)
    types = np.array(log.types)
    for record_type in set(log.types):
        size, own = gt3x_log.payload_bytes(record_type, rate_hz), types == record_type
        indices = np.flatnonzero(own)
        for block in np.split(indices, range(_SECONDS_AT_ONCE, len(indices), _SECONDS_AT_ONCE)):
            joined = b"".join(data[log.offsets[at] : log.offsets[at] + size] for at in block)
            payloads = np.frombuffer(joined, np.uint8).reshape(-1, size)
            samples[places[block]] = gt3x_log.samples_in(payloads, record_type, rate_hz)
    for at in log.idle_until:  # as ActiLife does, hold the last sample
        samples[places[at] + 1 : places[at] + lengths_s[at]] = samples[places[at], -1]
    time = np.repeat(seconds - places, lengths_s) + np.arange(len(samples))
    return _Seconds(time, samples, log.steps_a_g, len(time) - len(seconds))


def _from_stream(data: bytes, rate_hz: int, info: dict[str, str]) -> _Seconds:
    """The older layout, as in NHANES: samples of 12 bits, unbroken from the start."""
    first = round(((_number(info, "Start Date") or 0) - _UNIX_ZERO_TICKS) / 10**7)
    if not 0 < first < 1 << 32 or rate_hz % 2:
        raise SleepwarpError(f"its info.txt gives no valid start or rate; {_AGAIN}")
    size = gt3x_log.payload_bytes(gt3x_log.PACKED_YXZ, rate_hz)
    check_duration(count := len(data) // size)
    payloads = np.frombuffer(data, np.uint8, count * size).reshape(count, size)
    samples = np.empty((count, rate_hz, 3), np.int16)
    for at in range(0, count, _SECONDS_AT_ONCE):
        block = slice(at, at + _SECONDS_AT_ONCE)
        samples[block] = gt3x_log.samples_in(payloads[block], gt3x_log.PACKED_YXZ, rate_hz)
    return _Seconds(first + np.arange(count), samples)
