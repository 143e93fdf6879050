"""Reads a night log from a device, a window of frames at a time."""

import struct
import time
from collections import deque
from collections.abc import Iterator

from sleepwarp.core.native import lib
from sleepwarp.device.link.client import Link, Request, ResendTimer
from sleepwarp.errors import LinkLostError, SleepwarpError

LEAST_PROGRESS_BYTES = 1024  # within the link's timeout, or a trickle could go on for days

_LARGEST_FRAME_BYTES, _SMALLEST_FRAME_BYTES = int(lib.SLW_READ_MAX_FRAME_BYTES), 26
# A Pico's BLE stack queues on the heap whatever it cannot send at once.
_BLE_FRAMES, _SERIAL_FRAMES = 8, int(lib.SLW_READ_MAX_FRAMES)
_LONGEST_QUIET_S = 4.0
_FRAMES_TO_JUDGE_BY = 24


class _FrameSize:
    """A short frame is likelier to get through whole, but carries more overhead."""

    def __init__(self) -> None:
        self.bytes = _LARGEST_FRAME_BYTES
        self._asked = self._arrived = 0

    def note(self, asked: int, arrived: int) -> None:
        self._asked += asked if arrived else min(asked, 2)  # the request may be what was lost
        self._arrived += arrived
        if self._asked >= _FRAMES_TO_JUDGE_BY:
            if self._arrived < 0.45 * self._asked:
                self.bytes = max(self.bytes // 2, _SMALLEST_FRAME_BYTES)
            elif self._arrived > 0.7 * self._asked:
                self.bytes = min(self.bytes * 2, _LARGEST_FRAME_BYTES)
            self._asked = self._arrived = 0


def download(link: Link, night: int, offset: int, size: int) -> Iterator[bytes]:
    """The log's bytes in order, from the offset to the size."""
    window = _BLE_FRAMES if link.needs_key else _SERIAL_FRAMES
    frame, quiet = _FrameSize(), ResendTimer(_LONGEST_QUIET_S)
    reached, deadline = offset, time.monotonic() + link.timeout_s
    early: dict[int, bytes] = {}
    sequences: deque[int] = deque(maxlen=8)  # a slow device's late frames are as good as any
    while offset < size:
        end = min([size, offset + window * frame.bytes, *early])
        frames = -((offset - end) // frame.bytes)
        heard_at, pauses_s = time.monotonic(), []
        sequences.append(
            link.send(Request.READ, struct.pack("<IIBB", night, offset, frames, frame.bytes))
        )
        for reply in link.replies(Request.READ, sequences, quiet.wait_s):
            (at,), content = reply.checked().fields("<I"), reply.body[4:]
            if not content:
                raise SleepwarpError(f"night {night} is shorter than the device said")
            is_new = at + len(content) > offset and len(content) > len(early.get(at, b""))
            if is_new:
                early[at] = content
                pauses_s.append(time.monotonic() - heard_at)
            heard_at = time.monotonic()
            if (is_new and at < end <= at + len(content)) or heard_at > deadline:
                break
        frame.note(frames, len(pauses_s))
        if pauses_s:
            quiet.note(max(pauses_s))
        else:
            quiet.note_loss()
        while early and (at := min(early)) <= offset:
            if content := early.pop(at)[offset - at : size - at]:
                yield content
                offset += len(content)
        if offset >= min(reached + LEAST_PROGRESS_BYTES, size):
            reached, deadline = offset, time.monotonic() + link.timeout_s
        elif time.monotonic() > deadline:
            raise LinkLostError(
                f"no answer to READ, or under 1 kB, in {link.timeout_s:g} s; "
                "check the cable or the distance"
            )
