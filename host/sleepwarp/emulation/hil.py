"""Runs one night on the host and on a target, and compares every value."""

from sleepwarp.arguments import Paths, check_types
from sleepwarp.core.blob import LoadedBlob
from sleepwarp.core.coverage import count_scored, unexercised
from sleepwarp.core.feed import feed_for
from sleepwarp.core.outputs import replay_on_host
from sleepwarp.core.readings import model_feed
from sleepwarp.core.records import is_good
from sleepwarp.core.stream import Feed
from sleepwarp.data.arrays import Array
from sleepwarp.data.hil import HilResult, InstructionCounts, Replay
from sleepwarp.data.model import Model
from sleepwarp.data.night import Night
from sleepwarp.device.link.comparison import checks, joined
from sleepwarp.device.link.replay import NoTimedReadingsError
from sleepwarp.emulation.hil_stored_night import check_stored, default_to_store
from sleepwarp.emulation.own_firmware.prove import prove_by_source
from sleepwarp.emulation.targets import replay_on
from sleepwarp.errors import SleepwarpError, about, warn
from sleepwarp.io.night_source import NightSource, night_from
from sleepwarp.model.catalogue import ModelSource, check_runs_on_device
from sleepwarp.model.choice import classes_for
from sleepwarp.scoring.choice import with_model
from sleepwarp.scoring.features import check_has_epochs


@check_types
def run_hil(
    night: NightSource,
    target: str,
    model: ModelSource | None = None,
    *,
    stages: int | None = None,
    stored: bool = False,
    source: Paths | None = None,
) -> HilResult:
    """Run a night on the host and on a target, and compare every value (hardware in the loop).

    It builds what the target needs, and starts and stops any emulator.

    Parameters
    ----------
    night : Night, path or sequence of path
        The night, or its files for `read_night`.
    target : str
        A serial port, a BLE address, or an emulator: ``qemu-m4``, ``qemu-m0``,
        ``renode-nrf52840``, ``micropython``, ``qemu-micropython`` or ``qemu-micropython-armv6m``.
    model : Model, str or path, optional
        As for `score`.
    stages : {2, 3, 4}, optional
        Chooses the model as `score` does. All of its own stages are compared.
    stored : bool, optional
        Also has the target log the night with its installed model, and compares what is collected.
    source : path or sequence of path, optional
        Files and folders of your own program, to build for ``qemu-m4`` or ``qemu-m0`` and run in
        place of our firmware (docs/proving.md).

    Returns
    -------
    HilResult
        The comparison, and the target's use of memory and time. A mismatch raises nothing: look
        at ``mismatches``.

    Raises
    ------
    SleepwarpError
        If the night or model cannot be read, no epoch can be scored, a tool is missing, the source
        does not build, or the target cannot be reached or has too little memory.

    Examples
    --------
    >>> night = sleepwarp.simulate_night(hours=0.1)
    >>> sleepwarp.run_hil(night, "qemu-m4", "breathing").mismatches
    0
    """
    if source is not None:
        if stored:
            raise SleepwarpError("stored is for our firmware; a source tree prints its own log")
        return prove_by_source(night, source, target, model, stages)
    night, loaded = with_model(night_from(night), model, stages)
    if stored and model is None and stages is None:
        loaded = default_to_store(target, night.kinds, loaded)
    classes_for(loaded, stages)
    check_runs_on_device(loaded)
    blob = LoadedBlob(loaded.blob)
    with about(night.name):
        feed = model_feed(night, blob)
    try:
        return _compare(night, target, loaded, feed, stored)
    except NoTimedReadingsError as error:
        result = _compare(night, target, loaded, feed_for(night, blob.signals), stored)
        warn(f"{error}; compared on evenly spaced samples instead")
        return result


def _compare(night: Night, target: str, loaded: Model, feed: Feed, stored: bool) -> HilResult:
    blob = LoadedBlob(loaded.blob)
    with about(night.name):
        host, rows, results = replay_on_host(blob, feed, finds_rest=True, keeps_evidence=True)
        check_has_epochs(night, len(rows))
        scored_epochs = count_scored(blob, rows, results)
    with about(target):
        replay = replay_on(target, loaded.blob, feed)
        if replay.outputs.verdict is None:
            host = replay_on_host(blob, feed, finds_rest=True)[0]
        parts = checks(loaded, host, replay.outputs)
        if stored:
            parts.append(check_stored(target, loaded, feed, host))
    total = joined("all", parts)
    left_out = unexercised(blob, feed, rows)
    return HilResult(
        target=target,
        device=replay.device,
        emulated=replay.emulated,
        model=loaded.name,
        epochs=len(rows),
        scored_epochs=scored_epochs,
        values=total.values,
        mismatches=total.mismatches,
        first_mismatch=total.first_mismatch,
        checks=tuple(parts),
        ram_bytes=replay.arena_bytes + (replay.stack_bytes or 0),
        arena_bytes=replay.arena_bytes,
        stack_bytes=replay.stack_bytes,
        flash_bytes=replay.code_bytes + len(loaded.blob),
        model_bytes=len(loaded.blob),
        firmware_bytes=replay.firmware_bytes,
        instructions_per_epoch=_instructions(replay, rows),
        unexercised_inputs=left_out.inputs,
        unexercised_features=left_out.features,
    )


def _instructions(replay: Replay, rows: Array) -> InstructionCounts | None:
    if replay.epoch_instructions is None or replay.longest_step_instructions is None:
        return None
    good = is_good(rows)
    counts = [count for count, kept in zip(replay.epoch_instructions, good, strict=False) if kept]
    counts = counts or replay.epoch_instructions
    mean = round(sum(counts) / len(counts))
    return InstructionCounts(mean, max(counts), replay.longest_step_instructions)
