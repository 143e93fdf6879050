"""A CSV or TSV table, with any usual delimiter and with title lines above its header."""

import csv
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from pathlib import Path

from sleepwarp.errors import SleepwarpError, warn
from sleepwarp.io.channel_labels import words
from sleepwarp.io.options import reading_options
from sleepwarp.io.text import text_encoding

DELIMITERS = ",;\t|"
_MOST_TITLE_LINES = 50
_LETTER = re.compile(r"[^\W\d_]")
_STAGE = re.compile(r"(sleep ?)?stage|hypno(gram)?")
_TOTALS = frozenset(("Total", "TOTAL", "total", "Sum", "Summe", "Average", "Mean"))
_LONGEST_TITLE = 1 << 12  # a few longer lines end the search for a header
_LONGEST_LINE = 1 << 16

Row = tuple[int, list[str]]  # line number and cells


@dataclass(frozen=True)
class Table:
    path: Path
    encoding: str
    delimiter: str
    header_line: int
    header: tuple[str, ...]
    most_rows: int | None = None

    @cached_property
    def names(self) -> list[str]:
        """The header in plain lower-case words."""
        return _names(self.header)

    def column(self, *names: str) -> int | None:
        """The column with the first of these names that the table has."""
        for name in names:
            if self.names.count(name) > 1:
                raise SleepwarpError(f"it has more than one column called {name!r}; keep one")
            if name in self.names:
                return self.names.index(name)
        return None

    def rows(self, quiet: bool = False) -> Iterator[Row]:
        """Each with as many cells as the header. Empty rows and repeated headers are skipped."""
        width = len(self.header)
        short: Row | None = None
        last_width = 0
        for line, cells in islice(self._lines(), self.most_rows):
            if cells[0] in _TOTALS:
                if not quiet:
                    warn(f"{self.path}: leaving out line {line}, which starts with {cells[0]!r}")
                continue
            if short is not None:  # some programs leave out empty cells at the end
                yield short[0], short[1] + [""] * (width - len(short[1]))
                short = None
            was_as_short, last_width = len(cells) == last_width, len(cells)
            if len(cells) < width and was_as_short and len(cells) > 1:
                yield line, cells + [""] * (width - len(cells))
            elif len(cells) < width:
                short = line, cells
            elif len(cells) == width:
                yield line, cells
            elif "".join(cells[width:]).strip():
                raise SleepwarpError(
                    f"line {line} has {len(cells)} cells under a header of {width}; "
                    "quote any text or decimal comma that holds the delimiter"
                )
            else:
                yield line, cells[:width]
        if short is not None and not quiet:
            warn(f"{self.path}: leaving out the last line, {short[0]}, which is cut short")

    def _lines(self) -> Iterator[Row]:
        with self.path.open(encoding=self.encoding, errors="replace", newline="") as file:
            lines = islice(file, self.header_line, None)
            reader = csv.reader(lines, delimiter=self.delimiter, skipinitialspace=True)
            first_line = self.header_line + 1
            try:
                for cells in reader:
                    text = "".join(cells).strip("\0\x1a \t\xa0")
                    if "\n" in text or "\r" in text:
                        self._check_quotes(cells, first_line)
                    first_line = self.header_line + reader.line_num + 1
                    if text and cells[0].lstrip("\ufeff").strip() != (self.header[0] or None):
                        yield self.header_line + reader.line_num, cells
            except csv.Error as error:
                raise SleepwarpError(
                    f"line {first_line} is not valid CSV ({error}); look for a stray quote"
                ) from error

    def _check_quotes(self, cells: list[str], line: int) -> None:
        """A note may span lines, but not lines that look like rows."""
        inner = [part for cell in cells for part in cell.splitlines()[1:]]
        if any(part.count(self.delimiter) >= len(self.header) - 1 for part in inner):
            raise SleepwarpError(f"a quote on line {line} swallows the rows after it; remove it")


def _names(header: Sequence[str]) -> list[str]:
    """The column that the user named for the stages is called "stage", and no other is."""
    names = [words(cell) for cell in header]
    label = reading_options().stage_label
    is_events = names[:2] == ["onset", "duration"] and not {"stage", "sleep stage"} & set(names)
    if label is None and is_events:
        label = "stage_hum"  # the scorers' consensus in BOAS, beside a model's stage_ai
    if label is None or words(label) not in names:
        return names
    others = (f"other {name}" if _STAGE.fullmatch(name) else name for name in names)
    return ["stage" if own == words(label) else new for own, new in zip(names, others, strict=True)]


def open_table(path: Path, is_header: Callable[[list[str]], bool], expected: str) -> Table:
    """The header is the first line whose cells, as plain words, pass ``is_header``."""
    encoding = text_encoding(path, expected)
    if table := find_table(path, encoding, is_header):
        return table
    first = next((line.strip() for line in first_lines(path, encoding) if line.strip()), "")
    raise SleepwarpError(f"it starts with {first[:60]!r}; expected {expected}")


def find_table(
    path: Path,
    encoding: str,
    is_header: Callable[[list[str]], bool],
    delimiters: str = DELIMITERS,
    most_lines: int = _MOST_TITLE_LINES,
) -> Table | None:
    long_lines = 0
    for number, line in enumerate(first_lines(path, encoding, most_lines), start=1):
        if (long_lines := long_lines + (len(line) > _LONGEST_TITLE)) > 2:
            break
        if not _LETTER.search(line):  # rows of numbers, which are most
            continue
        by_count = sorted(delimiters, key=line.count, reverse=True)
        for delimiter in by_count[: sum(one in line for one in delimiters) + 1]:
            header = split_line(line, delimiter)
            if is_header(_names(header)):
                return Table(path, encoding, delimiter, number, tuple(header))
    return None


def first_lines(path: Path, encoding: str, count: int = _MOST_TITLE_LINES) -> Iterator[str]:
    with path.open(encoding=encoding, errors="replace") as file:
        yield from islice(iter(lambda: file.readline(_LONGEST_LINE), ""), count)


def split_line(line: str, delimiter: str) -> list[str]:
    """Its cells, trimmed, without the empty ones at its end."""
    reader = csv.reader([line], delimiter=delimiter, skipinitialspace=True)
    cells = [cell.strip() for cell in next(reader, [])]
    while cells and not cells[-1]:
        cells.pop()
    return cells
