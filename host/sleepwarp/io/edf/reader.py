"""EDF, EDF+ and BDF signals."""

import re
from dataclasses import replace
from functools import partial
from pathlib import Path

from sleepwarp.data.arrays import Array
from sleepwarp.data.night import Signal
from sleepwarp.data.readings import without_codes
from sleepwarp.data.signals import WAVEFORMS
from sleepwarp.data.stages import EPOCH_S
from sleepwarp.errors import warn
from sleepwarp.io.channel_labels import kind_of
from sleepwarp.io.contents import Channel, Contents, Timing
from sleepwarp.io.edf.collected_night import SIMULATED, as_device_night
from sleepwarp.io.edf.header import Header, SignalHeader, read_header
from sleepwarp.io.edf.timeline import Timeline, read_timeline
from sleepwarp.io.hypnograms.annotations import hypnogram_of
from sleepwarp.io.lights import dark_spans_s


def is_edf(first_bytes: bytes) -> bool:
    return re.match(rb"0       |\xffBIOSEMI", first_bytes) is not None


def read_edf(path: Path) -> Contents:
    header = read_header(path)
    timeline = read_timeline(path, header)
    return replace(_contents(path, header, timeline), timing=Timing(timeline.time_of_day))


def _contents(path: Path, header: Header, timeline: Timeline) -> Contents:
    if timeline.record_s == 0:
        contents = _with_annotations(Contents((), 0.0, timeline.start), timeline)
        if not contents.hypnogram:
            warn(f"{path}: its records last no time, so it holds no signals")
        return contents
    channels = []
    for at, signal in enumerate(header.signals):
        if signal.holds_annotations:
            continue
        if signal.limits is None:
            warn(f"{path}: leaving out {signal.label!r}, whose limits are equal or unreadable")
            continue
        rate_hz = round(signal.samples_a_record / timeline.record_s, 9)
        samples = signal.samples_a_record * timeline.records.count
        load = partial(_load, signal, at, rate_hz, timeline)
        kind = kind_of(signal.label, signal.unit, rate_hz)
        channels.append(
            Channel(kind, signal.label, rate_hz, samples, load, signal.unit, signal.limits)
        )
    simulated = SIMULATED in header.recording
    contents = Contents(tuple(channels), timeline.duration_s, timeline.start, simulated=simulated)
    return _with_annotations(as_device_night(header, timeline, contents), timeline)


def _with_annotations(contents: Contents, timeline: Timeline) -> Contents:
    records = timeline.records
    annotations = records.annotations(timeline.zero_s)
    if lights_s := dark_spans_s(annotations, contents.duration_s):
        contents = replace(contents, in_bed_s=lights_s)
    if not (hypnogram := hypnogram_of(annotations, records.path)):
        return contents
    stages = Channel("stages", "Annotations", 1 / EPOCH_S, len(hypnogram.labels), None)
    # Stages that run on past a file's signals do not make its night longer.
    scored_s = max(float(hypnogram.start_s[-1]) + EPOCH_S, 0.0)
    duration_s = contents.duration_s if contents.channels else scored_s
    return replace(
        contents, channels=(*contents.channels, stages), duration_s=duration_s, hypnogram=hypnogram
    )


def _load(signal: SignalHeader, at: int, rate_hz: float, timeline: Timeline, kind: str) -> Signal:
    assert signal.limits is not None
    low, high, digital_low, digital_high = signal.limits
    gain = (high - low) / (digital_high - digital_low)
    runs = tuple((at_s, record * signal.samples_a_record) for at_s, record in timeline.runs)
    values: Array = timeline.records.samples(at)
    if kind in WAVEFORMS:  # it stays in the ADC's counts, as a device would see it
        values *= 1 if gain > 0 else -1
    else:
        values = without_codes(kind, (values + (high / gain - digital_high)) * gain)
    return Signal(kind, values, rate_hz, signal.label, runs)
