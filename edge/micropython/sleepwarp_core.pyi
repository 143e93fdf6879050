"""The C core in MicroPython. The methods mirror csrc/include/sleepwarp/night.h and so on.

Night, Scorer and Live allocate only when made. Rows and results are bytes, laid out in
docs/formats.md. Bad input raises ValueError. Keep the module imported while its objects live.
"""

from array import array
from typing import Callable, Final  # noqa: UP035

RESP: Final[int]
BEATS: Final[int]
HEART_RATE: Final[int]
SPO2: Final[int]
ACTIVITY: Final[int]
ECG: Final[int]
ACCEL: Final[int]
BUSY: Final[int]
NEED_INPUT: Final[int]
READY: Final[int]
DONE: Final[int]
RECORD_BYTES: Final[int]  # a buffer of this size holds any row or result
BASELINE_BYTES: Final[int]
READER_BYTES: Final[int]

# Each is the constant of the C headers, without SLW_ or SLW_SIGNAL_.
ERR_ARGUMENT: Final[int]
ERR_BUSY: Final[int]
ERR_FAULT: Final[int]
ERR_FULL: Final[int]
ERR_LOCKED: Final[int]
ERR_MEMORY: Final[int]
ERR_ORDER: Final[int]
ERR_VERSION: Final[int]
FILE_APPEND: Final[int]
FILE_CREATE: Final[int]
FILE_FINISH: Final[int]
FILE_FREE_BYTES: Final[int]
FILE_NEXT_FINISHED: Final[int]
FILE_NEXT_OPEN: Final[int]
FILE_REMOVE: Final[int]
FILE_SIZE: Final[int]
FILE_SYNC: Final[int]
FIRST_SCRATCH_FILE: Final[int]
FRAME_MAX_PAYLOAD: Final[int]
HELLO_NEEDS_KEY: Final[int]
HELLO_RUNS_MICROPYTHON: Final[int]
NIGHT_FOUND: Final[int]
NIGHT_KEEPS_SIGNALS: Final[int]
NIGHT_REPLAYED: Final[int]
NIGHT_SIMULATED: Final[int]
NO_READING: Final[int]
OK: Final[int]
PPG: Final[int]
PUT_MODEL: Final[int]
PUT_SETTINGS: Final[int]
RATE_TIMED: Final[int]
REPLY_BIT: Final[int]
REPLY_HEADER_BYTES: Final[int]
REQUEST_BEGIN: Final[int]
REQUEST_BEGIN_WITH_EVIDENCE: Final[int]
REQUEST_CHALLENGE: Final[int]
REQUEST_CLOCK: Final[int]
REQUEST_COMMIT: Final[int]
REQUEST_DIGEST: Final[int]
REQUEST_ENCRYPTED: Final[int]
REQUEST_FINISH: Final[int]
REQUEST_FOOTPRINT: Final[int]
REQUEST_HELLO: Final[int]
REQUEST_LIST: Final[int]
REQUEST_LIVE_BEGIN: Final[int]
REQUEST_LIVE_NEXT: Final[int]
REQUEST_MODEL: Final[int]
REQUEST_PUSH: Final[int]
REQUEST_PUT: Final[int]
REQUEST_QUIT: Final[int]
REQUEST_READ: Final[int]
REQUEST_RUN: Final[int]
REQUEST_SCORE_BEGIN: Final[int]
REQUEST_SCORE_NEXT: Final[int]
REQUEST_SKIP: Final[int]
REQUEST_START: Final[int]
REQUEST_STATUS: Final[int]
REQUEST_STOP: Final[int]
REQUEST_VERDICT: Final[int]
STOP_BUTTON: Final[int]
STOP_COMMAND: Final[int]
STOP_SCHEDULE: Final[int]
TRACKER_IDLE: Final[int]
TRACKER_RECORDING: Final[int]
TRACKER_SCORING: Final[int]
TRACKER_WATCHING: Final[int]
TRACKER_FAILED: Final[int]  # the state after a callback has failed; open it again

def encode_frame(kind: int, sequence: int, payload: bytes, /) -> bytes: ...
def read_frames(reader: bytearray, received: bytes, /) -> list[tuple[int, int, bytes]]:
    """Those that the bytes complete. The reader starts as bytearray(READER_BYTES)."""

def add_to_digest(digest: bytearray, content: bytes, /) -> None:
    """A log's digest, which starts as bytearray(4)."""

def pack_samples(samples: array[int] | memoryview, room_bytes: int, /) -> tuple[bytes, int]:
    """As many as fit, and how many those are."""

def unpack_samples(packed: bytes, samples: array[int], /) -> int: ...
def model_status(blob: bytes, /) -> int:
    """0 if it loads, and otherwise the cause, as in status.h."""

def model_signals(blob: bytes, /) -> int:
    """A bit for each signal that it has features of."""

def model_facts(blob: bytes, /) -> tuple[bytes, bytes, int, int]:
    """Its classes, a gap's row, and the arenas' bytes for final and live scoring (0: it cannot)."""

class Night:
    def __init__(
        self, blob: bytes, resp_rate_mhz: int, /, *other_rates_mhz: int, evidence: bool = False
    ) -> None:
        """A rate for each signal, in the order of their numbers; 0 for one that is absent.

        With evidence, the rows hold what an Assessor needs.
        """

    def listen(self, listener: Callable[[int, int, int], None] | None, /) -> None:
        """It gets (ECG, peak_ms, 0) and (ACCEL, epoch, counts), and must not use the night."""
    def uses(self, signal: int, /) -> bool: ...
    def push(self, signal: int, samples: array[int] | memoryview, /) -> int:
        """Takes an array("i") or a view of one, and returns how many samples it took."""
    def skip(self, signal: int, count: int, /) -> int: ...
    def push_reading(self, signal: int, time_ms: int, value: int, /) -> bool:
        """Takes a reading of a RATE_TIMED signal. After False, step and push it again."""
    def advance(self, signal: int, time_ms: int, /) -> None:
        """Says that no reading from before this time is still to come."""
    def finish(self) -> None: ...
    def step(self, budget: int, /) -> int: ...
    def take_row(self, buffer: bytearray, /) -> int:
        """The row's length, or 0 if none is waiting."""
    def saturations(self, kind: int, /) -> int: ...
    def arena_bytes(self) -> int: ...

class Scorer:
    def __init__(self, blob: bytes, epochs: int, /) -> None: ...
    def take_result(self, buffer: bytearray, /) -> int:
        """The next epoch's length, or 0 if the wanted row must be fed first, or all are done."""
    def wanted(self) -> int: ...
    def feed(self, row: bytes | memoryview, /) -> None: ...
    def saturations(self) -> int: ...

class Assessor:
    def __init__(self, blob: bytes, /) -> None: ...
    def feed(self, row: bytes | memoryview, /) -> None: ...
    def verdict(self, buffer: bytearray, /) -> int:
        """Writes the verdict on the rows so far, and returns its length. Byte 1 is its grade."""

class Live:
    def __init__(self, blob: bytes, baseline: bytes | None = None, /) -> None: ...
    def feed(self, row: bytes | memoryview | None, /) -> None:
        """The rows in order, and None after the last. Take any result before the next row."""

    def take_result(self, buffer: bytearray, /) -> int:
        """The next epoch's length, or 0 if none is waiting."""

    def baseline(self, buffer: bytearray, /) -> int:
        """Writes what the next night starts from, and returns its length."""

class Tracker:
    """As in csrc/include/sleepwarp/tracker.h, with nights in files. Methods give its statuses."""

    def __init__(
        self,
        device_id: bytes,
        files: Callable[[int, int, int, bytes | int], bytes | int],
        allocate: Callable[[int], bytearray | None],
        uptime_s: Callable[[], int],
        keep_alive: Callable[[], None],
        on_baseline: Callable[[bytes], None],
        /,
    ) -> None:
        """files is as in files.h; for FILE_READ it gets a size, and returns that or more bytes.

        Keep what allocate returns until the tracker is idle. No callback may use the tracker.
        """

    def configure(
        self, blob: bytes, baseline: bytes, rates_mhz: array[int], flags: int, hours: int, /
    ) -> int:
        """Set the next night's model, rates, NIGHT_ flags and length. Return its bytes of RAM."""

    def open(self, kept_power: bool, /) -> int: ...
    def start(self) -> str:
        """Return why no night could start, or else nothing."""

    def stop(self, cause: int, /) -> int: ...
    def push(self, signal: int, samples: array[int] | memoryview, /) -> int: ...
    def skip(self, signal: int, count: int, /) -> int: ...
    def push_reading(self, signal: int, time_ms: int, value: int, /) -> int: ...
    def advance(self, time_ms: int, /) -> int: ...
    def step(self, budget: int, /) -> bool: ...
    def poll(self) -> bytes | None:
        """Return the next live result."""

    def state(self) -> int: ...
    def progress(self) -> tuple[int, int, int, int]:
        """Return the night's epochs and flags, the Unix time or 0, and its offset in minutes."""

    def answer(
        self, kind: int, payload: bytes, is_later: bool, text: bytes, number: int, flags: int, /
    ) -> bytes | None:
        """Return a reply's payload; None if it is not the tracker's to give, or there are no more.

        Ask again with is_later for READ's further replies. For HELLO, give the board's name, its
        free RAM and its flags; for STATUS, its fault and its lost samples.
        """
