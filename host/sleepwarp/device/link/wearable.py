"""A device that keeps nights, as the link's requests show it."""

import logging
import struct
import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta
from itertools import count

from sleepwarp.core.native import lib
from sleepwarp.core.stream import Feed, piece_length
from sleepwarp.data.device import DeviceStatus, device_name
from sleepwarp.data.features import QUALITIES
from sleepwarp.data.night_log import REPLAYED
from sleepwarp.data.signals import FEATURE_SIGNALS
from sleepwarp.data.stages import EPOCH_S, STAGES
from sleepwarp.device.link.client import Link, Reply, Request, open_link
from sleepwarp.device.link.replay import check_takes_readings, offer
from sleepwarp.errors import SleepwarpError

log = logging.getLogger(__name__)

MODEL, SETTINGS = lib.SLW_PUT_MODEL, lib.SLW_PUT_SETTINGS

_STATUS = "<BBIIIHIIIIB8BIB"
_STATES = ("idle", "recording", "scoring")
_SCORING_TIMEOUT_S = 600
_MOST_LISTS = 100


def _named(names: tuple[str, ...], number: int) -> str:
    return names[number] if number < len(names) else "unknown"


class Wearable:
    def __init__(self, link: Link) -> None:
        if link.identity is None:
            raise SleepwarpError("its firmware keeps no nights; run sleepwarp flash")
        self.link, self.name = link, device_name(link.identity)

    def status(self) -> DeviceStatus:
        """Its model is the blob's checksum, in hexadecimal."""
        reply = self._ask(Request.STATUS)
        state, flags, unix_s, size, free, nights, crc, *progress = reply.fields(_STATUS)
        night, epochs, live_epochs, stage, *qualities, lost, fault_bytes = progress
        quality = {
            name: _named(QUALITIES, one)
            for name, one in zip(FEATURE_SIGNALS, qualities, strict=False)
        }
        return DeviceStatus(
            name=self.name,
            state=_named(_STATES, state),
            clock=datetime.fromtimestamp(unix_s).astimezone() if unix_s else None,
            model=f"{crc:08x}" if crc else None,
            store_bytes=size,
            free_bytes=free,
            is_full=bool(flags & lib.SLW_STATUS_IS_FULL),
            is_unsuited=bool(flags & lib.SLW_STATUS_IS_UNSUITED),
            finished_nights=nights,
            fault=reply.body[struct.calcsize(_STATUS) :][:fault_bytes].decode("utf-8", "replace"),
            night=night if state else None,
            is_replayed=bool(flags & lib.SLW_STATUS_IS_REPLAYED),
            epochs=epochs,
            live_epochs=live_epochs,
            live_stage=_named(STAGES, stage) if live_epochs else None,
            quality=quality if epochs else {},
            lost_samples=lost,
        )

    def set_clock(self) -> None:
        now = datetime.now().astimezone()
        offset_min = (now.utcoffset() or timedelta()) // timedelta(minutes=1)
        self._ask(Request.CLOCK, struct.pack("<Ih", round(now.timestamp()), offset_min))

    def start(self, replay: bytes = b"") -> int:
        return self._ask(Request.START, replay).fields("<I")[0]

    def stop(self) -> None:
        """Waits until the night is scored."""
        self._ask(Request.STOP)
        self.await_scoring()

    def await_scoring(self) -> DeviceStatus:
        deadline = time.monotonic() + _SCORING_TIMEOUT_S
        for polls in count(1):
            if (status := self.status()).state != "scoring" or time.monotonic() > deadline:
                break
            time.sleep(min(0.02 * polls, 0.5))
        if status.state == "scoring":
            raise SleepwarpError(f"it is still scoring after {_SCORING_TIMEOUT_S} s; reset it")
        return status

    def start_replay(self, rates_mhz: list[int], flags: int) -> int:
        payload = struct.pack(f"<B{len(rates_mhz)}I", flags | REPLAYED, *rates_mhz)
        reply = self.link.ask(Request.START, payload)
        check_takes_readings(reply, rates_mhz)
        return self._checked(reply).fields("<I")[0]

    def feed(self, feed: Feed, epochs: range | None = None) -> None:
        """Gives a replayed night its samples: all, or those of some epochs."""
        for epoch, pieces in enumerate(feed.by_epoch()):
            if epochs is not None and epoch not in epochs:
                continue
            if epoch and epoch * EPOCH_S % 3600 == 0:
                log.info("replayed %d of %.1f h", epoch * EPOCH_S // 3600, feed.duration_s / 3600)
            for signal, piece in pieces:
                done = 0
                while done < piece_length(piece):
                    reply = self.link.ask(*offer(self.link, signal, piece, done))
                    has_ended = reply.status in (lib.SLW_ERR_BUSY, lib.SLW_ERR_ORDER)
                    if has_ended and self.status().state == "recording":
                        raise SleepwarpError(
                            f"it was reset after {epoch * EPOCH_S / 3600:.1f} h; run sleepwarp "
                            "stop, and replay the night again"
                        )
                    if has_ended or not (taken := reply.checked().fields("<I")[0]):
                        raise SleepwarpError(
                            f"it ended the night after {epoch * EPOCH_S / 3600:.1f} h: its store "
                            "is full, or its nights may be no longer; collect what it has"
                        )
                    done += taken

    def nights(self) -> dict[int, int]:
        """The size of each finished one, by number."""
        found: dict[int, int] = {}
        for _ in range(_MOST_LISTS):
            last = max(found, default=0)
            body = self._ask(Request.LIST, struct.pack("<I", last)).body
            if len(body) < 8:
                return found
            found.update(struct.iter_unpack("<II", body[: len(body) // 8 * 8]))
            if max(found) <= last:
                break
        raise SleepwarpError("its list of nights does not end; check its firmware")

    def digest(self, night: int) -> tuple[int, ...]:
        """The log's size and digest."""
        return self._ask(Request.DIGEST, struct.pack("<I", night)).fields("<II")

    def erase(self, night: int, size: int, digest: int) -> None:
        reply = self.link.ask(Request.ERASE, struct.pack("<III", night, size, digest))
        if reply.status == lib.SLW_ERR_CHECKSUM:
            raise SleepwarpError(
                f"the stored copy of night {night} is not the device's; it keeps its own"
            )
        if reply.status != lib.SLW_ERR_NO_NIGHT:  # a reset may have taken the first reply
            reply.checked()

    def replace(self, what: int, content: bytes) -> None:
        """The model or the settings."""
        room = self.link.room_bytes - 5
        for at in range(0, len(content), room):
            piece = struct.pack("<BI", what, at) + content[at : at + room]
            reply = self.link.ask(Request.PUT, piece)
            # The bare-metal firmware keeps models apart from nights, so collecting frees nothing.
            if reply.status == lib.SLW_ERR_FULL and not self.link.runs_micropython:
                raise SleepwarpError(
                    f"a model of {len(content):,} bytes does not fit its flash; use a smaller one"
                )
            self._checked(reply)
        self._ask(Request.COMMIT, bytes([what]))

    def quit(self) -> None:
        if not self.link.runs_micropython or self.link.needs_key:
            raise SleepwarpError("only a MicroPython board has a REPL, and only over USB")
        self._ask(Request.QUIT)

    def _ask(self, request: Request, payload: bytes = b"") -> Reply:
        return self._checked(self.link.ask(request, payload))

    def _checked(self, reply: Reply) -> Reply:
        if reply.status == lib.SLW_ERR_ORDER:
            raise SleepwarpError(
                "the device rejected an out-of-order request; it may have reset, so try again"
            )
        return reply.checked()


@contextmanager
def open_wearable(address: str) -> Iterator[Wearable]:
    """Connect and set its clock, which also dates the nights that it began without one."""
    with open_link(address) as link:
        wearable = Wearable(link)
        wearable.set_clock()
        yield wearable
