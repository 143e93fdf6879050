"""The `machine` module of a simulated Pico W, on virtual time. It refuses what the rp2 refuses.

A rig wires things to it through this module's variables and hooks.
"""

import board_time

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Protocol

    class I2CDevice(Protocol):
        plugged: bool

        def write(self, data: bytes) -> None: ...
        def read(self, count: int) -> bytes: ...


PWRON_RESET, WDT_RESET = 1, 3
_EIO = 5

identity = b"\xe6\x61\x00\x00\x00\x00\x00\x01"
cause = PWRON_RESET
has_hard_timers = True  # from MicroPython 1.26
levels: "dict[int | str, int]" = {}  # what drives an input from outside
voltages: "dict[int, Callable[[int], int]]" = {}  # of now_us, as a 12-bit count
i2c_devices: "dict[int, I2CDevice]" = {}


def _ignore(*_: object) -> None:
    pass


on_output: "Callable[[int | str, int], object]" = _ignore
on_reset: "Callable[[int], object]" = _ignore
on_feed: "Callable[[], object]" = _ignore


def unique_id() -> bytes:
    return identity


def reset_cause() -> int:
    return cause


def reset() -> None:
    """Raises SystemExit if on_reset returns. The rp2 resets by its watchdog, hence the cause."""
    global cause
    cause = WDT_RESET
    board_time.cancel_alarms()
    Pin.settings.clear()
    on_reset(cause)
    raise SystemExit


class Pin:
    IN, OUT = 0, 1
    PULL_UP, PULL_DOWN = 1, 2
    settings: "dict[int | str, list[int]]" = {}  # noqa: RUF012 (a pin's mode, pull and output)

    def __init__(
        self,
        id: "int | str",
        mode: int = -1,
        pull: "int | None" = -1,
        *,
        value: "int | None" = None,
    ) -> None:
        if id != "LED" and not (isinstance(id, int) and 0 <= id < 30):
            raise ValueError("invalid pin")
        self.id = id
        self._setting = Pin.settings.setdefault(id, [Pin.IN, Pin.PULL_DOWN, 0])
        if mode != -1:
            self._setting[0] = mode
            self._setting[1] = pull if pull in (Pin.PULL_UP, Pin.PULL_DOWN) else 0
        if value is not None:
            self.value(value)

    def value(self, level: object = None) -> "int | None":
        mode, pull, output = self._setting
        if level is None:
            return output if mode == Pin.OUT else levels.get(self.id, int(pull == Pin.PULL_UP))
        self._setting[2] = 1 if level else 0
        if mode == Pin.OUT:
            on_output(self.id, self._setting[2])
        return None

    __call__ = value

    def on(self) -> None:
        self.value(1)

    def off(self) -> None:
        self.value(0)

    def toggle(self) -> None:
        self.value(not self._setting[2])


def _pin_id(pin: "Pin | int") -> "int | str":
    return (pin if isinstance(pin, Pin) else Pin(pin)).id


class ADC:
    def __init__(self, source: "Pin | int") -> None:
        is_channel = isinstance(source, int) and 0 <= source <= 4
        pin = 26 + source if isinstance(source, int) and is_channel else _pin_id(source)
        if not isinstance(pin, int) or pin < 26:
            raise ValueError("Pin doesn't have ADC capabilities")
        self._pin = pin

    def read_u16(self) -> int:
        voltage = voltages.get(self._pin)
        count = min(max(voltage(board_time.now_us()), 0), 4095) if voltage else 2048
        return count * 16 + count // 256


class Timer:
    ONE_SHOT, PERIODIC = 0, 1

    def __init__(self, id: int = -1, **settings: object) -> None:
        if id != -1:
            raise ValueError("Timer doesn't exist")
        self._alarm: board_time.Alarm | None = None
        if settings:
            self.init(**settings)  # type: ignore[arg-type]

    def init(
        self,
        *,
        callback: "Callable[[Timer], object]" = _ignore,
        mode: int = PERIODIC,
        period: int = 0xFFFFFFFF,
        tick_hz: int = 1000,
        freq: "float | None" = None,
        hard: "bool | None" = None,
    ) -> None:
        self.deinit()
        if hard is not None and not has_hard_timers:
            raise TypeError("extra keyword arguments given")
        period_us = max(int(1_000_000 / freq) if freq else period * 1_000_000 // tick_hz, 1)
        self._alarm = board_time.Alarm(
            lambda: callback(self),
            board_time.HARD if hard else board_time.SOFT,
            board_time.now_us() + period_us,
            period_us if mode == Timer.PERIODIC else 0,
        )
        board_time.alarms.append(self._alarm)

    def deinit(self) -> None:
        if self._alarm in board_time.alarms:
            board_time.alarms.remove(self._alarm)


class I2C:
    def __init__(
        self, id: int, *, scl: "Pin | int", sda: "Pin | int", freq: int = 0, timeout: int = 0
    ) -> None:
        if id not in (0, 1):
            raise ValueError(f"I2C({id}) doesn't exist")
        # The pins repeat in fours: SDA and SCL of bus 0, then of bus 1.
        for name, pin, place in (("SCL", scl, 2 * id + 1), ("SDA", sda, 2 * id)):
            if _pin_id(pin) not in range(place, 30, 4):
                raise ValueError(f"bad {name} pin")

    def scan(self) -> "list[int]":
        return sorted(address for address, device in i2c_devices.items() if device.plugged)

    def writeto_mem(self, address: int, register: int, data: "bytes | bytearray") -> None:
        self._device(address).write(bytes([register]) + bytes(data))

    def readfrom_mem(self, address: int, register: int, count: int) -> bytes:
        self.writeto_mem(address, register, b"")
        return self._device(address).read(count)

    def readfrom_mem_into(self, address: int, register: int, buffer: bytearray) -> None:
        buffer[:] = self.readfrom_mem(address, register, len(buffer))

    def _device(self, address: int) -> "I2CDevice":
        device = i2c_devices.get(address)
        if device is None or not device.plugged:
            raise OSError(_EIO)
        return device


class WDT:
    """There is one, and only a reset stops it."""

    MAX_TIMEOUT_MS = 8388  # the RP2040's
    _alarm = board_time.Alarm(lambda: reset(), board_time.HARDWARE, 0)
    _timeout_us = 0

    def __init__(self, id: int = 0, timeout: int = 5000) -> None:
        if id != 0:
            raise ValueError(f"WDT({id}) doesn't exist")
        if timeout > WDT.MAX_TIMEOUT_MS:
            raise ValueError(f"timeout exceeds {WDT.MAX_TIMEOUT_MS}")
        WDT._timeout_us = 1000 * timeout
        self.feed()
        if WDT._alarm not in board_time.alarms:
            board_time.alarms.append(WDT._alarm)

    def feed(self) -> None:
        WDT._alarm.due_us = board_time.now_us() + WDT._timeout_us
        on_feed()
