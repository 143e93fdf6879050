"""EDF, EDF+ and BDF signals, through edfio."""

import io
import re
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import edfio
import numpy as np

from sleepwarp.data.arrays import Array
from sleepwarp.data.night import Night, Signal
from sleepwarp.data.signals import WAVEFORMS
from sleepwarp.data.stages import EPOCH_S
from sleepwarp.errors import SleepwarpError, silenced, warn
from sleepwarp.io.channel_labels import kind_of
from sleepwarp.io.contents import Channel, Contents, Timing
from sleepwarp.io.edf.collected_night import SIMULATED, as_device_night
from sleepwarp.io.edf.records import Records
from sleepwarp.io.edf.timeline import Timeline, read_timeline
from sleepwarp.io.hypnograms.annotations import hypnogram_of
from sleepwarp.io.no_reading import without_codes


def is_edf(first_bytes: bytes) -> bool:
    return re.match(rb"0       |\xffBIOSEMI", first_bytes) is not None


def read_edf(path: Path) -> Contents:
    timeline = read_timeline(path)
    return replace(_contents(path, timeline), timing=Timing(timeline.time_of_day))


def _contents(path: Path, timeline: Timeline) -> Contents:
    if timeline.record_s == 0:
        contents = _with_stages(Contents((), 0.0, timeline.start), timeline)
        if not contents.hypnogram:
            warn(f"{path}: its records last no time, so it holds no signals")
        return contents
    records, edf = timeline.records, _open(timeline.records)
    own_annotations = b"BDF Annotations" if records.sample_bytes == 3 else b"EDF Annotations"
    places = [at for at, label in enumerate(records.labels) if label != own_annotations]
    if len(places) != len(edf.signals):
        raise SleepwarpError("its EDF header is damaged (labels); export it again")
    channels = []
    for at, signal in zip(places, edf.signals, strict=True):
        if _polarity(signal) == 0:
            warn(f"{path}: leaving out {signal.label!r}, whose limits are equal or unreadable")
            continue
        label, unit = signal.label.strip(), signal.physical_dimension
        rate_hz = round(signal.samples_per_data_record / timeline.record_s, 9)
        samples = signal.samples_per_data_record * records.count
        load = partial(_load, signal, at, rate_hz, timeline)
        kind, scale = kind_of(label, unit, rate_hz), (*signal.physical_range, *signal.digital_range)
        channels.append(Channel(kind, label, rate_hz, samples, load, unit, scale))
    simulated = SIMULATED in edf.local_recording_identification
    contents = Contents(tuple(channels), timeline.duration_s, timeline.start, simulated=simulated)
    return _with_stages(as_device_night(edf, contents), timeline)


def _open(records: Records) -> Any:
    """edfio reads the samples of EDF only when asked, but those of BDF at once."""
    with records.path.open("rb") as file:
        header = file.read(records.header_bytes)
    try:
        with silenced():  # read_timeline has said it better
            if records.sample_bytes == 3:
                return edfio.read_bdf(header, header_encoding="latin-1")
            # It cannot map a file that ends with its header.
            source = records.path if records.count else header
            return edfio.read_edf(source, header_encoding="latin-1")
    except (ValueError, ArithmeticError) as error:
        raise SleepwarpError(f"its EDF header is damaged ({error}); export it again") from error


def _with_stages(contents: Contents, timeline: Timeline) -> Contents:
    records = timeline.records
    if not (hypnogram := hypnogram_of(records.annotations(timeline.zero_s), records.path)):
        return contents
    stages = Channel("stages", "Annotations", 1 / EPOCH_S, len(hypnogram.labels), None)
    # Stages that run on past a file's signals do not make its night longer.
    scored_s = max(float(hypnogram.start_s[-1]) + EPOCH_S, 0.0)
    duration_s = contents.duration_s if contents.channels else scored_s
    return replace(
        contents, channels=(*contents.channels, stages), duration_s=duration_s, hypnogram=hypnogram
    )


def _polarity(signal: edfio.EdfSignal) -> int:
    try:
        slope = (signal.physical_max - signal.physical_min) * (
            signal.digital_max - signal.digital_min
        )
    except ValueError:
        return 0
    return (slope > 0) - (slope < 0)


def _load(
    signal: edfio.EdfSignal, at: int, rate_hz: float, timeline: Timeline, kind: str
) -> Signal:
    runs = tuple((at_s, record * signal.samples_per_data_record) for at_s, record in timeline.runs)
    values: Array = timeline.records.samples(at)
    if kind in WAVEFORMS:
        values *= _polarity(signal)
    else:
        gain = (signal.physical_max - signal.physical_min) / (
            signal.digital_max - signal.digital_min
        )
        values = without_codes(
            kind, (values + (signal.physical_max / gain - signal.digital_max)) * gain
        )
    return Signal(kind, values, rate_hz, signal.label.strip(), runs)


def simulated_edf(night: Night) -> bytes:
    """An unbroken night's waveforms, in 12-bit counts, marked as simulated for its reports."""
    limits = (-2048, 2047)
    signals = [
        edfio.EdfSignal(
            signal.values.astype(np.float64),
            signal.rate_hz,
            label=signal.label,
            physical_range=limits,
            digital_range=limits,
        )
        for signal in night.signals
        if signal.kind in WAVEFORMS
    ]
    file = io.BytesIO()
    edfio.Edf(signals, recording=edfio.Recording(equipment_code=SIMULATED)).write(file)
    return file.getvalue()
