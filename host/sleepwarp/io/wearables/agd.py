"""ActiGraph's AGD, which is an SQLite database."""

from contextlib import closing
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from sleepwarp.data.night import LONGEST_NIGHT_S
from sleepwarp.errors import SleepwarpError, warn
from sleepwarp.io.contents import Contents
from sleepwarp.io.wearables.counts import actigraph_counts

_TICKS_A_SECOND = 10**7  # counted from the year 1, in local time
_AXES = ("axis1", "axis2", "axis3")


def is_sqlite(first_bytes: bytes) -> bool:
    return first_bytes.startswith(b"SQLite format 3\0")


def read_agd(path: Path) -> Contents:
    names, rows, claimed = _query(path)
    if not rows:
        raise SleepwarpError("this AGD file holds no counts; download the device again")
    try:
        ticks = np.array([row[0] for row in rows], np.int64)
        values = np.array([row[1:] for row in rows], np.float64).T
        start = datetime.min + timedelta(microseconds=int(ticks.min()) // 10)
    except (TypeError, ValueError, OverflowError) as error:
        raise SleepwarpError(
            "its AGD rows hold more than times and counts; make it again"
        ) from error
    if claimed.isdecimal() and int(claimed[:18]) > len(rows):
        warn(f"{path}: it is cut short; reading the {len(rows)} periods of {claimed}")
    time_s = (ticks - ticks.min()) / _TICKS_A_SECOND
    columns = dict(zip(names, values, strict=True))
    return actigraph_counts(path, start, time_s, columns, sum(name in _AXES for name in names))


def _query(path: Path) -> tuple[list[str], list[tuple[float, ...]], str]:
    """The columns of counts, the rows with their time first, and how many the settings claim."""
    import sqlite3  # no other format needs it

    # Immutable, so that SQLite takes no lock and leaves no journal beside the file.
    address = f"{path.absolute().as_uri()}?mode=ro&immutable=1"
    try:
        with closing(sqlite3.connect(address, uri=True)) as database:
            tables = database.execute("SELECT lower(name) FROM sqlite_master WHERE type = 'table'")
            is_agd = {("data",), ("settings",)} <= set(tables)  # a view could run for ever
            present = [row[1].lower() for row in database.execute("PRAGMA table_info(data)")]
            if not (is_agd and {"datatimestamp", _AXES[0]} <= set(present)):
                raise SleepwarpError("it is an SQLite database, but lacks an AGD file's counts")
            names = [name for name in (*_AXES, "steps") if name in present]
            query = f"SELECT dataTimestamp, {', '.join(names)} FROM data LIMIT ?"
            rows = database.execute(query, [LONGEST_NIGHT_S + 2]).fetchall()  # one a second at most
            query = "SELECT settingValue FROM settings WHERE settingName = 'epochcount'"
            return names, rows, str((database.execute(query).fetchone() or [""])[0])
    except (sqlite3.Error, UnicodeDecodeError) as error:
        raise SleepwarpError(f"this AGD file is damaged ({error}); copy it again") from error
