"""A short seeded run of hil.campaigns.fuzz, and the inputs that once broke the firmware."""

import struct
from random import Random

import pytest

from hil.campaigns.fuzz import parts as tags
from hil.campaigns.fuzz.building import build_driver
from hil.campaigns.fuzz.made_up_blobs import checksummed, made_up_sections
from hil.campaigns.fuzz.parts import joined
from hil.campaigns.fuzz.targets import fuzz
from hil.campaigns.running import Violation
from sleepwarp import load_model
from sleepwarp.core.blob import LoadedBlob
from sleepwarp.device.link.client import Request
from sleepwarp.firmware.sources import ROOT

pytestmark = pytest.mark.needs("sanitizers")

RUNS = {
    "blob": 5000,
    "rows": 300,
    "baseline": 3000,
    "frames": 30_000,
    "samples": 50_000,
    "requests": 1000,
    "flash": 1000,
    "log": 150,
}
PLANTED = {
    "blob": ("csrc/src/model/scoring_settings.c", "smoothed[0] >= slw_channel_count(model) ||"),
    "frames": ("csrc/src/link/frame.c", "if (reader->size <= LONGEST_STUFFED)"),
}
FAR = struct.pack("<I", 2**31 - 2)
DAMAGE = {
    "a row far ahead": (tags.APPEND, b"\0\5" + FAR + bytes(22)),
    "samples far ahead": (tags.APPEND, b"\0\7\4" + FAR + b"\2"),
    "a mark far ahead": (tags.APPEND, b"\0\x08" + struct.pack("<I", 2**32 - 1)),
    "the last night's number": (tags.FORGE, struct.pack("<BI", 6, 2**31 - 1)),
    "a finished scratch log": (tags.FORGE, struct.pack("<BIHB", 20, 2**31 + 5, 0, 1)),
    "a second first page": (tags.FORGE, struct.pack("<BIHB", 20, 1, 0, 0)),
    "the last index": (tags.FORGE, struct.pack("<BIHB", 20, 1, 4095, 0)),
}


@pytest.fixture(scope="module")
def driver(tmp_path_factory):
    return build_driver(tmp_path_factory.mktemp("fuzzer"))


@pytest.mark.parametrize("target", RUNS)
def test_no_input_breaks_a_parser(driver, tmp_path, target):
    tally = fuzz(target, driver, tmp_path, runs=RUNS[target])
    assert tally.runs == RUNS[target]
    assert tally.accepted > tally.runs / 20


def test_a_seed_repeats_exactly(driver, tmp_path):
    first, again, other = (fuzz("frames", driver, tmp_path, seed, 2000) for seed in (1, 1, 2))
    assert first == again != other


def test_the_made_up_blobs_load_and_hold_every_kind_of_classifier():
    chance = Random(0)
    made_up = [made_up_sections(chance) for _ in range(100)]
    for sections in made_up:
        assert LoadedBlob(checksummed(sections)).classes
    assert len({frozenset(dict(sections)) for sections in made_up}) == 4


@pytest.mark.parametrize("target", PLANTED)
def test_it_finds_a_bounds_check_that_was_taken_out(driver, tmp_path, target):
    path, check = PLANTED[target]
    source = (ROOT / path).read_text()
    assert check in source
    (tmp_path / "altered.c").write_text(source.replace(check, ""))
    altered = build_driver(tmp_path, [tmp_path / "altered.c"])
    with pytest.raises(Violation, match=r"seed 0(?s:.*)(AddressSanitizer|runtime error)"):
        fuzz(target, altered, tmp_path, runs=30_000)
    kept = [(tmp_path / f"{target}-seed-0.bin").read_bytes()]
    assert fuzz(target, driver, tmp_path, runs=1, inputs=kept).runs == 1
    with pytest.raises(Violation):
        fuzz(target, altered, tmp_path, runs=1, inputs=kept)


def damaged_night(damage):
    start = Request.START, struct.pack("<B5I", 5, 0, 0, 0, 0, 1000)
    push = Request.PUSH, b"\4" + bytes(40)
    return joined([(tags.MODEL, load_model("activity").blob), start, push, DAMAGE[damage]])


@pytest.mark.parametrize("damage", DAMAGE)
def test_the_firmware_still_serves_after_booting_from(driver, tmp_path, damage):
    assert fuzz("flash", driver, tmp_path, runs=1, inputs=[damaged_night(damage)]).accepted == 1
