"""A table's column of numbers, whatever their decimal mark."""

import math
import re
from collections.abc import Sequence

import numpy as np

from sleepwarp.data.arrays import Floats
from sleepwarp.data.readings import READINGS
from sleepwarp.errors import SleepwarpError
from sleepwarp.io.channel_labels import kind_of

_MISSING = {"", "-", "na", "n/a", "#n/a", "null", "none", "kz"}  # kZ is Actiware's German NaN
_DASHES = re.compile(r"-[- .]{0,4}-|[\u2013\u2014]{1,3}")
_MAYBE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
_MAYBE_THOUSANDS_POINT = re.compile(r"\s*[+-]?[1-9]\d{0,2}\.\d{3}\s*")
# By fixed spaces or apostrophes, or by one mark before the other.
_SURELY_GROUPED = re.compile(
    r"\s*[+-]?[1-9]\d{0,2}(?:(?:(?P<space>[\xa0\u202f'\u2019])\d{3})+(?:[.,]\d+)?"
    r"|(?:(?P<mark>[.,])\d{3})+(?!(?P=mark))[.,]\d+)\s*"
)
_HUNDREDS = re.compile(r"\s*[+-]?[1-9]\d\d\s*")


def _ungrouped(cell: str) -> str:
    match = _SURELY_GROUPED.fullmatch(cell)
    return cell.replace(match["space"] or match["mark"], "") if match else cell


class NumberColumn:
    def __init__(self, name: str) -> None:
        self._name = name
        self._is_reading = kind_of(name) in READINGS
        self._comma: str | None = None  # an example
        self._comma_is_decimal = False
        self._point: str | None = None
        self._point_is_decimal = False
        self._has_hundreds = False

    def parse(self, cells: Sequence[str], lines: Sequence[int]) -> Floats:
        try:
            values = np.array(cells, dtype=np.float64)
        except ValueError:
            cells = [_ungrouped(cell) for cell in cells]
            values = np.array([self._number(*pair) for pair in zip(cells, lines, strict=True)])
        if not self._point_is_decimal:
            pointed = [cell for cell in cells if "." in cell]
            self._point = self._point or next(iter(pointed), None)
            self._point_is_decimal = not all(map(_MAYBE_THOUSANDS_POINT.fullmatch, pointed))
            self._has_hundreds = self._has_hundreds or any(map(_HUNDREDS.fullmatch, cells))
        return values

    def _number(self, cell: str, line: int) -> float:
        text = cell.strip("\0 \t\xa0").replace("\u2212", "-")
        if self._is_reading:
            text = text.removesuffix("%").removesuffix("bpm").rstrip()
        if text.casefold() in _MISSING or _DASHES.fullmatch(text):
            # An oximeter's dashes are a code like its 0, and no empty cell that may be bridged.
            return 0.0 if self._is_reading and _DASHES.fullmatch(text) else math.nan
        if "," in text:
            self._comma = self._comma or text
            self._comma_is_decimal |= not _MAYBE_THOUSANDS.fullmatch(text)
        try:
            return float(text.replace(",", "."))
        except ValueError:
            raise SleepwarpError(
                f"line {line} has {cell[:40]!r} under {self._name!r}; expected a plain number"
            ) from None

    @property
    def has_decimal_points(self) -> bool:
        return self._point_is_decimal

    def check_marks(self) -> None:
        """A point is doubted only where 1.020 stands among numbers like 990."""
        doubted = None
        if self._comma and (self._point or not self._comma_is_decimal):
            doubted = f"comma in {self._comma!r}"
        elif self._point and self._has_hundreds and not self._point_is_decimal:
            doubted = f"point in {self._point!r}"
        if doubted:
            raise SleepwarpError(
                f"under {self._name!r}, the {doubted} may mark decimals or thousands; "
                "save numbers with a decimal point and no grouping"
            )
