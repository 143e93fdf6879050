"""The `time` module of a simulated rp2 board. Time passes only when something asks it to.

A rig installs it as sys.modules["time"], and moves it with advance, busy and stall.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

TICKS_PERIOD = 1 << 30
SCHEDULER_DEPTH = 8  # soft callbacks that can wait; the rp2 drops further ones without a word

# How an alarm reaches the program. Each of these gets through where the ones before it wait.
SOFT, HARD, HARDWARE = 0, 1, 2

# What the ticks read when now_us() is 0. Both kinds wrap at 1000 * TICKS_PERIOD.
ticks_start_us = 0

_now_us = 0


class Alarm:
    """Calls fire at due_us, and then every period_us if that is not 0."""

    def __init__(
        self, fire: "Callable[[], object]", level: int, due_us: int, period_us: int = 0
    ) -> None:
        self.fire, self.level, self.due_us, self.period_us = fire, level, due_us, period_us


alarms: "list[Alarm]" = []
_scheduled: "list[Alarm]" = []


def now_us() -> int:
    return _now_us


def advance(us: int) -> None:
    """Time passes while the program sleeps or runs bytecode: each timer fires when it is due."""
    _pass(us, SOFT)


def busy(us: int) -> None:
    """Time passes in native code or the garbage collector: soft timers wait until the end."""
    _pass(us, HARD)
    _run_scheduled()


def stall(us: int) -> None:
    """Time passes with interrupts held off, as in a flash erase.

    The rp2 counts each period from the last due time, so afterwards a hard timer fires in a burst,
    once for every period missed. A soft one does too, as far as the scheduler's queue holds.
    """
    end_us = _now_us + us
    while alarm := _first_due(end_us, HARDWARE):
        _ring(alarm, SOFT)
    _move_to(end_us)
    busy(0)


def cancel_alarms() -> None:
    alarms.clear()
    _scheduled.clear()


on_sleep: "Callable[[int], object]" = advance


def sleep_us(us: int) -> None:
    on_sleep(max(us, 0))


def sleep_ms(ms: int) -> None:
    sleep_us(1000 * ms)


def ticks_us() -> int:
    return (ticks_start_us + _now_us) % TICKS_PERIOD


def ticks_ms() -> int:
    return (ticks_start_us + _now_us) // 1000 % TICKS_PERIOD


def ticks_diff(later: int, earlier: int) -> int:
    return (later - earlier + TICKS_PERIOD // 2) % TICKS_PERIOD - TICKS_PERIOD // 2


def ticks_add(ticks: int, delta: int) -> int:
    if abs(delta) >= TICKS_PERIOD // 2:
        raise OverflowError("ticks interval overflow")
    return (ticks + delta) % TICKS_PERIOD


def _pass(us: int, prompt_level: int) -> None:
    end_us = _now_us + us
    while alarm := _first_due(end_us, SOFT):
        _ring(alarm, prompt_level)
    _move_to(end_us)


def _first_due(end_us: int, least_level: int) -> "Alarm | None":
    first = None
    for alarm in alarms:
        if alarm.due_us <= end_us and alarm.level >= least_level:
            first, end_us = alarm, alarm.due_us - 1
    return first


def _ring(alarm: Alarm, prompt_level: int) -> None:
    _move_to(alarm.due_us)
    if alarm.period_us:
        alarm.due_us += alarm.period_us
    else:
        alarms.remove(alarm)
    if alarm.level >= prompt_level:
        alarm.fire()
    elif len(_scheduled) < SCHEDULER_DEPTH:
        _scheduled.append(alarm)


def _move_to(time_us: int) -> None:
    global _now_us
    if time_us > _now_us:
        _now_us = time_us


def _run_scheduled() -> None:
    while _scheduled:
        _scheduled.pop(0).fire()
