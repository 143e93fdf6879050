"""The host's end of an encrypted session (docs/link.md)."""

import hmac

from cryptography.hazmat.primitives.ciphers import Cipher, algorithms, modes

_TAG_BYTES = 16
OVERHEAD_BYTES = 4 + 1 + _TAG_BYTES  # the counter, the type and the tag


class Session:
    def __init__(self, key: bytes, host_nonce: bytes, device_nonce: bytes) -> None:
        labels = ("proof", "host cipher", "host tag", "device cipher", "device tag")
        self._secrets = {
            label: hmac.digest(
                key, f"sleepwarp {label}".encode() + host_nonce + device_nonce, "sha256"
            )
            for label in labels
        }
        self._sent = self._received = 0

    def is_proof(self, proof: bytes) -> bool:
        return hmac.compare_digest(proof, self._secrets["proof"][:16])

    def encrypt(self, sequence: int, plain: bytes) -> bytes:
        self._sent += 1
        counter = self._sent.to_bytes(4, "little")
        ciphertext = counter + self._crypt("host", counter, plain)
        return ciphertext + self._tag("host", sequence, ciphertext)

    def decrypt(self, sequence: int, payload: bytes) -> bytes:
        """Empty if it is forged, or has been seen."""
        ciphertext, tag = payload[:-_TAG_BYTES], payload[-_TAG_BYTES:]
        counter = int.from_bytes(ciphertext[:4], "little")
        is_genuine = hmac.compare_digest(tag, self._tag("device", sequence, ciphertext))
        if not is_genuine or counter <= self._received:
            return b""
        self._received = counter
        return self._crypt("device", ciphertext[:4], ciphertext[4:])

    def _crypt(self, side: str, counter: bytes, text: bytes) -> bytes:
        cipher = algorithms.AES(self._secrets[f"{side} cipher"][:16])
        return Cipher(cipher, modes.CTR(counter + bytes(12))).encryptor().update(text)

    def _tag(self, side: str, sequence: int, ciphertext: bytes) -> bytes:
        message = bytes([sequence]) + ciphertext
        return hmac.digest(self._secrets[f"{side} tag"], message, "sha256")[:_TAG_BYTES]
