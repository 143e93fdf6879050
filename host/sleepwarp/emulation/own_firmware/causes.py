"""Tells why a firmware's result differs from the host's, where the result shows it."""

import numpy as np

from sleepwarp.core.native import lib
from sleepwarp.core.stream import piece_length
from sleepwarp.data.features import QUALITIES
from sleepwarp.data.signals import KINDS, SIGNALS, TITLES, choose_inputs, in_words
from sleepwarp.data.stages import EPOCH_S, STAGES
from sleepwarp.emulation.own_firmware.difference import (
    LATE_LIVE_EPOCHS,
    QUALITIES_AT,
    STAGE_AT,
    Difference,
    host_records,
)
from sleepwarp.emulation.own_firmware.mistakes import UNITS, reproduced_mistake
from sleepwarp.emulation.own_firmware.same_samples import rates_by_kind


def likely_cause(case: Difference) -> str | None:
    """Ask for the surest signs first."""
    signs = (_rates, reproduced_mistake, _resets, _length, _qualities, _kept_samples, _place)
    return next(filter(None, (sign(case) for sign in signs)), None)


def _rate_in_words(rate_mhz: int) -> str:
    return "timed readings" if rate_mhz == lib.SLW_RATE_TIMED else f"{rate_mhz / 1000:g} Hz"


def _rates(case: Difference) -> str | None:
    rates = rates_by_kind(case.firmware.rates_mhz)
    ours = {stream.kind: stream.rate_mhz for stream in case.feed.streams}
    for kind in dict.fromkeys(choose_inputs(case.model.signals, rates).values()):
        if kind not in ours:
            return f"the firmware reads {TITLES[kind]}, which the recording lacks"
        if rates[kind] != ours[kind]:
            right = "SLW_RATE_TIMED" if ours[kind] == lib.SLW_RATE_TIMED else ours[kind]
            return (
                f"a wrong rate: the firmware declares {TITLES[kind]} as "
                f"{_rate_in_words(rates[kind])}, and the recording has "
                f"{_rate_in_words(ours[kind])}; "
                f"if your sensor is like that, set rate_mhz[SLW_SIGNAL_{kind.upper()}] to {right}"
            )
    return None


def _resets(case: Difference) -> str | None:
    if not (resets := case.firmware.log.resets if case.firmware.log else []):
        return None
    return f"the firmware was reset in epoch {resets[0].gap_epoch}, and lost samples there"


def _length(case: Difference) -> str | None:
    (part, records), log = case.fullest_part(), case.firmware.log
    theirs, ours = max(records) + 1, len(case.host.rows)
    if ours - LATE_LIVE_EPOCHS * (part == "live stages") <= theirs <= ours:
        return None
    lengths = f"the firmware has {theirs} epochs, and the recording {ours}"
    endings = {"full": "its storage was full", "too long": "it stopped at longest_night_h"}
    if log and log.stop_cause in endings:
        return f"{lengths}: {endings[log.stop_cause]}"
    start = host_records(case.host, part)[: min(theirs, ours) // 2]
    if start and all(
        records.get(at) in (one, STAGES[one[STAGE_AT]]) for at, one in enumerate(start)
    ):
        return f"{lengths}: they begin alike, so one of them lost samples later or was cut short"
    declared = "" if case.firmware.rates_mhz else "a rate is wrong, or "
    fault = "dropped, or lost ones are not skipped" if theirs < ours else "pushed more than once"
    return f"{lengths}: {declared}samples are {fault}, or these are not the samples that it had"


def _qualities(case: Difference) -> str | None:
    for signal, kind in case.inputs.items():
        at = QUALITIES_AT + 2 * KINDS.index(signal)
        theirs = [row[at] for _, ours, row in case.row_pairs() if ours[at] == lib.SLW_QUALITY_GOOD]
        if not theirs or 2 * theirs.count(lib.SLW_QUALITY_GOOD) >= len(theirs):
            continue
        fault = QUALITIES[min(max(set(theirs), key=theirs.count), len(QUALITIES) - 1)]
        remedy = f"the core takes {UNITS[kind]}" if kind in UNITS else "check its scale"
        if fault == "gap":
            remedy = "check what push returns, and that a reading's time is in milliseconds"
        return f"{TITLES[kind]} is good on the host, and mostly {fault!r} there; {remedy}"
    return None


def _kept_samples(case: Difference) -> str | None:
    kept = case.firmware.log.samples if case.firmware.log else {}
    for stream in case.feed.streams:
        if stream.is_timed or SIGNALS[stream.kind].logged_as != "samples":
            continue
        ours = np.concatenate(
            [
                np.full(piece_length(one), np.nan) if isinstance(one, int) else one
                for one in stream.pieces
            ]
        )
        for position, theirs in kept.get(KINDS.index(stream.kind), []):
            part = ours[position : position + len(theirs)]
            for at in np.flatnonzero(part != theirs[: len(part)])[:1]:
                expected = "lost" if np.isnan(part[at]) else int(part[at])
                return (
                    f"the samples differ: number {position + at} of {TITLES[stream.kind]} is "
                    f"{theirs[at]} in the log, and {expected} in the recording"
                )
    return None


def _place(case: Difference) -> str | None:
    if firsts := case.differing_kinds():
        return (
            f"the features of {in_words(firsts)} differ from {min(firsts.values()) * EPOCH_S} s "
            "on; look for samples that are lost, repeated or changed within minutes of that"
        )
    if sum(ours == theirs for _, ours, theirs in case.row_pairs()) != len(case.host.rows):
        return None
    if case.firmware.log:
        return "the rows agree, so suspect the storage callbacks, the stack or the compiler"
    return (
        "the rows agree, so suspect another model, rows that are stored wrongly, "
        "or a baseline for the live stages, which only a log can tell the host"
    )
