"""Replays a night on a device that speaks the link, and has it score its own rows."""

import logging
import struct
from collections import Counter

from sleepwarp.core.blob import LoadedBlob
from sleepwarp.core.frames import pack_samples
from sleepwarp.core.native import lib
from sleepwarp.core.rest import can_find_rest
from sleepwarp.core.stream import Feed, Piece, piece_length
from sleepwarp.data.hil import Outputs, Replay
from sleepwarp.data.profiles import LIVE_EPOCHS
from sleepwarp.data.stages import EPOCH_S
from sleepwarp.device.link.client import Link, Reply, Request
from sleepwarp.errors import SleepwarpError

log = logging.getLogger(__name__)

_EPOCHS_AN_HOUR = 3600 // EPOCH_S
_MOST_PASSES = 8  # over the rows; the scorer needs three or four


class TooLittleMemoryError(SleepwarpError):
    pass


class NoTimedReadingsError(SleepwarpError):
    pass


def check_takes_readings(reply: Reply, rates_mhz: list[int]) -> None:
    """A device of 0.1.0, or one built without timed readings, takes their rate for a wrong one."""
    refused = reply.status in (lib.SLW_ERR_ARGUMENT, lib.SLW_ERR_FAULT)  # the app of 0.1.0: a fault
    if refused and lib.SLW_RATE_TIMED in rates_mhz:
        raise NoTimedReadingsError("its firmware takes no readings with their times")


def replay_over_link(
    link: Link,
    blob: bytes,
    feed: Feed,
    ticks_per_instruction: float | None = None,
    assesses: bool = False,
) -> Replay:
    """Only an emulator that counts instructions has a ``ticks_per_instruction``.

    ``assesses`` asks for the verdict too, of a device that has one.
    """
    session = _Session(link, most_rows=feed.duration_s / EPOCH_S + 1)
    has_evidence = session.begin(blob, feed.rates_mhz, assesses)
    saturations = session.extract(feed) + session.score()
    live_results = session.score_live() if LoadedBlob(blob).scores_live else []
    verdict = session.assess() if has_evidence else None
    arena, stack, code, firmware, longest_step = session.ask(Request.FOOTPRINT).fields("<5I")
    rest = session.find_rest() if can_find_rest(LoadedBlob(blob)) else None
    instructions = longest_step_instructions = None
    if ticks_per_instruction:
        instructions = [round(ticks / ticks_per_instruction) for ticks in session.epoch_ticks()]
        longest_step_instructions = round(longest_step / ticks_per_instruction)
    return Replay(
        device=link.board,
        emulated=True if ticks_per_instruction else None,
        outputs=Outputs(
            session.rows, session.results, saturations, live_results, rest, verdict=verdict
        ),
        arena_bytes=arena,
        code_bytes=code,
        stack_bytes=stack or None,  # MicroPython cannot measure these
        firmware_bytes=firmware or None,
        epoch_instructions=instructions,
        longest_step_instructions=longest_step_instructions,
    )


def offer(link: Link, signal: int, piece: Piece, done: int) -> tuple[Request, bytes]:
    """The request for what is left of a piece, or for as much as fits."""
    if isinstance(piece, int):
        return Request.SKIP, struct.pack("<BI", signal, piece - done)
    room = link.room_bytes - 1
    return Request.PUSH, bytes([signal]) + pack_samples(piece[done : done + room].tolist(), room)[0]


class _Session:
    """Every loop is bounded, so that a faulty build gives a message and not a hang."""

    def __init__(self, link: Link, most_rows: float) -> None:
        self._link, self._most_rows = link, most_rows
        self._ticks: Counter[int] = Counter()
        self._rates_mhz: list[int] = []
        self.rows: list[bytes] = []
        self.results: list[bytes] = []

    def ask(self, request: Request, payload: bytes = b"", epoch: int = 0) -> Reply:
        reply = self._link.ask(request, payload)
        if reply.status == lib.SLW_ERR_MEMORY and request == Request.BEGIN:
            reply = self._link.ask(request, payload)  # MicroPython may free its last arena late
        if reply.status == lib.SLW_ERR_MEMORY:
            needed = f"{reply.fields('<I')[0]} bytes of RAM" if reply.body else "more RAM"
            raise TooLittleMemoryError(
                f"the model needs {needed} and the {self._link.board} has "
                f"{self._link.free_bytes} free; train it with a smaller profile"
            )
        if reply.status == lib.SLW_ERR_VERSION and request == Request.BEGIN:
            raise SleepwarpError(
                "its core is older than the model, or was built without a signal or part that "
                "this needs; install its firmware anew"
            )
        if request == Request.BEGIN:
            check_takes_readings(reply, self._rates_mhz)
        if reply.status == lib.SLW_ERR_ORDER:
            raise SleepwarpError("it lost the night in progress; it may have been reset")
        reply.checked()
        self._ticks[max(epoch, 0)] += reply.ticks
        return reply

    def epoch_ticks(self) -> list[int]:
        """Work past the last epoch counts towards it."""
        ticks = [0] * max(len(self.rows), 1)
        for epoch, spent in self._ticks.items():
            ticks[min(epoch, len(ticks) - 1)] += spent
        return ticks

    def begin(self, blob: bytes, rates_mhz: list[int], wants_evidence: bool = False) -> bool:
        """Return whether the rows will hold evidence. That takes the verdict, and room for it."""
        self._rates_mhz, room = rates_mhz, self._link.room_bytes - 4
        for at in range(0, len(blob), room):
            self.ask(Request.MODEL, struct.pack("<I", at) + blob[at : at + room])
        rates = struct.pack(f"<{len(rates_mhz)}I", *rates_mhz)
        for _ in range(2 * wants_evidence):  # MicroPython may free its last arena late
            status = self._link.ask(Request.BEGIN_WITH_EVIDENCE, rates).status
            if status == lib.SLW_OK:
                return True
            if status != lib.SLW_ERR_MEMORY:
                break
        self.ask(Request.BEGIN, rates)
        return False

    def extract(self, feed: Feed) -> tuple[int, ...]:
        for epoch, pieces in enumerate(feed.by_epoch()):
            if epoch and epoch % _EPOCHS_AN_HOUR == 0:
                log.info("replayed %d of %.1f h", epoch // _EPOCHS_AN_HOUR, feed.duration_s / 3600)
            for signal, piece in pieces:
                self._send(signal, piece, epoch)
            self._run(epoch - 1)  # whose 60-s frame has only now arrived
        self.ask(Request.FINISH)
        return self._run(lib.SLW_MAX_EPOCHS).fields("<3I", offset=1)

    def score(self) -> tuple[int, ...]:
        self.ask(Request.SCORE_BEGIN, struct.pack("<I", len(self.rows)))
        row, epoch = b"", 0
        for _ in range(_MOST_PASSES * (len(self.rows) + 1)):
            reply = self.ask(Request.SCORE_NEXT, row, epoch)
            (progress,) = reply.fields("<B")
            if progress == lib.SLW_DONE:
                return reply.fields("<I", offset=1)
            if progress == lib.SLW_READY:
                self.results.append(reply.body[1:])
                row, epoch = b"", len(self.results)
            elif (epoch := reply.fields("<I", offset=1)[0]) < len(self.rows):
                row = self.rows[epoch]
            else:
                break
        raise SleepwarpError("its scorer asks for rows that the night does not have")

    def find_rest(self) -> list[bytes] | None:
        """None for too few rows to hold a rest period, and from a device without the search."""
        if len(self.rows) < lib.SLW_REST_MIN_EPOCHS:
            return None
        first = self._link.ask(Request.REST_NEXT, self.rows[0])
        if first.status == lib.SLW_ERR_VERSION:
            return None
        first.checked()
        later = (self.ask(Request.REST_NEXT, row) for row in [*self.rows[1:], b""])
        return [reply.body for reply in (first, *later)]

    def score_live(self) -> list[bytes]:
        """An empty request ends the rows, and each such brings out one more result."""
        self.ask(Request.LIVE_BEGIN)
        rows = [*self.rows, *[b""] * LIVE_EPOCHS]
        replies = [self.ask(Request.LIVE_NEXT, row).body for row in rows]
        return list(filter(None, replies))

    def assess(self) -> bytes:
        for epoch, row in enumerate(self.rows):
            self.ask(Request.VERDICT, row, epoch)
        return self.ask(Request.VERDICT).body

    def _send(self, signal: int, piece: Piece, epoch: int) -> None:
        count, done, caught_up = piece_length(piece), 0, False
        while done < count:
            (taken,) = self.ask(*offer(self._link, signal, piece, done), epoch).fields("<I")
            if taken == 0:
                if caught_up:
                    raise SleepwarpError("it takes no more samples, though it has no work left")
                self._run(epoch - 1)
            done, caught_up = done + taken, taken == 0

    def _run(self, epoch: int) -> Reply:
        while (reply := self.ask(Request.RUN, epoch=epoch)).fields("<B") == (lib.SLW_READY,):
            self.rows.append(reply.body[1:])
            if len(self.rows) > self._most_rows:
                raise SleepwarpError("it sends more rows than the night has epochs")
        return reply
