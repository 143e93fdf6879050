"""BIDS's physiological recordings: a table without a header, which a JSON file describes."""

import re
from functools import partial
from pathlib import Path

from sleepwarp.data.arrays import Floats
from sleepwarp.data.night import Signal, check_duration
from sleepwarp.data.readings import without_codes
from sleepwarp.errors import SleepwarpError
from sleepwarp.io.channel_labels import kind_of
from sleepwarp.io.contents import Channel, Contents
from sleepwarp.io.sidecars import sidecar_fields
from sleepwarp.io.tables.cells import read_numbers
from sleepwarp.io.tables.table import Table


def is_physio(path: Path) -> bool:
    return re.fullmatch(r"sub-.*_physio\.tsv\.gz", path.name) is not None


def read_physio(path: Path, unpacked: Path) -> Contents:
    """Time zero is that of the recording that it goes with, from which events count too."""
    fields = sidecar_fields(path)
    try:
        rate_hz, start_s = float(fields["SamplingFrequency"]), float(fields["StartTime"])
        names = tuple(map(str, fields["Columns"]))
        if not (0 < rate_hz < 1e6 and abs(start_s) < 1e7 and names):
            raise ValueError(rate_hz)
    except (KeyError, TypeError, ValueError):
        raise SleepwarpError(
            f"it needs {path.name.removesuffix('.tsv.gz')}.json beside it, "
            "with its SamplingFrequency, StartTime and Columns"
        ) from None
    columns = read_numbers(Table(unpacked, "utf-8-sig", "\t", 0, names), range(len(names)))
    early, first_s = max(round(-start_s * rate_hz), 0), max(start_s, 0.0)
    count = max(len(columns[0]) - early, 0)
    check_duration(duration_s := first_s + count / rate_hz)

    def load(name: str, values: Floats, kind: str) -> Signal:
        return Signal(kind, without_codes(kind, values[early:]), rate_hz, name, ((first_s, 0),))

    channels = []
    for name, values in zip(names, columns, strict=True):
        described = fields.get(name)
        unit = str(described.get("Units", "")) if isinstance(described, dict) else ""
        kind = kind_of(name, unit, rate_hz)  # none for "cardiac", which is ECG or a pulse wave
        channels.append(Channel(kind, name, rate_hz, count, partial(load, name, values), unit))
    return Contents(tuple(channels), duration_s)
