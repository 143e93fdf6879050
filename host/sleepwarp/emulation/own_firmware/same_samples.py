"""Gives the host the samples that a firmware had, in the form in which it had them."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from sleepwarp.core.blob import LoadedBlob
from sleepwarp.core.feed import feed_for
from sleepwarp.core.native import lib
from sleepwarp.core.readings import as_words, model_feed, timed_stream
from sleepwarp.core.sample_file import MAGIC, decode_samples
from sleepwarp.core.stream import Feed, Stream, piece_length
from sleepwarp.data.model import Model
from sleepwarp.data.night import Night
from sleepwarp.data.readings import TIMED_KINDS
from sleepwarp.data.signals import KINDS, choose_inputs, in_words
from sleepwarp.device.known_models import blob_crc, known_model, model_of
from sleepwarp.errors import SleepwarpError, about, warn
from sleepwarp.model.catalogue import AUTO, ModelSource, load_model


def rates_by_kind(rates_mhz: Sequence[int] | None) -> dict[str, int]:
    return {kind: rate for kind, rate in zip(KINDS, rates_mhz or (), strict=False) if rate}


def firmware_model(blob: bytes | None, model: ModelSource | None) -> Model | None:
    """Return the model that a firmware holds, which must be any that the user names."""
    if model is None or model == AUTO:
        return model_of(blob) if blob else None
    loaded = load_model(model)
    if blob and blob != loaded.blob:
        raise SleepwarpError(
            f"the firmware has the model {model_of(blob).name}, not {loaded.name}; "
            "export it again, or name no model"
        )
    return loaded


def is_sample_file(paths: Sequence[Path]) -> bool:
    if len(paths) != 1 or not paths[0].is_file():
        return False
    with about(paths[0]), paths[0].open("rb") as file:
        return file.read(len(MAGIC)) == MAGIC


def read_sample_file(paths: Sequence[Path], model: Model | None) -> tuple[Feed, Model] | None:
    """Read a package's vectors.bin. None if the paths are those of a recording."""
    if not is_sample_file(paths):
        return None
    with about(paths[0]):
        feed, checksum = decode_samples(paths[0].read_bytes())
        model = model or known_model(checksum)
        if model is None or blob_crc(model.blob) != checksum:
            raise SleepwarpError("name the model that these vectors were exported with")
    return feed, model


def firmware_feed(source: Night | Feed, model: LoadedBlob, rates_mhz: Sequence[int] | None) -> Feed:
    """Follow the firmware's choice of sensors and of timed readings, but never its rates."""
    if not (rates := rates_by_kind(rates_mhz)):
        return source if isinstance(source, Feed) else model_feed(source, model)
    has = [one.kind for one in source.streams] if isinstance(source, Feed) else source.kinds
    shared = choose_inputs(model.signals, [kind for kind in has if kind in rates])
    if not shared:
        raise SleepwarpError(
            f"the firmware reads {in_words(rates)}, which the recording lacks; "
            "give the raw samples that it had"
        )
    if ignored := choose_inputs([one for one in model.signals if one not in shared], has):
        kinds = in_words(ignored.values())
        warn(f"the firmware gives no rate to {kinds}, so the host too has scored without it")
    if isinstance(source, Feed):
        feed = replace(source, streams=tuple(one for one in source.streams if one.kind in rates))
    else:
        signals = tuple(signal for signal in source.signals if signal.kind in rates)
        feed = feed_for(replace(source, signals=signals), model.signals)

    def in_its_form(stream: Stream) -> Stream:
        is_timed = rates[stream.kind] == lib.SLW_RATE_TIMED and stream.kind in TIMED_KINDS
        if stream.is_timed or not is_timed:
            return stream
        if isinstance(source, Night) and (
            timed := timed_stream(source.signal(stream.kind), feed.duration_s, knows_pace=True)
        ):
            return timed
        return _as_readings(stream, feed.duration_s)

    return replace(feed, streams=tuple(map(in_its_form, feed.streams)))


def _as_readings(stream: Stream, duration_s: float) -> Stream:
    """Make each sample a reading, at the time that the player gives it."""
    firsts = np.cumsum([0, *map(piece_length, stream.pieces)])
    places, values = [np.zeros(0, np.int64)], [np.zeros(0)]
    for first, piece in zip(firsts, stream.pieces, strict=False):
        if not isinstance(piece, int):
            places.append(first + np.arange(len(piece)))
            values.append(piece.astype(np.float64))
    time_ms = np.concatenate(places) * 1_000_000 // stream.rate_mhz
    words = as_words(time_ms, np.concatenate(values), round(1000 * duration_s))
    return Stream(stream.kind, lib.SLW_RATE_TIMED, (words,))
