"""Tells a file's format from its content, and hands it to that format's reader."""

from pathlib import Path

from sleepwarp.errors import SleepwarpError, about
from sleepwarp.io.contents import Contents
from sleepwarp.io.edf.reader import is_edf, read_edf
from sleepwarp.io.limits import check_size
from sleepwarp.io.tables.header import EXPECTED
from sleepwarp.io.tables.headerless import read_bare_table
from sleepwarp.io.tables.interval_list import read_interval_table
from sleepwarp.io.tables.table import first_lines
from sleepwarp.io.tables.timed import read_timed_table
from sleepwarp.io.text import text_encoding
from sleepwarp.io.wearables.actical import read_actical
from sleepwarp.io.wearables.actilife import read_actilife
from sleepwarp.io.wearables.actiware import read_actiware
from sleepwarp.io.wearables.agd import is_sqlite, read_agd
from sleepwarp.io.wearables.awd import read_awd
from sleepwarp.io.wfdb import record as wfdb_record

# Each is given the first lines, and gives None for a file that is not its own.
_TEXT_READERS = (
    read_actilife,
    read_actical,
    read_awd,
    read_actiware,
    read_interval_table,
    read_bare_table,
)


def read_file(path: Path) -> Contents:
    with about(path):
        if path.exists() and not path.is_file():
            raise SleepwarpError("this is not a regular file; name the night's files one by one")
        check_size(path.stat().st_size)
        with path.open("rb") as file:
            first_bytes = file.read(16)
        if is_edf(first_bytes):
            return read_edf(path)
        if is_sqlite(first_bytes):
            return read_agd(path)
        if wfdb_record.is_header(path):
            return wfdb_record.read_record(path)
        if wfdb_record.is_annotation(path):
            return wfdb_record.read_annotations(path)
        encoding = text_encoding(path, EXPECTED)
        lines = list(first_lines(path, encoding))
        for read in _TEXT_READERS:
            if contents := read(path, encoding, lines):
                return contents
        return read_timed_table(path)
