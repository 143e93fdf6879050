"""Devices, their status and their nights as JSON and as text."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from sleepwarp.data.device import CollectedNight, DeviceStatus, FoundDevice
from sleepwarp.data.signals import TITLES
from sleepwarp.data.stages import EPOCH_S
from sleepwarp.data.words import duration
from sleepwarp.reports.text.wording import columns

_NEXT_STEPS = {"board": "sleepwarp flash", "strap": "sleepwarp record", "other": ""}


def devices_document(found: Sequence[FoundDevice]) -> dict[str, Any]:
    return {"format": "sleepwarp-devices", "version": 1, "devices": list(map(asdict, found))}


def device_lines(found: Sequence[FoundDevice]) -> list[str]:
    rows = [["address", "link", "kind", "name", "description", "next"]]
    for one in found:
        use = "sleepwarp collect" if one.is_yours else "no key: sleepwarp flash, over USB"
        step = _NEXT_STEPS.get(one.kind, use)
        rows.append([one.address, one.link, one.kind, one.name, one.description, step])
    return columns(rows)


def status_document(status: DeviceStatus) -> dict[str, Any]:
    clock = status.clock and status.clock.isoformat()
    return {"format": "sleepwarp-status", "version": 1} | asdict(status) | {"clock": clock}


def status_line(status: DeviceStatus) -> str:
    parts = [status.state if status.night is None else f"{status.state} night {status.night}"]
    if status.night is not None:
        parts[0] += f", {_length(status.epochs)}"
        at = _length(status.live_epochs)
        parts.append(f"stage {status.live_stage} at {at}" if status.live_stage else "no stage yet")
    parts += [f"{TITLES[signal]} {one.replace('_', ' ')}" for signal, one in status.quality.items()]
    parts += [f"{status.lost_samples} samples lost"] * bool(status.lost_samples)
    room = f"{status.free_bytes // 1000} of {status.store_bytes // 1000} kB free"
    parts.append(f"STORE FULL, {room}" if status.is_full else room)
    parts += ["NO NIGHT CAN START: its model can use none of its sensors"] * status.is_unsuited
    parts.append(f"nights to collect: {status.finished_nights}")
    return " | ".join([*parts, *[f"fault: {status.fault}"] * bool(status.fault)])


def collected_line(night: CollectedNight) -> str:
    found = f"{_length(night.epochs)}, the same bits on the host"
    if night.mismatches:
        found = f"{_length(night.epochs)}, and {night.mismatches} results differ on the host"
    elif not night.epochs:
        found = "shorter than an epoch, so only its log is stored"
    where = "in" if night.is_new else "already in"
    return f"{night.device}, night {night.number}: {found}; {where} {night.folder}"


def _length(epochs: int) -> str:
    return duration(epochs * EPOCH_S / 60)
