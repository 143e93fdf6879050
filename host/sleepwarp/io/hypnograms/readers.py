"""Tells from its content whether a file is a hypnogram, and hands it to that format's reader."""

import re
from pathlib import Path

from sleepwarp.errors import SleepwarpError, about
from sleepwarp.io.channel_labels import kind_of
from sleepwarp.io.contents import HypnogramFile
from sleepwarp.io.hypnograms.domino import is_domino, read_domino
from sleepwarp.io.hypnograms.lists import is_list, read_list
from sleepwarp.io.hypnograms.nsrr_xml import is_xml, read_xml
from sleepwarp.io.hypnograms.tables import read_table
from sleepwarp.io.tables.header import find_timed_table
from sleepwarp.io.tables.table import first_lines
from sleepwarp.io.text import read_text, text_encoding

_LARGEST_BYTES = 64 << 20  # 31 days of epochs, at over 700 bytes each
_CONTROL = re.compile(r"[\x01-\x08\x0e-\x19]")


def read_hypnogram(path: Path, first_bytes: bytes) -> HypnogramFile | None:
    """None for a file of any other kind."""
    with about(path):
        if path.stat().st_size > _LARGEST_BYTES:
            if first_bytes.lstrip(b"\xef\xbb\xbf\xfe\xff\0 \t\r\n").startswith(b"<"):
                raise SleepwarpError("it is XML of over 64 MB, far too large for a hypnogram")
            return None
        try:
            encoding = text_encoding(path, "a hypnogram")
        except SleepwarpError:  # no text; the readers of signals say what it is
            return None
        if _CONTROL.search(opening := "".join(first_lines(path, encoding))):
            return None
        if is_domino(opening):
            return read_domino(path, read_text(path, "a hypnogram", _LARGEST_BYTES))
        if is_xml(opening):
            return read_xml(path, read_text(path, "a hypnogram", _LARGEST_BYTES))
        if scored := read_table(path, encoding):
            return scored
        if is_list(opening) and not _names_signals(path, encoding):
            return read_list(path, read_text(path, "a hypnogram", _LARGEST_BYTES))
        return None


def _names_signals(path: Path, encoding: str) -> bool:
    """Small counts look like stages, and NumPy writes their header as a comment."""
    table = find_timed_table(path, encoding)
    return bool(table and any(map(kind_of, table.header)))
