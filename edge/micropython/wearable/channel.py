"""One end of the link: frames, repeated requests and encryption, over any stream of bytes."""

import sleepwarp_core as core

from wearable import files
from wearable.encryption import Session
from wearable.protocol import Refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable

    # From a type, a payload and whether it came by radio, to the fields of each reply.
    Answer = Callable[[int, bytes, bool], Iterable[bytes]]

_MOST_OVERTAKEN = 16
# By radio, in a row. Each reply costs time, and heap in a queue that the central can hold up.
_MOST_UNENCRYPTED = 24


def _reply(status: int, fields: bytes = b"") -> bytes:
    return bytes([status, 0, 0, 0, 0]) + fields  # the ticks are not counted here


class Channel:
    def __init__(self, send: "Callable[[bytes], object]", answer: "Answer", by_radio: bool) -> None:
        self._send, self._answer, self._by_radio = send, answer, by_radio
        self._reader = bytearray(core.READER_BYTES)
        self._session: Session | None = None
        # The last request and its reply; apart, so that none is repeated in the clear.
        self._last: dict[bool, tuple[tuple[int, int, bytes], bytes]] = {}
        self.encrypted_requests = self._unencrypted = 0

    def is_flooded(self) -> bool:
        return self._by_radio and self._unencrypted >= _MOST_UNENCRYPTED

    def receive(self, received: bytes) -> None:
        for kind, sequence, payload in core.read_frames(self._reader, received):
            session = self._session
            if kind == core.REQUEST_ENCRYPTED and session and session.is_genuine(sequence, payload):
                if plain := session.decrypt(payload):
                    self.encrypted_requests, self._unencrypted = self.encrypted_requests + 1, 0
                    self._serve(plain[0], sequence, plain[1:], session)
            elif kind < core.REPLY_BIT and not self.is_flooded():  # a line may echo its replies
                self._unencrypted += 1
                self._serve(kind, sequence, payload, None)

    def _serve(self, kind: int, sequence: int, payload: bytes, session: "Session | None") -> None:
        request, is_encrypted = (kind, sequence, payload), session is not None
        last = self._last.get(is_encrypted)
        is_counted = kind not in (core.REQUEST_HELLO, core.REQUEST_ENCRYPTED)
        overtaken = (last[0][1] - sequence) % 256 if last and is_counted else 0
        if 0 < overtaken <= _MOST_OVERTAKEN and not is_encrypted:
            return  # a late copy, whose work is done; encrypted ones have a counter
        is_repeat = last and last[0] == request and kind != core.REQUEST_READ
        for reply in (
            [last[1]] if last and is_repeat else self._replies(kind, payload, is_encrypted)
        ):
            self._last[is_encrypted] = request, reply
            sent = kind | core.REPLY_BIT
            if session:
                sent, reply = (
                    core.REQUEST_ENCRYPTED | core.REPLY_BIT,
                    session.encrypt(sequence, bytes([sent]) + reply),
                )
            self._send(core.encode_frame(sent, sequence, reply))

    def _replies(self, kind: int, payload: bytes, is_encrypted: bool) -> "Iterable[bytes]":
        try:
            if kind == core.REQUEST_CHALLENGE and not is_encrypted:
                yield _reply(core.OK, self._challenge(payload))
            elif kind == core.REQUEST_ENCRYPTED or (
                self._by_radio and not is_encrypted and kind != core.REQUEST_HELLO
            ):
                yield _reply(core.ERR_LOCKED)
            else:
                for fields in self._answer(kind, payload, self._by_radio):
                    yield _reply(core.OK, fields)
        except Refusal as refusal:
            yield _reply(*refusal.args)
        except MemoryError:
            yield _reply(core.ERR_MEMORY)

    def _challenge(self, nonce: bytes) -> bytes:
        key = files.read(files.KEY)
        if len(key) != 32 or len(nonce) != 16:
            raise Refusal(core.ERR_LOCKED if len(nonce) == 16 else core.ERR_ARGUMENT, b"")
        self._session = Session(key, nonce)
        self._last.pop(True, None)
        return self._session.greeting
