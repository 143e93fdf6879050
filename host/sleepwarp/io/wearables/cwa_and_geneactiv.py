"""Axivity's .cwa and GENEActiv's .bin, through the actfast package."""

import os
import re
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from sleepwarp.errors import SleepwarpError, warn
from sleepwarp.io.contents import Contents
from sleepwarp.io.wearables.axes import axis_channels
from sleepwarp.io.wearables.drift import evened

_CWA_BLOCK_BYTES = 512
_PAGE_SAMPLES = 300
_MOST_PAGES = 450_000  # twice a GENEActiv's memory; actfast reserves what a header claims


def is_cwa(opening: bytes) -> bool:
    return opening.startswith(b"MD\xfc\x03")


def is_geneactiv(opening: bytes) -> bool:
    return opening.startswith(b"Device Identity")


def read_cwa(path: Path) -> Contents:
    read = _decode(path, "Axivity")
    if path.stat().st_size % _CWA_BLOCK_BYTES and not read["warnings"]:
        warn(f"{path}: it is cut short; reading its whole blocks")
    return _contents(read, read["metadata"].get("configuration", {}).get("sample_rate_hz", ""))


def read_geneactiv(path: Path) -> Contents:
    with path.open("rb") as file:
        header = file.read(1 << 14).decode("latin-1")
    pages = re.search(r"Number of Pages:\s*([0-9]{1,20})", header)
    calibration = re.findall(r"(?m)^[xyz] (?:gain:\s*[1-9]|offset:\s*-?[0-9])", header)
    if not pages or int(pages[1]) > _MOST_PAGES or len(calibration) != 6:
        raise SleepwarpError("its GENEActiv header is cut short or damaged; extract it again")
    read = _decode(path, "GENEActiv")
    held = len(read["timeseries"]["high_frequency"]["datetime"]) // _PAGE_SAMPLES
    if held < int(pages[1]) and not read["warnings"]:
        warn(f"{path}: it is cut short; reading {held} whole pages of {pages[1]}")
    stated = read["metadata"].get("Configuration Info", {}).get("Measurement Frequency", "")
    return _contents(read, stated)


def _decode(path: Path, maker: str) -> Any:
    import actfast  # no other format needs it

    try:
        read: Any = actfast.read(os.fspath(path), lenient=True)
    except (KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except BaseException as error:  # a panic in its Rust is no Exception
        raise SleepwarpError(
            f"this {maker} file is cut short or damaged ({_brief(error)}); copy it again"
        ) from error
    if len(read["timeseries"].get("high_frequency", {}).get("datetime", ())) < 2:
        raise SleepwarpError(f"this {maker} file holds no valid samples; copy it again")
    if faults := read["warnings"]:
        more = f", and {len(faults) - 1} more" * (len(faults) > 1)
        warn(f"{path}: leaving out what is damaged or cut short ({_brief(faults[0])}{more})")
    return read


def _brief(fault: object) -> str:
    return " ".join(str(fault).split())[:120]


def _contents(read: Any, stated_rate: str) -> Contents:
    rate = re.match(r"\s*([1-9][0-9]{0,3}(?:[.,][0-9]+)?)", stated_rate)
    if not rate:
        raise SleepwarpError("its header gives no valid sample rate; copy it again")
    table = read["timeseries"]["high_frequency"]
    time_ns = table["datetime"]  # by the device's own clock, which knows no time zone
    even = evened(time_ns, table["acceleration"], float(rate[1].replace(",", ".")))
    channels = axis_channels(
        lambda axis: even.samples[:, axis], len(even.samples), even.rate_hz, even.runs
    )
    start = datetime(1970, 1, 1) + timedelta(milliseconds=int(time_ns[0]) // 10**6)
    return Contents(channels, even.duration_s, start)
