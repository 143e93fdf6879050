"""Samples as the link packs them: each one's difference from the last, as a zigzag varint."""

from collections.abc import Sequence


def pack_samples(samples: Sequence[int], room: int) -> bytes:
    """As many as fit. The first counts from 0, so that every frame stands alone."""
    packed, previous = bytearray(), 0
    for sample in samples:
        code = _varint(sample - previous)
        if len(packed) + len(code) > room:
            break
        packed += code
        previous = sample
    return bytes(packed)


def _varint(difference: int) -> bytearray:
    zigzag = 2 * difference if difference >= 0 else -2 * difference - 1
    code = bytearray()
    while zigzag >= 0x80:
        code.append(zigzag & 0x7F | 0x80)
        zigzag >>= 7
    code.append(zigzag)
    return code
