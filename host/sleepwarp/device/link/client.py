"""Requests and replies over serial or BLE (docs/link.md)."""

import secrets
import struct
import time
from collections import defaultdict
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from enum import IntEnum
from typing import NamedTuple

from sleepwarp.core.frames import FrameReader, encode_frame
from sleepwarp.core.native import check, lib
from sleepwarp.device.ble.port import is_ble_address
from sleepwarp.device.keys import key_path, read_key
from sleepwarp.device.link.encryption import OVERHEAD_BYTES, Session
from sleepwarp.device.link.ports import Port, open_port
from sleepwarp.errors import LinkLostError, SleepwarpError

_REPLY_HEADER = struct.Struct("<BI")
_SOONEST_RESEND_S, _RESEND_S = 0.03, 0.5
_TIMEOUT_S = 30.0  # an epoch at the paper profile takes a 16 MHz Cortex-M0 several seconds
_HELLO_TIMEOUT_S = 20.0  # opening a port may reset the board, which then resumes its night
_REPL_BANNER = b"raw REPL; CTRL-B to exit"  # MicroPython's answer to the Ctrl-A in each HELLO
_REPL_TIMEOUT_S = 1.5  # a board may be just about to restart into the app


class Request(IntEnum):
    """The types of sleepwarp/link.h."""

    HELLO = lib.SLW_REQUEST_HELLO
    STATUS = lib.SLW_REQUEST_STATUS
    CHALLENGE = lib.SLW_REQUEST_CHALLENGE
    ENCRYPTED = lib.SLW_REQUEST_ENCRYPTED
    MODEL = lib.SLW_REQUEST_MODEL
    BEGIN = lib.SLW_REQUEST_BEGIN
    PUSH = lib.SLW_REQUEST_PUSH
    SKIP = lib.SLW_REQUEST_SKIP
    FINISH = lib.SLW_REQUEST_FINISH
    RUN = lib.SLW_REQUEST_RUN
    SCORE_BEGIN = lib.SLW_REQUEST_SCORE_BEGIN
    SCORE_NEXT = lib.SLW_REQUEST_SCORE_NEXT
    FOOTPRINT = lib.SLW_REQUEST_FOOTPRINT
    LIVE_BEGIN = lib.SLW_REQUEST_LIVE_BEGIN
    LIVE_NEXT = lib.SLW_REQUEST_LIVE_NEXT
    BEGIN_WITH_EVIDENCE = lib.SLW_REQUEST_BEGIN_WITH_EVIDENCE
    VERDICT = lib.SLW_REQUEST_VERDICT
    REST_NEXT = lib.SLW_REQUEST_REST_NEXT
    CLOCK = lib.SLW_REQUEST_CLOCK
    START = lib.SLW_REQUEST_START
    STOP = lib.SLW_REQUEST_STOP
    LIST = lib.SLW_REQUEST_LIST
    READ = lib.SLW_REQUEST_READ
    DIGEST = lib.SLW_REQUEST_DIGEST
    ERASE = lib.SLW_REQUEST_ERASE
    PUT = lib.SLW_REQUEST_PUT
    COMMIT = lib.SLW_REQUEST_COMMIT
    QUIT = lib.SLW_REQUEST_QUIT


class Reply(NamedTuple):
    status: int
    ticks: int  # that the device spent in the core
    body: bytes

    def fields(self, layout: str, offset: int = 0) -> tuple[int, ...]:
        """Later versions may add fields at the end."""
        if len(self.body) < offset + struct.calcsize(layout):
            raise SleepwarpError("its reply is too short; check its firmware against docs/link.md")
        return struct.unpack_from(layout, self.body, offset)

    def checked(self) -> "Reply":
        if self.status == lib.SLW_ERR_FAULT:
            raise SleepwarpError(self.body.decode("utf-8", "replace"))
        check(self.status)
        return self


class ResendTimer:
    """How long to wait for a frame before it is taken for lost, by how long the last ones took."""

    def __init__(self, longest_s: float) -> None:
        self._longest_s = longest_s
        self._mean_s: float | None = None
        self._backoff = 1.0

    @property
    def wait_s(self) -> float:
        wait_s = _RESEND_S if self._mean_s is None else 3 * self._mean_s
        return min(self._backoff * max(wait_s, _SOONEST_RESEND_S), self._longest_s)

    def note(self, took_s: float) -> None:
        self._mean_s = took_s if self._mean_s is None else (3 * self._mean_s + took_s) / 4
        self._backoff = 1.0

    def note_loss(self) -> None:
        """The device may only have become slower."""
        if self.wait_s < self._longest_s:
            self._backoff *= 1.25


class Link:
    """Greets the device, and then keeps one request under way at a time.

    ``identity`` is None for a firmware that keeps no nights.
    """

    def __init__(self, port: Port, hello_timeout_s: float | None = None) -> None:
        self._port = port
        self._reader = FrameReader()
        self._sequence = 0
        self._console_text = b""
        self._at_repl_since_s: float | None = None
        self._session: Session | None = None
        self._timers: dict[int, ResendTimer] = defaultdict(lambda: ResendTimer(_RESEND_S))
        self.timeout_s = hello_timeout_s or _HELLO_TIMEOUT_S
        self._greet()
        self.timeout_s = _TIMEOUT_S

    def _greet(self) -> None:
        hello = self.ask(Request.HELLO)
        version, _, self.free_bytes = hello.fields("<BBI")
        if version != lib.SLW_LINK_VERSION:
            raise SleepwarpError(f"it speaks version {version} of the link; upgrade sleepwarp")
        board, _, rest = hello.body[6:].partition(b"\0")
        self.board = board.decode("ascii", "replace")
        self.identity: bytes | None = rest[:8] if len(rest) > 8 else None
        flags = rest[8] if self.identity else 0
        self.needs_key = bool(flags & lib.SLW_HELLO_NEEDS_KEY)
        self.runs_micropython = bool(flags & lib.SLW_HELLO_RUNS_MICROPYTHON)

    @property
    def room_bytes(self) -> int:
        """For a request's payload."""
        return int(lib.SLW_FRAME_MAX_PAYLOAD) - (OVERHEAD_BYTES if self._session else 0)

    def unlock(self) -> None:
        """Encrypts all that follows with this computer's key for the device."""
        identity = self.identity or bytes(8)
        remedy = (
            f"run sleepwarp flash over USB, or copy {key_path(identity)} from the computer that did"
        )
        if (key := read_key(identity)) is None:
            raise SleepwarpError(f"this computer has no key for it; {remedy}")
        nonce = secrets.token_bytes(16)
        greeting = self.ask(Request.CHALLENGE, nonce).checked().body
        session = Session(key, nonce, greeting[:16])
        if not session.is_proof(greeting[16:32]):
            raise SleepwarpError(f"this computer's key for it is wrong; {remedy}")
        self._session = session
        self._greet()  # anyone on the way could have altered the first greeting

    def ask(self, request: Request, payload: bytes = b"") -> Reply:
        """Sends again until the reply comes. The device does a repeated request's work once."""
        timer, began = self._timers[request], time.monotonic()
        sequence, is_repeated = self.send(request, payload), False
        while (reply := next(self.replies(request, [sequence], timer.wait_s), None)) is None:
            if time.monotonic() > began + self.timeout_s:
                raise self.silence(request)
            timer.note_loss()
            self._write(request, payload)
            is_repeated = True
        if not is_repeated:  # or nobody knows which copy it answers
            timer.note(time.monotonic() - began)
        return reply

    def silence(self, request: Request) -> LinkLostError:
        return LinkLostError(
            f"no answer to {request.name} in {self.timeout_s:g} s; "
            "check the cable or the distance, and that the board runs sleepwarp, not its REPL"
        )

    def send(self, request: Request, payload: bytes) -> int:
        """Returns its sequence number."""
        self._sequence = (self._sequence + 1) % 256
        self._write(request, payload)
        return self._sequence

    def replies(
        self, request: Request, sequences: Collection[int], quiet_s: float
    ) -> Iterator[Reply]:
        """Until none has come for so long."""
        deadline = time.monotonic() + quiet_s
        while time.monotonic() < deadline:
            with _as_link_lost():
                received = self._port.read(max(self._port.in_waiting, 1))
            for kind, sequence, payload in map(self._decrypted, self._reader.feed(received)):
                is_ours = kind == request | lib.SLW_REPLY_BIT and sequence in sequences
                if is_ours and len(payload) >= _REPLY_HEADER.size:
                    status, ticks = _REPLY_HEADER.unpack_from(payload)
                    yield Reply(status, ticks, payload[_REPLY_HEADER.size :])
                    deadline = time.monotonic() + quiet_s
            if request == Request.HELLO:
                self._check_not_at_repl(received)

    def _check_not_at_repl(self, received: bytes) -> None:
        """Give up early on a board whose REPL keeps answering in place of the app."""
        text = self._console_text + received
        self._console_text = text[1 - len(_REPL_BANNER) :]
        if _REPL_BANNER not in text:
            return
        if self._at_repl_since_s is None:
            self._at_repl_since_s = time.monotonic()
        elif time.monotonic() - self._at_repl_since_s > _REPL_TIMEOUT_S:
            raise LinkLostError(
                "no answer to HELLO but from MicroPython's REPL, so the app is not running; "
                "run sleepwarp flash, or reset the board if it has the app"
            )

    def _write(self, kind: int, payload: bytes) -> None:
        if self._session:
            kind, payload = (
                Request.ENCRYPTED,
                self._session.encrypt(self._sequence, bytes([kind]) + payload),
            )
        with _as_link_lost():
            self._port.write(encode_frame(kind, self._sequence, payload))

    def _decrypted(self, frame: tuple[int, int, bytes]) -> tuple[int, int, bytes]:
        """In a session, whatever is not encrypted comes out as type 0."""
        kind, sequence, payload = frame
        if self._session is None:
            return frame
        if kind != Request.ENCRYPTED | lib.SLW_REPLY_BIT:
            return 0, sequence, b""
        if len(payload) == _REPLY_HEADER.size and sequence == self._sequence:
            raise LinkLostError("it has ended the session; it may have been reset")
        plain = self._session.decrypt(sequence, payload) or b"\0"
        return plain[0], sequence, plain[1:]


@contextmanager
def _as_link_lost() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise LinkLostError(f"the connection broke ({error})") from error


@contextmanager
def open_link(address: str, hello_timeout_s: float | None = None) -> Iterator[Link]:
    """Over BLE it is always encrypted, whatever the other end says of itself."""
    with open_port(address) as port:
        link = Link(port, hello_timeout_s)
        if link.needs_key or is_ble_address(address):
            link.unlock()
        yield link
