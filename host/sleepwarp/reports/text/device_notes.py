"""What a report must say of how a device's night went."""

from collections.abc import Iterator

from sleepwarp.data.night_log import KEEPS_SIGNALS, REPLAYED, NightLog, Reset
from sleepwarp.data.stages import EPOCH_S
from sleepwarp.data.words import duration

_ENDINGS = {
    "too long": "The device ended the night at the longest that its settings allow.",
    "full": "The device ended the night early, because its store was full.",
    "no input": "The device ended the night after a long time without power or input.",
    "fault": "The device could not finish this night.",
}
_MOST_RESETS_TOLD = 5


def device_notes(log: NightLog, mismatches: int) -> Iterator[str]:
    if log.flags & REPLAYED:
        yield "This night was replayed to the device, and its times are those of the replay."
    if 0 not in log.clocks:
        yield "The device had no clock, so the night's start is unknown."
    yield from (_reset(log, reset) for reset in log.resets[:_MOST_RESETS_TOLD])
    if len(log.resets) > _MOST_RESETS_TOLD:
        yield f"There were {len(log.resets)} resets in all; check the battery and its wires."
    if log.stop_cause in _ENDINGS:
        yield _ENDINGS[log.stop_cause]
    if log.flags & KEEPS_SIGNALS and log.samples_until_s < log.duration_s - 2 * EPOCH_S:
        kept = _minutes(log.samples_until_s)
        yield f"The store was nearly full, so it has signals for only {kept}, but all stages."
    if log.missing_records:
        yield f"At least {log.missing_records} of the log's records were damaged, and are left out."
    if lacking := sum(epoch not in log.results for epoch in range(len(log.rows))):
        yield f"The host gave {lacking} epochs their final stage, from the device's features."
    if mismatches:
        yield f"{mismatches} of the device's results differ from the host's. Do not trust them."


def _reset(log: NightLog, reset: Reset) -> str:
    what = "was reset" if reset.kept_power else "lost power"
    told = f"The device {what} after {_minutes(EPOCH_S * reset.gap_epoch)}; the gap is marked."
    if not {0, reset.resumed_epoch} <= log.clocks.keys():
        return told if reset.kept_power else f"{told} Its true length is unknown."
    late_s = (log.clocks[reset.resumed_epoch] - log.clocks[0]).total_seconds()
    late_s -= EPOCH_S * reset.resumed_epoch
    return f"{told} What follows was {_minutes(late_s)} later than shown." if late_s >= 60 else told


def _minutes(seconds: float) -> str:
    return duration(round(seconds / 60))
