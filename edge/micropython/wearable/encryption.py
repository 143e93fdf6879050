"""The device's end of an encrypted session (docs/link.md)."""

import hashlib
import os
import struct
import time

import cryptolib

_ECB = 1  # the rp2's build has no counter mode
_TAG_BYTES = 16


def hmac(key: bytes, message: bytes) -> bytes:
    return _Hmac(key).of(message)


class _Hmac:
    def __init__(self, key: bytes) -> None:
        padded = key + bytes(64 - len(key))
        self._inner, self._outer = (bytes(one ^ pad for one in padded) for pad in (0x36, 0x5C))

    def of(self, message: bytes) -> bytes:
        inner = hashlib.sha256(self._inner + message).digest()
        return bytes(hashlib.sha256(self._outer + inner).digest())


class _Direction:
    def __init__(self, key: bytes, side: bytes, nonces: bytes) -> None:
        self.counter = 0
        self._cipher = cryptolib.aes(hmac(key, side + b" cipher" + nonces)[:16], _ECB)
        self._hmac = _Hmac(hmac(key, side + b" tag" + nonces))

    def crypt(self, text: bytes) -> bytes:
        start = struct.pack("<I", self.counter) + bytes(11)
        blocks = b"".join(start + bytes([block]) for block in range((len(text) + 15) // 16))
        stream = self._cipher.encrypt(blocks)[: len(text)]
        mixed = int.from_bytes(text, "big") ^ int.from_bytes(stream, "big")
        return mixed.to_bytes(len(text), "big")

    def tag(self, sequence: int, ciphertext: bytes) -> bytes:
        return self._hmac.of(bytes([sequence]) + ciphertext)[:_TAG_BYTES]


class Session:
    def __init__(self, key: bytes, host_nonce: bytes) -> None:
        # The rp2's random bytes are of unproven quality, so many go into each of ours.
        nonce = hmac(key, os.urandom(64) + struct.pack("<I", time.ticks_us()))[:16]
        nonces = host_nonce + nonce
        self.greeting = nonce + hmac(key, b"sleepwarp proof" + nonces)[:16]
        self._in = _Direction(key, b"sleepwarp host", nonces)
        self._out = _Direction(key, b"sleepwarp device", nonces)

    def is_genuine(self, sequence: int, payload: bytes) -> bool:
        if len(payload) <= 4 + _TAG_BYTES:
            return False
        expected, differences = self._in.tag(sequence, payload[:-_TAG_BYTES]), 0
        for at in range(_TAG_BYTES):  # to the end, so that the time says nothing
            differences |= expected[at] ^ payload[at - _TAG_BYTES]
        return differences == 0

    def decrypt(self, payload: bytes) -> bytes:
        """Of a genuine payload. Empty if it has been seen, or a later one has."""
        counter = struct.unpack_from("<I", payload)[0]
        if counter <= self._in.counter:
            return b""
        self._in.counter = counter
        return self._in.crypt(payload[4:-_TAG_BYTES])

    def encrypt(self, sequence: int, plain: bytes) -> bytes:
        self._out.counter += 1
        ciphertext = struct.pack("<I", self._out.counter) + self._out.crypt(plain)
        return ciphertext + self._out.tag(sequence, ciphertext)
