"""MicroPython's raw REPL, which mpremote speaks and the unix port lacks."""

import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

_BANNER = b"raw REPL; CTRL-B to exit\r\n>"
_PROMPT = b"\r\nThis simulated board has only the raw REPL; use mpremote.\r\n>>> "
_WINDOW_BYTES = 256


def serve(read: "Callable[[], bytes]", reset: "Callable[[], None]") -> None:
    write, names, code, is_raw = sys.stdout.buffer.write, _fresh(), bytearray(), False
    while True:
        byte = read()
        if byte == b"\x01" and code == b"\x05A":
            run(_pasted(read), names)
        elif byte in (b"\x01", b"\x02"):
            is_raw = byte == b"\x01"
            write(_BANNER if is_raw else _PROMPT)
        elif byte == b"\x04" and not is_raw:
            reset()
        elif byte == b"\x04" and code:
            write(b"OK")
            run(bytes(code), names)
        elif byte == b"\x04":
            names = _fresh()
            write(b"OK\r\nMPY: soft reboot\r\n" + _BANNER)
        elif byte != b"\x03" and is_raw:
            code.extend(byte)
            continue
        code = bytearray()


def run(code: bytes, names: "dict[str, Any]") -> None:
    try:
        exec(code, names)
        sys.stdout.buffer.write(b"\x04")
    except Exception as error:
        sys.stdout.buffer.write(b"\x04")
        sys.print_exception(error)  # type: ignore[attr-defined]
    sys.stdout.buffer.write(b"\x04>")


def _fresh() -> "dict[str, Any]":
    return {"__name__": "__main__"}


def _pasted(read: "Callable[[], bytes]") -> bytes:
    sys.stdout.buffer.write(b"R\x01" + _WINDOW_BYTES.to_bytes(2, "little") + b"\x01")
    code = bytearray()
    while (byte := read()) != b"\x04":
        code.extend(byte)
        if len(code) % _WINDOW_BYTES == 0:
            sys.stdout.buffer.write(b"\x01")
    sys.stdout.buffer.write(b"\x04")
    return bytes(code)
