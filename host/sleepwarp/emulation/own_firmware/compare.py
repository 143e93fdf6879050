"""Compares what a user's firmware wrote with the host's result from the same raw samples."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from sleepwarp.core.blob import LoadedBlob
from sleepwarp.core.coverage import count_scored, unexercised
from sleepwarp.core.outputs import replay_on_host
from sleepwarp.core.records import decode_rows, encode_live_results, encode_rows
from sleepwarp.core.scorer import live_records
from sleepwarp.core.stream import Feed
from sleepwarp.core.verdict import without_evidence
from sleepwarp.data.features import SATURATIONS
from sleepwarp.data.hil import HilCheck, HilResult, Outputs
from sleepwarp.data.model import Model
from sleepwarp.data.night import Night
from sleepwarp.data.stages import STAGES
from sleepwarp.device.link.comparison import checks, joined
from sleepwarp.emulation.own_firmware.causes import likely_cause
from sleepwarp.emulation.own_firmware.difference import (
    LATE_LIVE_EPOCHS,
    STAGE_AT,
    Difference,
    host_records,
)
from sleepwarp.emulation.own_firmware.output import FirmwareOutput, Records
from sleepwarp.emulation.own_firmware.same_samples import firmware_feed
from sleepwarp.errors import SleepwarpError, about
from sleepwarp.model.catalogue import check_runs_on_device


def compare_output(
    source: Night | Feed, model: Model, firmware: FirmwareOutput, target: str
) -> HilResult:
    check_runs_on_device(model)
    blob = LoadedBlob(model.blob)
    with about(source.name if isinstance(source, Night) else "the recording"):
        feed = firmware_feed(source, blob, firmware.rates_mhz)
        host, rows, results = replay_on_host(blob, feed, keeps_evidence=True)
        scored_epochs = count_scored(blob, rows, results)
    with about(target):
        _check_sizes(model, host, firmware)
        host = _as_built(blob, firmware, host)
    parts = _all_checks(model, host, firmware)
    total, cause = joined("all", parts), None
    if total.mismatches:

        def run_on_host(wrong: Feed) -> Outputs:
            return replay_on_host(blob, wrong, keeps_evidence=True)[0]

        cause = likely_cause(Difference(blob, feed, host, firmware, run_on_host))
    elif not any(results["stage"][list(records)].any() for records in firmware.parts.values()):
        raise SleepwarpError(f"{target}: it gives no epoch that was scored, so it proves nothing")
    left_out = unexercised(blob, feed, rows)
    return HilResult(
        target=target,
        device="your firmware's night log" if firmware.log else "what your firmware printed",
        emulated=None,
        model=model.name,
        epochs=len(rows),
        scored_epochs=scored_epochs,
        values=total.values,
        mismatches=total.mismatches,
        first_mismatch=total.first_mismatch,
        ram_bytes=0,
        arena_bytes=0,
        stack_bytes=None,
        flash_bytes=len(model.blob),
        model_bytes=len(model.blob),
        firmware_bytes=None,
        instructions_per_epoch=None,
        checks=tuple(parts),
        unexercised_inputs=left_out.inputs,
        unexercised_features=left_out.features,
        likely_cause=cause,
    )


def _check_sizes(model: Model, host: Outputs, firmware: FirmwareOutput) -> None:
    for part, records in (*firmware.parts.items(), *firmware.printed.items()):
        sizes = {len(record) for record in host_records(host, part)[:1]}
        for epoch, record in records.items():
            if not sizes or (isinstance(record, bytes) and len(record) not in sizes):
                raise SleepwarpError(
                    f"its {part} of epoch {epoch} are garbled, or not those of the model "
                    f"{model.name}; name the model that you exported"
                )


def _as_built(blob: LoadedBlob, firmware: FirmwareOutput, host: Outputs) -> Outputs:
    """Start from the firmware's baseline, and keep evidence for the verdict only if it does."""
    rows = decode_rows(blob, host.rows)
    if firmware.log and firmware.log.baseline and blob.scores_live:
        live = live_records(blob, rows, firmware.log.baseline).results
        host = replace(host, live_results=encode_live_results(blob, live))
    written = [one for one in firmware.parts.get("features", {}).values() if isinstance(one, bytes)]
    has_verdict = bool(firmware.log and firmware.log.verdict)
    if has_verdict or written != encode_rows(blob, without_evidence(decode_rows(blob, written))):
        return host
    return replace(host, rows=encode_rows(blob, without_evidence(rows)))


def _all_checks(model: Model, host: Outputs, firmware: FirmwareOutput) -> list[HilCheck]:
    parts = [*_checks(model, host, firmware.parts, is_log=firmware.log is not None)]
    if firmware.log and firmware.log.verdict:
        ours = replace(host, rows=[], results=[], live_results=[])
        theirs = replace(ours, verdict=firmware.log.verdict)
        parts += [check for check in checks(model, ours, theirs) if check.name == "verdict"]
    printed = _checks(model, host, firmware.printed, is_log=False)
    return parts + [replace(check, name=f"printed {check.name}") for check in printed]


def _checks(
    model: Model, host: Outputs, parts: dict[str, Records], is_log: bool
) -> Iterator[HilCheck]:
    for part in ("features", "final stages", "live stages"):
        if (records := parts.get(part)) is None:
            continue
        ours = list(host_records(host, part))
        epochs = max(len(ours), max(records, default=-1) + 1)
        theirs = [records.get(at, b"") for at in range(epochs)]
        late = range(max(len(ours) - LATE_LIVE_EPOCHS, 1), len(ours))
        excused = [at for at in late if part == "live stages" and not is_log and at not in records]
        for at in excused:
            ours[at] = b""
        check = _check_records(model, part, ours, theirs)
        yield replace(check, values=check.values - check.values * len(excused) // max(epochs, 1))


def _check_records(
    model: Model, part: str, host: list[bytes], firmware: list[bytes | str]
) -> HilCheck:
    whole = [one for one in firmware if isinstance(one, bytes)]
    if len(whole) < len(firmware):
        return _check_stages(part, host, firmware)
    # Only the records of the part's own size are unpacked, and its own check is kept.
    sides = (Outputs(some, some, (0,) * (len(SATURATIONS) + 1), some) for some in (host, whole))
    return next(check for check in checks(model, *sides) if check.name == part)


def _check_stages(part: str, host: list[bytes], firmware: list[bytes | str]) -> HilCheck:
    def stage(records: Sequence[bytes | str], epoch: int) -> str:
        record = records[epoch] if epoch < len(records) else b""
        if isinstance(record, str):
            return record
        return dict(enumerate(STAGES)).get(record[STAGE_AT], "unknown") if record else "absent"

    epochs = range(max(len(host), len(firmware)))
    wrong = [at for at in epochs if stage(host, at) != stage(firmware, at)]
    texts = (
        f"in epoch {at}, the {part[:-1]} is {stage(firmware, at)} there "
        f"and {stage(host, at)} on the host"
        for at in wrong
    )
    return HilCheck(part, len(epochs), len(wrong), next(texts, None))
