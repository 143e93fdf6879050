"""The C tracker on a simulated block device, which holds it to the rules of real flash."""

import random

import numpy as np

from sleepwarp import load_model
from sleepwarp.core.native import ffi, lib
from sleepwarp.core.night_log import decode_log
from sleepwarp.core.stream import piece_length


class Flash:
    """It keeps a journal, so that the power can be cut anywhere afterwards."""

    def __init__(self, page_bytes=4096, page_count=64, write_bytes=0, can_erase=True):
        self.geometry = page_bytes, page_count, write_bytes
        self.can_erase, self.unit = can_erase, max(write_bytes, 4)
        self.content = bytearray(random.Random(0).randbytes(page_bytes * page_count))
        self.journal, self.broken_rules, self.erasures = [], [], 0
        self.calls_until_failure = float("inf")

    def storage(self):
        self._callbacks = [
            ffi.callback("int(void *, uint32_t, void *, uint32_t)", self._read, -1),
            ffi.callback("int(void *, uint32_t, const void *, uint32_t)", self._write, -1),
            ffi.callback("int(void *, uint32_t)", self._erase, -1) if self.can_erase else ffi.NULL,
        ]
        return (*self._callbacks, *self.geometry)

    def after_cut(self, start, operations, torn):
        """A copy that held ``start``, did so many operations, and perhaps part of the next."""
        cut = Flash(*self.geometry, self.can_erase)
        cut.content = content = bytearray(start)
        for address, data in self.journal[:operations]:
            content[address : address + len(data)] = data
        if torn and operations < len(self.journal):
            (address, data), chance = self.journal[operations], random.Random(operations)
            whole = chance.randrange(len(data))
            for at, new in enumerate(data[: whole + (self.unit if self.can_erase else 0)]):
                changed = 0xFF if at < whole else chance.randrange(256)
                content[address + at] = new & changed | content[address + at] & ~changed
        return cut

    def _fails(self, address, size):
        if address + size > len(self.content):
            self.broken_rules.append(f"{size} bytes at {address} are outside it")
        self.calls_until_failure -= 1
        return self.calls_until_failure == -1

    def _read(self, _, address, out, size):
        if self._fails(address, size):
            return -1
        ffi.memmove(out, self.content[address : address + size], size)
        return 0

    def _write(self, _, address, data, size):
        if self._fails(address, size):
            return -1
        if address % self.unit or size % self.unit or int(ffi.cast("uintptr_t", data)) % 4:
            self.broken_rules.append(f"a write of {size} bytes at {address} is not aligned")
        data, old = bytes(ffi.buffer(data, size)), self.content[address : address + size]
        may_repeat = self.unit == 4 and data == bytes(4)
        if self.can_erase and old != b"\xff" * size and not may_repeat:
            self.broken_rules.append(f"{size} bytes at {address} were written twice")
        return self._do(address, data)

    def _erase(self, _, address):
        if self._fails(address, self.geometry[0]):
            return -1
        if address % self.geometry[0]:
            self.broken_rules.append(f"no page starts at {address}")
        self.erasures += 1
        return self._do(address, b"\xff" * self.geometry[0])

    def _do(self, address, data):
        self.journal.append((address, data))
        self.content[address : address + len(data)] = data
        return 0


class Tracker:
    """Any other method is the C call of that name, without its first argument."""

    def __init__(self, model, rates_mhz, flash, short_by=0, **options):
        self.blob = load_model(model).blob if model else b""
        self.flash, self._options, self._blob = flash, options, ffi.from_buffer(self.blob)
        self.config = ffi.new("slw_tracker_config_t *", {"rate_mhz": rates_mhz} | options)
        self.config.blob, self.config.blob_bytes = self._blob, len(self.blob)
        self.config.memory_bytes = size = max(lib.slw_tracker_bytes(self.config) - short_by, 0)
        self._memory = ffi.new("uint8_t[]", b"\xa5" * (size + 65))
        self.config.memory = self._memory + 1
        if flash:
            self.config.storage = flash.storage()
        self._tracker = ffi.new("slw_tracker_t *")
        self.opened, self.live = self.open(self.config), []

    def __getattr__(self, name):
        return lambda *arguments: getattr(lib, f"slw_tracker_{name}")(self._tracker, *arguments)

    def now(self):
        self.progress(progress := ffi.new("slw_tracker_progress_t *"))
        return progress

    def offer(self, signal, piece):
        if isinstance(piece, int):
            return self.skip(signal, piece)
        samples = np.ascontiguousarray(piece, np.int32)
        return self.push(signal, ffi.from_buffer("int32_t[]", samples), len(samples))

    def feed(self, epochs, polls=True):
        for pieces in epochs:
            for signal, piece in pieces:
                assert self.offer(signal, piece) == piece_length(piece)
            if polls:
                self.poll_all()

    def poll_all(self):
        while self.poll(result := ffi.new("slw_live_result_t *")):
            self.live.append(result)

    def record(self, epochs, polls=True):
        assert self.start() == lib.SLW_OK
        self.feed(epochs, polls)
        return self.end()

    def end(self):
        assert self.stop(lib.SLW_STOP_COMMAND) == lib.SLW_OK
        self.poll_all()
        return self.log() if self.nights() else None

    def nights(self):
        found = [0]
        while number := self.next_night(found[-1]):
            found.append(number)
        return found[1:]

    def content(self, night=lib.SLW_LATEST_NIGHT):
        assert not self.flash.broken_rules
        assert ffi.buffer(self._memory)[-65:-1] == b"\xa5" * 64
        out = ffi.new("uint8_t[]", len(self.flash.content))
        return ffi.buffer(out, self.read_log(night, 0, out, len(out)))[:]

    def log(self, night=lib.SLW_LATEST_NIGHT):
        return decode_log(self.content(night))

    def final_stages(self, night=lib.SLW_LATEST_NIGHT, first=0, room=9999):
        out = ffi.new("uint8_t[]", room)
        return list(out[0 : self.stages(night, first, out, room)])
