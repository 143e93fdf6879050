"""Which models fit the emulated micro:bit, and how many nights fit its flash."""

import struct
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.recordings import STUDY, joined_night, study_nights
from sleepwarp import Night, Signal, load_model
from sleepwarp.core.feed import feed_for
from sleepwarp.core.night_log import decode_log
from sleepwarp.data.features import signals_of
from sleepwarp.data.model import Model
from sleepwarp.data.night_log import KEEPS_SIGNALS
from sleepwarp.device.link.client import Link, Request
from sleepwarp.device.link.download import download
from sleepwarp.device.link.wearable import MODEL, Wearable, open_wearable
from sleepwarp.emulation.qemu import emulate
from sleepwarp.errors import SleepwarpError
from sleepwarp.evaluation.cross_validation import cross_validate
from sleepwarp.firmware.baremetal import BOARDS, build_firmware
from sleepwarp.firmware.flash_image import read_image
from sleepwarp.learning.training import train_model
from sleepwarp.model.catalogue import SHIPPED_MODELS, load_recipe
from sleepwarp.study.cohorts import read_studies

_NIGHT_S = 8 * 3600
_BELT_HZ = 10


def _trained() -> Iterator[Model]:
    small = load_recipe("microbit")
    for more in (["dtw"], ["dtw", "dfw"], ["dtw", "dfw", "sampen"]):
        names = [f"resp_{name}" for name in more]
        shares = {name: 0.0 for name in names if name != "resp_dtw"}
        recipe = replace(
            small,
            name=" + ".join(["microbit", *names]),
            features=(*small.features, *names),
            night_shares=dict(small.night_shares) | shares,
        )
        (nights,), _ = read_studies([STUDY], recipe, {}, None)
        print(f"{recipe.name}: pooled live kappa {cross_validate(nights, recipe).pooled.kappa:.3f}")
        yield train_model(nights, recipe)


@contextmanager
def _board(firmware: Path, ram_bytes: int = 16 << 10) -> Iterator[Wearable]:
    board = replace(BOARDS["microbit"], ram_bytes=ram_bytes)
    with emulate(board, firmware) as address, open_wearable(address) as wearable:
        yield wearable


def _arenas(link: Link, blob: bytes) -> list[int]:
    """Of the night, final scoring and live scoring. Breathing comes alone, as from the belt."""
    for at in range(0, len(blob), 200):
        link.ask(Request.MODEL, struct.pack("<I", at) + blob[at : at + 200]).checked()
    asked = {
        Request.BEGIN: struct.pack("<5I", *[1000 * _BELT_HZ] * 5),
        Request.SCORE_BEGIN: struct.pack("<I", 1),
        Request.LIVE_BEGIN: b"",
    }
    return [link.ask(*one).fields("<I")[0] - len(blob) for one in asked.items()]


def _belt_night() -> Night:
    """At the belt's rate, swinging by about a tenth of its 12 bits."""
    signal = joined_night().signal("resp")
    time_s = np.arange(_NIGHT_S * _BELT_HZ) / _BELT_HZ
    values = np.interp(time_s * signal.rate_hz, np.arange(len(signal.values)), signal.values)
    counts = np.clip(np.rint(values / 2) + 2048, 0, 4092).astype(np.int32)
    return Night((Signal("resp", counts, _BELT_HZ),))


def _wrist_night() -> Night:
    night = next(one for one in study_nights("wrist") if one.duration_s >= _NIGHT_S)
    return replace(night, hypnogram=None)


def _fill(wearable: Wearable, model: Model, night: Night, flags: int) -> None:
    wearable.replace(MODEL, model.blob)
    feed = feed_for(night, signals_of(model.features))
    while not wearable.status().is_full:
        number = wearable.start_replay(feed.rates_mhz, flags)
        try:
            wearable.feed(feed, range(_NIGHT_S // 30))
        except SleepwarpError as error:
            print(f"    {error}")
        wearable.stop()
        size = wearable.nights()[number]
        log = decode_log(b"".join(download(wearable.link, number, 0, size)))
        print(
            f"  night {number}: {size:,} bytes, {len(log.rows) / 120:.1f} h, {log.stop_cause}, "
            f"signals for {log.samples_until_s / 3600:.1f} h, {len(log.live_results)} live results"
        )
    stack = wearable.link.ask(Request.FOOTPRINT).fields("<2I")[1]
    print(f"  store {wearable.status().store_bytes:,} bytes; peak stack {stack} bytes", flush=True)


def main() -> None:
    trained = list(_trained())
    with tempfile.TemporaryDirectory(prefix="sleepwarp-") as folder:
        roomy = replace(BOARDS["microbit"], ram_bytes=256 << 10)
        with _board(build_firmware(roomy, Path(folder)), roomy.ram_bytes) as wearable:
            shipped = (one for one in map(load_model, SHIPPED_MODELS) if not one.network)
            for model in (*shipped, *trained):  # this firmware is built without the network
                night, final, live = _arenas(wearable.link, model.blob)
                print(f"{model.name}: blob {len(model.blob)}, arenas {night}, {final}, {live}")
        firmware = build_firmware(BOARDS["microbit"], Path(folder))
        image = read_image(firmware)
        print(f"firmware {len(image.code):,} bytes; {image.arena_bytes:,} bytes for arenas")
        for model, recording in (
            (load_model("microbit"), _belt_night()),
            (load_model("activity"), _wrist_night()),
        ):
            for flags in (0, KEEPS_SIGNALS):
                print(f"{model.name}, {'with' if flags else 'without'} signals")
                with _board(firmware) as wearable:
                    _fill(wearable, model, recording, flags)


if __name__ == "__main__":
    main()
