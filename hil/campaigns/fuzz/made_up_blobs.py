"""Valid blobs at the limits of docs/formats.md. No mutation keeps so many sections in step."""

import struct
import zlib
from random import Random

from hil.campaigns.fuzz.parts import Part, joined
from sleepwarp.data.features import CORE_FEATURES, FEATURES

_LIMIT_Q4 = 32767 * 16


def checksummed(sections: list[Part]) -> bytes:
    body = joined(sections)
    content = struct.pack("<4sII", b"SLWM", 1, len(body) + 16) + body
    return content + struct.pack("<I", zlib.crc32(content))


def made_up_sections(chance: Random) -> list[Part]:
    def within(low: int, high: int) -> int:
        typical = chance.randint(low, min(high, low + 8))
        return chance.choice([low, high, typical, typical, chance.randint(low, high)])

    def search(length: int) -> tuple[int, int, int]:
        window = chance.choice([1, 2, 3, 5, 8, 2880])
        return within(0, min(length - 1, 20)), window, within(0, window)

    def biquad() -> bytes:
        a2 = within(1 - 2**29, 2**29 - 1)
        return struct.pack("<ii", within(1 - 2**29 - a2, 2**29 + a2 - 1), a2)

    def channel() -> bytes:
        place = chance.randrange(len(ids)), within(0, 3)
        return struct.pack("<BBiI", *place, within(-_LIMIT_Q4, _LIMIT_Q4), within(1, _LIMIT_Q4))

    def smoother() -> bytes:
        radius = chance.choice([0, 0, 1, 3, 9, 255])
        weights = (within(0, 65535 // (2 * radius + 1)) for _ in range(radius + 1))
        return struct.pack(f"<B{radius + 1}H", radius, *weights)

    def shorts(count: int) -> bytes:
        return struct.pack(f"<{count}h", *(within(-32768, 32767) for _ in range(count)))

    def weights() -> bytes:
        return bytes([within(4, 30)]) + shorts(len(classes) * (4 + len(smoothed)))

    def layer(inputs: int, outputs: int, most_ahead: int | None, depthwise: bool = False) -> bytes:
        """Without a limit to how far it looks ahead, it has one tap."""
        width = 1 if most_ahead is None else within(1, min(9, 512 // inputs))
        dilation = chance.choice([1, 1, 2, 3, 64])
        future = min(within(0, width - 1), (most_ahead or 0) // dilation)
        unit_bytes = 4 + width * (1 if depthwise else inputs)
        extreme = chance.choice([b"\x80", b"\x7f", b"\xff"]) * (outputs * unit_bytes)
        units = chance.choice([extreme, *[chance.randbytes(len(extreme))] * 3])
        return bytes([width, dilation, future, chance.choice([0, 16, 20, 24, 47])]) + units

    def layers(inputs: int, lookahead: int) -> bytes:
        hidden, blocks = chance.choice([(1, 12), (2, 3), (3, 1), (5, 2), (64 // inputs + 1, 0)])
        outputs, ahead = len(classes) + within(0, 1), lookahead // (blocks + 1)
        content = bytes([hidden, blocks, outputs]) + shorts(2 * len(classes))
        content += layer(inputs, hidden, ahead)
        for _ in range(blocks):
            content += layer(hidden, hidden, ahead, depthwise=True) + layer(hidden, hidden, None)
        return content + layer(hidden, outputs, None)

    def network() -> bytes:
        flags, times, knots = within(0, 3), within(0, 3), within(1, 4)
        content = struct.pack("<BBHH", flags, times, knots, within(1, 65535))
        content += bytes(within(0, 11) for _ in range(flags)) + shorts(times * knots)
        lookaheads = [chance.choice([9, 255]), *[8 - settings[6]] * is_live]
        return content + b"".join(layers(12 + flags + times, one) for one in lookaheads)

    def transitions() -> bytes:
        count = len(classes)
        must_be_allowed = {row * count + row for row in range(count)}
        must_be_allowed.add(count * count + (classes.index(1) if 1 in classes else 0))
        weights = [
            within(-32768 + (at % (count * count + count) in must_be_allowed), 32767)
            for at in range(2 * (count + 1) * count)
        ]
        return struct.pack(f"<B{len(weights)}h", within(0, 64), *weights)

    names = chance.sample(sorted(CORE_FEATURES), chance.choice([1, 3, 12, 64]))
    ids = [FEATURES[name].id for name in names]
    decimation, bin_step, biquads = within(1, 4), within(1, 4), within(0, 6)
    resp = struct.pack("<BBHBB", within(0, 30), biquads, within(0, 512), decimation, bin_step)
    resp += struct.pack("<6H", *search(300 // decimation), *search(144 // bin_step))
    is_live = chance.random() < 0.5
    delay, knots = (0, 0) if is_live else (within(0, 255), within(1, 255))
    settings = [delay, knots, *search(30), within(0, 1), within(0, 8)]
    classes = chance.sample(range(1, 8), within(2, 7))
    channels = [channel() for _ in range(chance.choice([1, 2, 5, 9, 70]))]
    smoothers = [smoother() for _ in range(within(1, 3))]
    kinds = [*range(len(smoothers)), *[255] * (not is_live)]
    smoothed = [bytes([chance.randrange(len(channels)), chance.choice(kinds)]) for _ in range(12)]
    fallbacks = (
        struct.pack("<BBH", role, within(0, 31), within(0, 65535)) + weights()
        for role in ([0, 1, 1, 2] if is_live else [0])
    )
    sections = [
        (1, struct.pack(f"<{len(ids)}H", *ids)),
        (2, resp + b"".join(biquad() for _ in range(biquads))),
        (3, bytes(classes)),
        (4, struct.pack("<HH", within(0, 9), within(1, 32767)) + b"".join(channels)),
        (5, b"".join(smoothers)),
        (6, b"".join(smoothed)),
        (7, weights()),
        (8, struct.pack("<H", within(1, 65535)) + shorts(len(classes) * within(1, 4))),
        (9, b"".join(struct.pack("<HH", *pair) for pair in enumerate(settings))),
        (10, bytes(chance.choice([0, 0, 1, 127, 128, 255]) for _ in smoothers)),
        (11, b"".join(fallbacks)),
    ]
    if chance.random() < 0.4:
        sections = [*(one for one in sections if one[0] not in (7, 8, 11)), (12, network())]
    return sections + [(13, transitions())] * (chance.random() < 0.4)
