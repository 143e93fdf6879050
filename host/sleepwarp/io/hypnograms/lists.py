"""A stage a line, as a name or a number, alone or after its time or its epoch's number."""

import re
from collections import Counter
from itertools import pairwise
from pathlib import Path

from sleepwarp.data.stages import EPOCH_S
from sleepwarp.errors import SleepwarpError, about, warn
from sleepwarp.io.channel_labels import kind_of, words
from sleepwarp.io.clocks.dates import time_of_day
from sleepwarp.io.contents import HypnogramFile, Timing
from sleepwarp.io.hypnograms.stage_rows import StageRow, hypnogram_from_rows
from sleepwarp.io.stage_labels import known_stage, label_or_code, stage_code
from sleepwarp.io.stage_spans import Span, epochs_of

_HEADER = re.compile(r"(sleep ?)?(stages?|staging)|hypno(gram)?|labels?|scores?|scoring")
_INTERVALS = re.compile(r"\b(rr|r r|ibi|nn|intervals?|beats?|counts?|time)\b")
_PAIR = re.compile(r'"?(\d[\d.:]*+(?: ?[AaPp][Mm])?)"?(?:\s*+[,;|]|\s)\s*+"?([^,;|\t"]+)"?')
_REMARK = re.compile(r"[#%*].*|```\w*|[-=_~]{3,}")
_MOST_TITLES = 2  # an actigraph's list of counts has more
_LARGEST_CODE = 9
_MOST_LINES = 500_000
_Line = tuple[int, str]


def is_list(first_lines: str) -> bool:
    return _lines_of_list(first_lines) is not None


def read_list(path: Path, text: str) -> HypnogramFile | None:
    if text.count("\n") > _MOST_LINES:
        raise SleepwarpError(
            "as a list of stages, it lasts far over the limit of 31 days; split it"
        )
    if not (lines := _lines_of_list(text)):
        return None
    if _are_stages([line for _, line in lines]):
        return _one_column(path, lines)
    pairs = [(at, match) for at, line in lines if (match := _PAIR.fullmatch(line))]
    if len(pairs) < max(len(lines) / 2, 2):
        return None
    if len(pairs) < len(lines):
        at, line = next(line for line in lines if not _PAIR.fullmatch(line[1]))
        raise SleepwarpError(f"line {at} has {line[:40]!r}; expected a time and a stage")
    return _two_columns(path, [(at, match[1], match[2]) for at, match in pairs])


def _lines_of_list(text: str) -> list[_Line] | None:
    """Those below any title."""
    numbered = enumerate((line.strip('\0\x1a\ufeff \t\xa0,;"') for line in text.splitlines()), 1)
    lines = [(at, line) for at, line in numbered if line and not _REMARK.fullmatch(line)]
    if len(lines) == 1:  # all on one line
        lines = [(1, cell.strip('"')) for cell in re.split(r"\s*[,;\t]\s*| +", lines[0][1])]
    first = next((at for at, (_, line) in enumerate(lines[:20]) if _starts_list(line)), None)
    if first is None or not _are_titles([line for _, line in lines[:first]]):
        return None
    titles = {line for _, line in lines[:first]}
    lines = [(at, line) for at, line in lines[first:] if line not in titles]
    cells = [line for _, line in lines]
    if _are_stages(cells):
        return lines
    if titles:  # above two columns, that is a table's header
        return None
    cells = [match[2] if (match := _PAIR.fullmatch(line)) else line for line in cells]
    return lines if _are_stages(cells) else None


def _is_stage(text: str) -> bool:
    if code := stage_code(text):
        return abs(int(code)) <= _LARGEST_CODE
    return text == "?" or bool(words(text) and known_stage(text))


def _are_stages(cells: list[str]) -> bool:
    """A few strays do not make it another format: they get an error that names their line."""
    counts = Counter(cells)
    if any(re.fullmatch(r"\d*[.,]\d+", cell) and not stage_code(cell) for cell in counts):
        return False  # intervals between beats, some of which are a whole second
    return sum(count for cell, count in counts.items() if _is_stage(cell)) > 0.6 * len(cells)


def _starts_list(line: str) -> bool:
    if _HEADER.fullmatch(words(line)):
        return False
    return _is_stage(line) or bool(_PAIR.fullmatch(line)) or bool(stage_code(line))


def _are_titles(lines: list[str]) -> bool:
    if lines and _HEADER.fullmatch(words(lines[-1])):
        return True
    # A short first line may be a misspelt stage, and to skip it would move all the others.
    return len(lines) <= _MOST_TITLES and not any(
        len(line) < 6 or kind_of(line) or _INTERVALS.search(words(line)) for line in lines
    )


def _one_column(path: Path, lines: list[_Line]) -> HypnogramFile:
    steps = Counter(later[0] - earlier[0] for earlier, later in pairwise(lines))
    if len(steps) > 1:
        warn(f"{path}: skipping the empty lines among its stages; write ? for an unscored epoch")
    (line, first), others = lines[0], {cell for _, cell in lines[1:]}
    if stage_code(first) and not any(map(stage_code, others)) and "n2" in map(known_stage, others):
        raise SleepwarpError(
            f"line {line} has the number {first} above names; if it is a heading, remove it"
        )
    spans = []
    for epoch, (line, cell) in enumerate(lines):
        with about(f"line {line}"):
            spans.append(Span(epoch * EPOCH_S, EPOCH_S, label_or_code(cell)))
    return HypnogramFile(epochs_of(spans, path), "stage", timing=Timing(states_epochs=False))


def _two_columns(path: Path, cells: list[tuple[int, str, str]]) -> HypnogramFile | None:
    rows = [StageRow(line, at, stage) for line, at, stage in cells]
    if time_of_day(rows[0].time):
        return hypnogram_from_rows(path, rows, "stage")
    if not all(re.fullmatch(r"\d+\.?\d*", row.time) for row in rows):
        return None
    times = sorted({float(row.time) for row in rows})
    steps = Counter(round(later - earlier) for earlier, later in pairwise(times))
    step = next(iter(steps.most_common(1)), (0, 0))[0]
    is_named = not all(stage_code(row.stage) for row in rows)
    is_numbered = len(times) == len(rows) > 10  # and so no intervals with a decimal comma
    if step in (20, 30, 60) or (step == 1 and (is_named or is_numbered)):
        return hypnogram_from_rows(path, rows, "stage", counts_epochs=step == 1)
    return None
