"""The Arm modules that boards load, in a real MicroPython on an emulated Cortex-M4."""

from dataclasses import replace

import pytest

from benchmarks.recordings import STUDY
from sleepwarp import Night, SleepwarpError, load_model, read_night, run_hil, simulate_night
from sleepwarp.core.feed import feed_for
from sleepwarp.emulation.micropython_image import build_micropython_image
from sleepwarp.emulation.micropython_qemu import replay_on_qemu, run_on_qemu
from sleepwarp.emulation.replay_script import replay_by_script
from support.compiling import STRICT
from support.signals import troubled_night

pytestmark = pytest.mark.needs("micropython", "qemu", "arm-headers")

TARGETS = {"qemu-micropython": "armv7emsp", "qemu-micropython-armv6m": "armv6m"}

OVERWRITE_FREE_HEAP = """
import gc, sys, replay
gc.collect()
junk = None
for size in (65536, 1024, 8):
    try:
        while True:
            junk = (junk, b"\\xff" * size)
    except MemoryError:
        pass
junk = None
sys.argv.extend(["verdict", "live"])
replay.main()
"""
READ_UNALIGNED = """
@micropython.viper
def read(buffer) -> int:
    return ptr32(uint(ptr8(buffer)) + 1)[0]
print(read(bytearray([9, 7, 0, 0, 0])))
"""


@pytest.fixture(scope="module")
def breathing_and_ecg():
    """Nine minutes."""
    if not STUDY.exists():
        return simulate_night(hours=0.15, kinds=("resp", "ecg"))
    signals = read_night(STUDY.parent / "slp45.edf").signals
    return Night(
        [replace(s, values=s.values[: round(540 * s.rate_hz)], runs=s.runs[:1]) for s in signals]
    )


@pytest.mark.parametrize(("target", "architecture"), TARGETS.items())
def test_breathing_and_ecg_give_the_hosts_bits(breathing_and_ecg, target, architecture):
    result = run_hil(breathing_and_ecg, target, "cardiorespiratory")
    assert (result.scored_epochs, result.mismatches) == (18, 0)
    assert result.emulated
    assert architecture in result.device


@pytest.mark.parametrize("target", TARGETS)
@pytest.mark.parametrize(
    ("model", "kinds"),
    [("oximetry", ("heart_rate", "spo2")), ("wrist", ("ecg", "accel")), ("heart", ("ppg",))],
)
def test_the_other_signals_give_the_hosts_bits(target, model, kinds):
    result = run_hil(simulate_night(hours=0.1, kinds=kinds), target, model)
    assert (result.scored_epochs, result.mismatches) == (12, 0)


@pytest.mark.parametrize("target", TARGETS)
def test_gaps_and_saturation_give_the_hosts_bits(night, target):
    result = run_hil(troubled_night(night), target, "breathing")
    assert (result.epochs, result.mismatches) == (30, 0)
    assert 15 < result.scored_epochs < 30


def test_the_collector_frees_no_part_of_the_module(short_night, tmp_path):
    """On a board, unlike the unix port, the module's code lies in the heap."""

    def run(_):
        return run_on_qemu("armv7emsp", OVERWRITE_FREE_HEAP, tmp_path)

    job = load_model("breathing").blob, feed_for(short_night, ["resp"]), tmp_path
    expected = replay_on_qemu("armv7emsp", *job).outputs
    assert len(expected.live_results) == 12
    assert replay_by_script(run, *job, "", emulated=True).outputs == expected


def test_only_armv6m_faults_on_an_unaligned_access(tmp_path):
    assert run_on_qemu("armv7emsp", READ_UNALIGNED, tmp_path).strip() == "7"
    with pytest.raises(SleepwarpError, match="halted by an unaligned access"):
        run_on_qemu("armv6m", READ_UNALIGNED, tmp_path)


def test_an_exception_in_the_script_is_told(tmp_path):
    with pytest.raises(SleepwarpError, match=r"on QEMU failed: .*OSError: 2"):
        run_on_qemu("armv7emsp", "open('absent', 'rb')", tmp_path)


def test_the_port_builds_without_a_warning(tmp_path):
    assert build_micropython_image(tmp_path, STRICT).read_bytes()[:4] == b"\x7fELF"
