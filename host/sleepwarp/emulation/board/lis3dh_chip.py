"""An LIS3DH accelerometer as its I2C bus sees it, after ST's datasheet (DocID17530, revision 2).

Left out: interrupts, filters, noise, the self-test and the auxiliary ADC.
"""

import board_time

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

WHO_AM_I, CTRL_REG0, CTRL_REG1, CTRL_REG4, CTRL_REG5 = 0x0F, 0x1E, 0x20, 0x23, 0x24
STATUS_REG, OUT_X_L, OUT_Z_H, FIFO_CTRL_REG, FIFO_SRC_REG = 0x27, 0x28, 0x2D, 0x2E, 0x2F
FIFO_LEVELS = 32
BYPASS, FIFO = 0, 1  # the other two modes stream, as no trigger ever comes

_RATES_HZ = (0, 1, 10, 25, 50, 100, 200, 400, 1600, 1344, 0, 0, 0, 0, 0, 0)
_MG_PER_12_BIT_DIGIT = (1, 2, 4, 12)
_READ_ONLY = (0x31, 0x35, 0x39, FIFO_SRC_REG)
_TURN_ON_PERIODS = 7  # in high resolution; the output means nothing until then


class Lis3dhChip:
    """motion gives x, y and z in mg at a now_us. A clock_error of 0.05 samples 5 % too fast."""

    def __init__(
        self, motion: "Callable[[int], Sequence[float]]", clock_error: float = 0.0
    ) -> None:
        self.motion = motion
        self.clock_error = clock_error
        self.plug()

    def unplug(self) -> None:
        self.plugged = False

    def plug(self) -> None:
        """Power comes back: the chip is powered down, with its default settings."""
        self.plugged = True
        self.registers = bytearray(128)
        self.registers[WHO_AM_I] = 0x33
        self.registers[CTRL_REG0] = 0x10
        self.registers[CTRL_REG1] = 0x07
        self._address = 0
        self._increments = False
        self._fifo: list[bytes] = []
        self._output = bytes(6)
        self._next_us = 0.0
        self._unsettled = 0

    def write(self, data: bytes) -> None:
        """A register's address, whose top bit asks for auto-increment, and then values."""
        self._catch_up()
        self._address, self._increments = data[0] & 0x7F, data[0] >= 0x80
        for value in data[1:]:
            self._store(self._address, value)
            self._step()

    def read(self, count: int) -> bytes:
        self._catch_up()
        if count == 6 and self._address == OUT_X_L and self._increments and self._fifo:
            self._output, self.registers[STATUS_REG] = self._fifo.pop(0), 0  # as below, but sooner
            return self._output
        values = bytearray(count)
        for index in range(count):
            values[index] = self._load(self._address)
            self._step()
        return bytes(values)

    def _step(self) -> None:
        if self._increments:
            wraps = self._address == OUT_Z_H and self._fifo_mode() != BYPASS
            self._address = OUT_X_L if wraps else (self._address + 1) & 0x7F

    def _fifo_mode(self) -> int:
        return self.registers[FIFO_CTRL_REG] >> 6 if self.registers[CTRL_REG5] & 0x40 else BYPASS

    def _bits(self) -> int:
        if self.registers[CTRL_REG1] & 0x08:
            return 8
        return 12 if self.registers[CTRL_REG4] & 0x08 else 10

    def _period_us(self) -> float:
        """0 when powered down."""
        rate_hz = _RATES_HZ[self.registers[CTRL_REG1] >> 4]
        if rate_hz == 1344 and self._bits() == 8:
            rate_hz = 5376
        return 1e6 / (rate_hz * (1 + self.clock_error)) if rate_hz else 0

    def _store(self, address: int, value: int) -> None:
        if not CTRL_REG0 <= address <= 0x3F or STATUS_REG <= address <= OUT_Z_H:
            return
        before = self._period_us(), self._bits()
        if address not in _READ_ONLY:
            self.registers[address] = value
        if before != (self._period_us(), self._bits()):
            self._next_us = board_time.now_us() + self._period_us()
            self._unsettled = _TURN_ON_PERIODS - 1 if self._bits() == 12 else 0
        if self._fifo_mode() == BYPASS:
            self._fifo.clear()

    def _load(self, address: int) -> int:
        if address == FIFO_SRC_REG:
            count = len(self._fifo)
            above_mark = count > self.registers[FIFO_CTRL_REG] & 0x1F
            return above_mark << 7 | (count == FIFO_LEVELS) << 6 | (not count) << 5 | min(count, 31)
        if not OUT_X_L <= address <= OUT_Z_H:
            return self.registers[address]
        if self._fifo:
            self._output = self._fifo.pop(0) if address == OUT_Z_H else self._fifo[0]
        if address == OUT_Z_H:
            self.registers[STATUS_REG] = 0
        return self._output[address - OUT_X_L]

    def _catch_up(self) -> None:
        if self._next_us > board_time.now_us():
            return
        period_us, mode = self._period_us(), self._fifo_mode()
        while period_us and self._next_us <= board_time.now_us():
            sample = self._measure(int(self._next_us))
            self._next_us += period_us
            self.registers[STATUS_REG] = 0xFF if self.registers[STATUS_REG] else 0x0F
            if mode == BYPASS:
                self._output = sample
            elif mode != FIFO or len(self._fifo) < FIFO_LEVELS:
                self._fifo.append(sample)
                if len(self._fifo) > FIFO_LEVELS:
                    self._fifo.pop(0)

    def _measure(self, time_us: int) -> bytes:
        """Each axis in two's complement, justified left in 16 bits."""
        sample = bytearray(6)
        if self._unsettled:
            self._unsettled -= 1
            return bytes(sample)
        control, bits = self.registers[CTRL_REG4], self._bits()
        mg_per_digit = _MG_PER_12_BIT_DIGIT[control >> 4 & 3] << (12 - bits)
        limit = 1 << (bits - 1)
        low_at = control >> 6 & 1 if bits == 12 else 0
        for axis, mg in enumerate(self.motion(time_us)):
            if self.registers[CTRL_REG1] >> axis & 1:
                word = min(max(round(mg / mg_per_digit), -limit), limit - 1) << (16 - bits)
                sample[2 * axis + low_at] = word & 0xFF
                sample[2 * axis + 1 - low_at] = word >> 8 & 0xFF
        return bytes(sample)
