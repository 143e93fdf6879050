"""WFDB records and their annotations, through the wfdb package."""

import re
from dataclasses import replace
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from sleepwarp.data.night import Signal, check_duration
from sleepwarp.data.readings import without_codes
from sleepwarp.data.signals import WAVEFORMS
from sleepwarp.data.stages import EPOCH_S, Hypnogram
from sleepwarp.errors import SleepwarpError, warn
from sleepwarp.io.channel_labels import kind_of, words
from sleepwarp.io.contents import Channel, Contents
from sleepwarp.io.limits import check_size, is_within_limits
from sleepwarp.io.sampling import could_be_beats
from sleepwarp.io.wfdb.header import (
    files_named_by,
    read_header,
    readable_record,
    record_name,
    wfdb_package,
)
from sleepwarp.io.wfdb.segments import read_segments

_COMMENTS = rb"(?:#[^\n]*\n|\s)*"
_RECORD_LINE = rb"[\w-]+(/\d+)?[ \t]+\d+(?:[ \t]+\d[^\n,;]*)?\r?\n"
_HEADER = re.compile(_COMMENTS + _RECORD_LINE + _COMMENTS + rb"[\w-]+\.[a-z]\w*[ \t]+\d")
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
        return path.suffix == ".hea" or bool(_HEADER.match(file.read(4096)))


def main_file(path: Path) -> Path:
    """A record's header, for its bare name or a file of its samples. Any other path stays."""
    if not path.exists() and (named := Path(f"{path}.hea")).is_file():
        return named
    has_header = path.is_file() and (header := path.with_suffix(".hea")).is_file()
    return header if has_header and path in files_named_by(header) else path


def is_annotation(path: Path) -> bool:
    """It has no mark of its own, but lies beside a header and ends with two zero bytes."""
    if not path.with_suffix(".hea").is_file() or path.stat().st_size < 2:
        return False
    with path.open("rb") as file:
        file.seek(-2, 2)
        return file.read() == b"\0\0"


def read_record(path: Path) -> Contents:
    if path.suffix != ".hea":
        raise SleepwarpError("it looks like a WFDB header, whose name must end in .hea")
    header = read_header(path)
    if hasattr(header, "seg_name"):
        return replace(read_segments(path, header, read_record), start=_start(header))
    if len(header.file_name or ()) != header.n_sig:
        raise SleepwarpError("its WFDB header does not describe all its signals; copy it again")
    frames = _count_frames(path, header)
    check_duration(frames / header.fs)
    channels = []
    for at in range(header.n_sig):
        label = header.sig_name[at] or f"signal {at}"
        per_frame = header.samps_per_frame[at] or 1
        rate_hz, unit = header.fs * per_frame, str(header.units[at] or "")
        kind = kind_of(label, unit, rate_hz) or ("ecg" if _LEAD.fullmatch(words(label)) else None)
        load, scale = partial(_load, path, at, frames, label, rate_hz), (header.adc_gain[at],)
        channels.append(Channel(kind, label, rate_hz, frames * per_frame, load, unit, scale))
    return Contents(tuple(channels), frames / header.fs, _start(header))


def _start(header: Any) -> datetime | None:
    return datetime.combine(header.base_date, header.base_time) if header.base_date else None


def _count_frames(path: Path, header: Any) -> int:
    """As many as the header claims and every file holds."""
    held = []
    for name in dict.fromkeys(header.file_name or ()):
        if not (file := path.with_name(Path(name).name)).is_file():
            raise SleepwarpError(f"its samples are in {name}, which is not beside it")
        check_size(file.stat().st_size)
        own = [at for at, other in enumerate(header.file_name) if other == name]
        if bits := _SAMPLE_BITS.get(header.fmt[own[0]]):
            frame_bits = bits * sum(header.samps_per_frame[at] or 1 for at in own)
            size = max(file.stat().st_size - (header.byte_offset[own[0]] or 0), 0)
            held.append(8 * size // frame_bits)
    frames = int(min([*held, *filter(None, [header.sig_len])], default=0))
    if frames < (header.sig_len or 0):
        if not (frames and is_within_limits(header.sig_len / header.fs)):
            raise SleepwarpError(
                f"it claims {header.sig_len} samples, and its files hold {frames}; copy them again"
            )
        warn(f"{path}: its samples are cut short; reading {frames} of {header.sig_len}")
    return frames


def _load(path: Path, at: int, frames: int, label: str, rate_hz: float, kind: str) -> Signal:
    end = None if read_header(path).sig_len is None else frames
    with wfdb_package() as wfdb, readable_record(path, frames) as name:
        record = wfdb.rdrecord(name, sampto=end, channels=[at], smooth_frames=False)
    values = record.e_p_signal[0]  # NaN where the record marks a sample as invalid
    if kind in WAVEFORMS:
        values = np.rint(values * abs(record.adc_gain[0]))
    return Signal(kind, without_codes(kind, values), rate_hz, label)


def read_annotations(path: Path) -> Contents:
    """Beats, or sleep stages in the notes as the MIT-BIH Polysomnographic Database has them."""
    header, name = read_header(path), record_name(path)
    with wfdb_package() as wfdb:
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
