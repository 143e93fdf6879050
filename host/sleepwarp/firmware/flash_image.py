"""A board's firmware with a model in its flash, as Intel HEX."""

import io
import struct
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from sleepwarp.errors import SleepwarpError

_FIRST_STAMP = struct.pack("<II", 1, 0xFFFFFFFE)
_RECORD_BYTES = 16
_DATA, _END, _UPPER_ADDRESS = 0, 1, 4


@dataclass(frozen=True)
class Image:
    code: bytes
    slot_address: int
    slot_bytes: int
    arena_bytes: int  # the RAM that is free for a night

    @property
    def largest_blob_bytes(self) -> int:
        return self.slot_bytes - len(_FIRST_STAMP)

    def hex_with(self, blob: bytes) -> str:
        """The second slot is spoilt, for a programmer that erases only the pages that it writes."""
        return intel_hex(
            {
                0: self.code,
                self.slot_address: _FIRST_STAMP + blob,
                self.slot_address + self.slot_bytes: bytes(len(_FIRST_STAMP)),
            }
        )


def read_image(firmware: Path, page_bytes: int = 1024) -> Image:
    """The firmware's own symbols say where things are."""
    from elftools.elf.elffile import ELFFile

    elf: Any = ELFFile(io.BytesIO(firmware.read_bytes()))
    code = elf.get_section_by_name(".text").data()
    at = {one.name: one["st_value"] for one in elf.get_section_by_name(".symtab").iter_symbols()}
    slot_address, _, slot_pages = struct.unpack_from("<3I", code, at["board_flash"])
    arena_bytes = at["free_end"] - at["free_start"]
    return Image(code, slot_address, slot_pages * page_bytes, arena_bytes)


def intel_hex(pieces: dict[int, bytes]) -> str:
    """Each piece starts at a multiple of 16. Addresses rise, as DAPLink needs."""
    lines, upper, end = [], None, 0
    for start, content in sorted(pieces.items()):
        if start < end:
            raise SleepwarpError("the firmware has outgrown its part of the flash")
        end = start + len(content)
        for address in range(start, end, _RECORD_BYTES):
            if address >> 16 != upper:
                upper = address >> 16
                lines.append(_record(_UPPER_ADDRESS, 0, upper.to_bytes(2)))
            lines.append(_record(_DATA, address, content[address - start :][:_RECORD_BYTES]))
    return "".join([*lines, _record(_END, 0, b"")])


def _record(kind: int, address: int, content: bytes) -> str:
    body = struct.pack(">BHB", len(content), address & 0xFFFF, kind) + content
    return f":{body.hex().upper()}{-sum(body) & 0xFF:02X}\n"
