"""Text as editors and spreadsheets save it."""

import codecs
from pathlib import Path

from sleepwarp.errors import SleepwarpError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_PACKED = {
    b"PK\x03\x04": "a zip archive or a workbook; unpack it, or save the sheet as CSV",
    b"\x1f\x8b": "compressed with gzip; unpack it first",
    b"\xd0\xcf\x11\xe0": "an Excel workbook; save the sheet as CSV",
}
_SAMPLE_BYTES = 4096


def text_encoding(path: Path, expected: str) -> str:
    """Raises for a file that is not text. ``expected`` says what it should have been."""
    with path.open("rb") as file:
        sample = file.read(_SAMPLE_BYTES)
        if not sample:
            raise SleepwarpError(f"it is empty; expected {expected}")
        for mark, encoding in _MARKS:
            if sample.startswith(mark):
                return encoding
        for magic, what in _PACKED.items():
            if sample.startswith(magic):
                raise SleepwarpError(f"it is {what}")
        for zeros, others, encoding in ((1, 0, "utf-16-le"), (0, 1, "utf-16-be")):
            if sample[zeros::2].count(0) > len(sample) // 4 and 0 not in sample[others::2]:
                return encoding
        if 0 in sample.rstrip(b"\0") or sample[0] == 0:
            raise SleepwarpError(f"its format is unknown; expected {expected}")
        decoder = codecs.getincrementaldecoder("utf-8")()
        try:
            while sample:
                decoder.decode(sample)
                sample = file.read(1 << 20)
        except UnicodeDecodeError:
            return "cp1252"
    return "utf-8-sig"


def read_text(path: Path, expected: str, largest_bytes: int = 1 << 24) -> str:
    encoding = text_encoding(path, expected)
    if path.stat().st_size > largest_bytes:
        raise SleepwarpError(f"it is far too large to be {expected}")
    return path.read_text(encoding=encoding, errors="replace")
