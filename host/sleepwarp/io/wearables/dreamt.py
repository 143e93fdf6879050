"""The tables of DREAMT, which hold an Empatica E4's signals in every row."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from sleepwarp.data.arrays import Floats
from sleepwarp.data.night import Signal
from sleepwarp.io.contents import Channel, Contents
from sleepwarp.io.tables.intervals import held_beats, in_seconds
from sleepwarp.io.tables.timed import read_timed_table
from sleepwarp.io.wearables.empatica import STEPS_A_G

_COLUMNS = {"TIMESTAMP", "BVP", "ACC_X", "ACC_Y", "ACC_Z", "EDA", "IBI"}
_SLACK_S = 0.04  # two samples of the pulse wave, and a little


def _header(opening: bytes) -> list[str]:
    return opening.decode("utf-8-sig", errors="replace").partition("\n")[0].strip().split(",")


def is_dreamt(opening: bytes) -> bool:
    return set(_header(opening)) >= _COLUMNS


def read_dreamt(path: Path, opening: bytes) -> Contents:
    contents = read_timed_table(path)
    channels = [_in_g(one) if one.kind == "accel" else one for one in contents.channels]
    # Times that give a start are not counted as the file writes them.
    if not contents.start and (beat_s := _beats(path, _header(opening))) is not None:
        beats = Channel("beats", "IBI", None, len(beat_s), lambda _: Signal.of_beats(beat_s, "IBI"))
        channels = [beats, *(one for one in channels if one.label != "IBI")]
    return replace(contents, channels=tuple(channels))


def _in_g(channel: Channel) -> Channel:
    def load(kind: str) -> Signal:
        assert channel.load is not None
        signal = channel.load(kind)
        return replace(signal, values=signal.values / STEPS_A_G)

    return replace(channel, load=load, unit="g")


def _beats(path: Path, header: list[str]) -> Floats | None:
    """Each interval is held until the next. None if the column does not behave so."""
    time, column = header.index("TIMESTAMP"), header.index("IBI")
    changes, held = [], b""
    try:
        with path.open("rb") as file:
            next(file)
            for line in file:
                cells = line.rstrip().split(b",")
                if len(cells) >= len(header) and cells[column] != held:
                    held = cells[column]
                    changes.append((float(cells[time]), float(held or "nan")))
    except ValueError:
        return None
    time_s, values = np.array([one for one in changes if one[1] > 0]).reshape(-1, 2).T
    if len(time_s) < 3 or (interval_s := in_seconds(values)) is None:
        return None
    follows = np.abs(np.diff(time_s) - interval_s[1:]) < _SLACK_S
    if follows.mean() < 0.5 or time_s[0] < 0:
        return None
    beat_s, begin_s = held_beats(time_s, interval_s), time_s - interval_s
    previous_s = np.append(-np.inf, beat_s)[np.searchsorted(beat_s, time_s)]
    follows_gap = (begin_s - previous_s > 2 * _SLACK_S) & (begin_s >= 0)
    return np.unique(np.append(beat_s, begin_s[follows_gap]))
