"""The native module's Tracker in 32-bit MicroPython, with its files in a dict."""

import pytest

from sleepwarp import export_model, load_model
from sleepwarp.core.night_log import decode_log
from sleepwarp.emulation.micropython_qemu import run_on_qemu
from support.trackers import Flash, Tracker

pytestmark = pytest.mark.needs("micropython", "qemu", "arm-headers")

RATES_MHZ = [0, 0, 1 << 24, 0, 1000]
SCRIPT = f"""
from array import array
import gc, model, sleepwarp_core as core

stored, finished, held, fails = dict(), set(), [], []

def files(operation, file, offset, data):
    if fails and operation == core.FILE_APPEND:
        raise fails.pop()
    if isinstance(data, int):
        return bytes(stored[file][offset : offset + 300])
    if operation == core.FILE_APPEND:
        stored.setdefault(file, bytearray()).extend(data)
    elif operation == core.FILE_FINISH:
        finished.add(file)
    elif operation == core.FILE_REMOVE:
        del stored[file]
    elif operation == core.FILE_SIZE:
        return len(stored[file])
    elif operation in (core.FILE_NEXT_OPEN, core.FILE_NEXT_FINISHED):
        wanted = operation == core.FILE_NEXT_FINISHED
        return min([n for n in stored if n > file and (n in finished) == wanted] or [0])
    return 1 if operation == core.FILE_CREATE else 500000

def allocate(size):
    held[:] = [bytearray(size)]
    return held[0]

def feed(seconds):
    for second in range(seconds):
        tracker.push(core.ACTIVITY, array("i", [second * second % 7]))
        if second % 5 == 0:
            tracker.push_reading(core.HEART_RATE, 1000 * second, 6000 + second % 90)
        while tracker.poll():
            gc.collect()

def raised(call):
    try:
        call()
    except Exception as error:
        return type(error).__name__

tracker = core.Tracker(bytes(8), files, allocate, lambda: 0, lambda: None, print)
print(raised(tracker.start))
tracker.configure(model.BLOB, b"", array("i", {RATES_MHZ}), 0, 16)
tracker.open(False)
tracker.start()
print(raised(lambda: tracker.configure(b"", b"", array("i"), 0, 16)))
feed(600)
fails.append(OSError(28))
print(raised(lambda: tracker.stop(core.STOP_COMMAND)), tracker.state() == core.TRACKER_FAILED)
tracker.open(False)
feed(120)
tracker.stop(core.STOP_COMMAND)
while tracker.step(2000):
    pass
print(*stored, "".join("%02x" % byte for byte in stored[1]))
"""


def fed(tracker, seconds):
    tracker.start()
    for second in range(seconds):
        tracker.offer(4, [second * second % 7])
        if second % 5 == 0:
            tracker.push_reading(2, 1000 * second, 6000 + second % 90)
        tracker.poll_all()
    return tracker


@pytest.mark.parametrize("architecture", ["armv6m", "armv7emsp"])
def test_a_night_outlasts_a_callback_that_raises_and_has_the_hosts_bits(architecture, tmp_path):
    export_model("wrist", tmp_path / "model.py", "micropython")
    *told, content = run_on_qemu(architecture, SCRIPT, tmp_path).split()
    assert told == ["ValueError", "ValueError", "OSError", "True", "1"]
    fed(Tracker("wrist", RATES_MHZ, flash := Flash()), 600)
    host = fed(Tracker("wrist", RATES_MHZ, flash), 120).end()
    log = decode_log(bytes.fromhex(content))
    assert (log.blob, len(log.rows)) == (load_model("wrist").blob, 24)
    for part in ("rows", "results", "live_results", "verdict", "resets"):
        assert getattr(log, part) == getattr(host, part)
