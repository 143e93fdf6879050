"""WFDB records and their annotations, through the wfdb package."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from sleepwarp.data.night import Signal, check_duration
from sleepwarp.data.stages import EPOCH_S, Hypnogram
from sleepwarp.errors import SleepwarpError, warn
from sleepwarp.files.contents import IN_COUNTS, Channel, Contents
from sleepwarp.files.labels import kind_of, words
from sleepwarp.files.sampling import could_be_beats

_RECORD_LINE = re.compile(rb"(?:\s*#[^\n]*\n|\s)*[\w-]+(/\d+)?[ \t]+\d+(?:[ \t]+\d[^\n,;]*)?\r?\n")
_RATE = re.compile(r"\d+\.?\d*(/\S+)?")
_LEAD = re.compile(r"(ml ?)?i{1,3}|(v|mcl|mv|d|cm|cc) ?[1-9]?|av[rlf]")
_BEAT_SYMBOLS = frozenset("NLRBAaJSVrFejnE/fQ?")
_STAGES = {"W": "wake", "1": "n1", "2": "n2", "3": "n3", "4": "n3", "R": "rem"}
_STAGES |= {"N1": "n1", "N2": "n2", "N3": "n3", "REM": "rem"}
_SAMPLE_BITS: dict[str, float] = {
    "8": 8,
    "80": 8,
    "16": 16,
    "61": 16,
    "160": 16,
    "212": 12,
    "24": 24,
    "32": 32,
}
_SAMPLE_BITS |= dict.fromkeys(["310", "311"], 32 / 3)


def is_header(path: Path) -> bool:
    with path.open("rb") as file:
        return path.suffix == ".hea" or bool(_RECORD_LINE.match(file.read(4096)))


def main_file(path: Path) -> Path:
    """A record's header, for its bare name or a file of its samples. Any other path stays."""
    if not path.exists() and (named := Path(f"{path}.hea")).is_file():
        return named
    if path.is_file() and (header := path.with_suffix(".hea")).is_file():
        with header.open("rb") as file:
            first_words = {line.split()[0] for line in file.readlines(1 << 16) if line.split()}
        if path.name.encode(errors="replace") in first_words:
            return header
    return path


def is_annotation(path: Path) -> bool:
    """It has no mark of its own, but lies beside a header and ends with two zero bytes."""
    if not path.with_suffix(".hea").is_file() or path.stat().st_size < 2:
        return False
    with path.open("rb") as file:
        file.seek(-2, 2)
        return file.read() == b"\0\0"


@contextmanager
def _wfdb() -> Iterator[Any]:
    import wfdb  # slow, and most files do not need it

    try:
        with warnings.catch_warnings(action="ignore"):
            yield wfdb
    except FileNotFoundError as error:
        raise SleepwarpError(f"its file {Path(error.filename or '').name} is missing") from error
    except (MemoryError, OSError):
        raise
    except Exception as error:  # wfdb raises all kinds, and plain Exception too
        raise SleepwarpError(f"it is no sound WFDB record ({error}); copy it again") from error


def _record_name(path: Path) -> str:
    if "::" in (name := str(path.absolute().with_suffix(""))):  # wfdb would take it for a URL
        raise SleepwarpError("a WFDB record's path cannot hold '::'; rename it")
    return name


def _read_header(path: Path) -> Any:
    name = _record_name(path)
    with _wfdb() as wfdb:
        header = wfdb.rdheader(name)
    # wfdb takes a rate that it cannot parse for the default, 250 Hz.
    lines = Path(f"{name}.hea").read_text(errors="replace").splitlines()
    fields = next(line for line in map(str.split, lines) if line and not line[0].startswith("#"))
    if not header.fs > 0 or (len(fields) > 2 and not _RATE.fullmatch(fields[2])):
        raise SleepwarpError("its WFDB header gives no sound sampling rate")
    return header


def read_record(path: Path) -> Contents:
    if path.suffix != ".hea":
        raise SleepwarpError("it looks like a WFDB header, whose name must end in .hea")
    header = _read_header(path)
    if hasattr(header, "seg_name"):
        raise SleepwarpError("it is a WFDB record of several segments; give one of its segments")
    if len(header.file_name or ()) != header.n_sig:
        raise SleepwarpError("its WFDB header does not describe all its signals; copy it again")
    frames = _count_frames(path, header)
    check_duration(frames / header.fs)
    channels = []
    for at in range(header.n_sig):
        label = header.sig_name[at] or f"signal {at}"
        kind = kind_of(label) or ("ecg" if _LEAD.fullmatch(words(label)) else None)
        per_frame = header.samps_per_frame[at] or 1
        load = partial(_load, path, at, frames, label, header.fs * per_frame)
        channels.append(
            Channel(kind, label, header.fs * per_frame, frames * per_frame, load, _unit(header, at))
        )
    return Contents(tuple(channels), frames / header.fs, _start(header))


def _unit(header: Any, at: int) -> str:
    return str(header.units[at] or "")


def _start(header: Any) -> datetime | None:
    return datetime.combine(header.base_date, header.base_time) if header.base_date else None


def _count_frames(path: Path, header: Any) -> int:
    """As many as the header claims and every file holds."""
    held = []
    for name in dict.fromkeys(header.file_name or ()):
        if not (file := path.with_name(Path(name).name)).is_file():
            raise SleepwarpError(f"its samples are in {name}, which is not beside it")
        own = [at for at, other in enumerate(header.file_name) if other == name]
        if bits := _SAMPLE_BITS.get(header.fmt[own[0]]):
            frame_bits = bits * sum(header.samps_per_frame[at] or 1 for at in own)
            size = max(file.stat().st_size - (header.byte_offset[own[0]] or 0), 0)
            held.append(8 * size // frame_bits)
    frames = int(min([*held, *filter(None, [header.sig_len])], default=0))
    if frames < (header.sig_len or 0):
        warn(f"{path}: its samples are cut short; reading {frames} of {header.sig_len}")
    return frames


def _load(path: Path, at: int, frames: int, label: str, rate_hz: float, kind: str) -> Signal:
    name, claimed = _record_name(path), _read_header(path).sig_len
    with _wfdb() as wfdb:
        record = wfdb.rdrecord(
            name, sampto=frames if claimed else None, channels=[at], smooth_frames=False
        )
    values = record.e_p_signal[0]  # NaN where the record marks a sample as invalid
    if kind in IN_COUNTS:
        values = np.rint(values * abs(record.adc_gain[0]))
    return Signal(kind, values, rate_hz, label)


def read_annotations(path: Path) -> Contents:
    """Beats, or sleep stages in the notes as the MIT-BIH Polysomnographic Database has them."""
    header, name = _read_header(path), _record_name(path)
    with _wfdb() as wfdb:
        marks = wfdb.rdann(name, path.suffix[1:])
    time_s = marks.sample / (marks.fs or header.fs)
    check_duration(duration_s := float(time_s.max(initial=0)))
    first_words = [(note.strip("\0").split() or [""])[0] for note in marks.aux_note]
    if 2 * sum(word in _STAGES for word in first_words) > len(first_words):
        labels = tuple(_STAGES.get(word, "unscored") for word in first_words)
        channel = Channel("stages", path.name, 1 / EPOCH_S, len(labels), None)
        return Contents((channel,), duration_s + EPOCH_S, _start(header), Hypnogram(time_s, labels))
    beat_s = np.unique(time_s[[symbol in _BEAT_SYMBOLS for symbol in marks.symbol]])
    if len(beat_s) < 2 or not could_be_beats(beat_s):
        return Contents((Channel(None, path.name, None, len(time_s), None),), 0.0, _start(header))
    beats = Channel(
        "beats", path.name, None, len(beat_s), lambda _: Signal.of_beats(beat_s, path.name)
    )
    return Contents((beats,), duration_s, _start(header))
