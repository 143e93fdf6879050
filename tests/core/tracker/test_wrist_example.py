"""edge/examples/wrist and the header that `export` writes, as a firmware engineer builds them."""

import re
import subprocess

import numpy as np
import pytest

from sleepwarp import __version__, export_model, load_model, simulate_night
from sleepwarp.core.blob import LoadedBlob
from sleepwarp.core.feed import feed_for
from sleepwarp.core.native import ffi, lib
from sleepwarp.core.outputs import replay_on_host
from sleepwarp.core.readings import as_words
from sleepwarp.core.stream import Feed, Stream
from sleepwarp.data.signals import KINDS
from sleepwarp.data.stages import STAGES
from sleepwarp.firmware.sources import ROOT, public_includes
from sleepwarp.model.catalogue import SHIPPED_MODELS
from sleepwarp.model.sizes import model_sizes
from support.compiling import STRICT, build_with_core, compiled_core
from support.trackers import Flash, Tracker

EXAMPLE = ROOT / "edge" / "examples" / "wrist"
SOURCE = (EXAMPLE / "wrist.c").read_text()


def test_the_manual_shows_the_example_in_30_lines():
    assert len(SOURCE.splitlines()) <= 30
    assert f"```c\n{SOURCE}```" in (ROOT / "docs" / "devices.md").read_text()


@pytest.mark.parametrize("compiler", ["cc -std=c99", "c++ -std=c++11 -x c++"], ids=["C", "C++"])
def test_the_example_gives_the_hosts_bits(compiler, tmp_path):
    export_model("wrist", tmp_path / "model.h", "c")
    flags = [*STRICT, "-pedantic", *public_includes(), "-I."]
    for command in (
        [*compiler.split(), *flags, "-c", EXAMPLE / "wrist.c"],
        ["cc", "-std=c11", *flags, EXAMPLE / "desktop.c", "wrist.o", compiled_core(tmp_path)],
    ):
        subprocess.run(command, cwd=tmp_path, check=True)

    night = simulate_night(hours=0.4, kinds=["heart_rate", "accel"])
    pulses = np.zeros(round(25 * night.duration_s), int)
    xyz = feed_for(night, ["activity"]).streams[0].pieces[0].reshape(-1, 3)[: len(pulses)]
    accel = Stream("accel", 25_000, (xyz.ravel(),))
    read = np.arange(7, len(pulses), 131)
    pulses[read] = np.rint(100 * np.resize(night.signal("heart_rate").values, len(read)))
    lines = "".join(f"{x} {y} {z} {pulse}\n" for x, y, z, pulse in np.c_[xyz, pulses].tolist())
    said = subprocess.check_output(["./a.out"], input=lines, text=True, cwd=tmp_path).splitlines()

    words = as_words(40 * read, pulses[read], 40 * len(pulses))
    feed = Feed((Stream("heart_rate", lib.SLW_RATE_TIMED, (words,)), accel), night.duration_s)
    host = replay_on_host(LoadedBlob(load_model("wrist").blob), feed, keeps_evidence=True)[0]
    flash = Flash(4096, 128, 0, False)
    flash.content[:] = (tmp_path / "nights.bin").read_bytes().ljust(len(flash.content), b"\0")
    log = Tracker(None, [], flash).log()
    assert (log.rows, list(log.results.values())) == (host.rows, host.results)
    assert list(log.live_results.values()) == host.live_results
    shown = [f"{epoch} {STAGES[one[4]]}" for epoch, one in enumerate(host.live_results)]
    assert (said[:-1], len(said) > 36) == (shown[: len(said) - 1], True)
    asleep = sum(one[4] > lib.SLW_STAGE_WAKE for one in host.results)
    assert said[-1] == f"asleep in {asleep} of 48 epochs; the verdict is doubtful"


def test_the_header_gives_its_sizes_and_the_version_to_the_preprocessor(tmp_path):
    export_model("breathing", tmp_path / "belt-2.h", "c")
    source = """
        #include <stdio.h>
        #include "belt-2.h"
        #include "sleepwarp.h"
        #if SLW_VERSION < 100 || SLEEPWARP_BELT_2_CLASSES != 2
        #error
        #endif
        int main(void) {
            slw_model_t m;
            slw_model_load(&m, sleepwarp_belt_2_blob, SLEEPWARP_BELT_2_BLOB_BYTES);
            printf("%s %d.%d.%d", SLW_VERSION_STRING, SLW_VERSION_MAJOR, SLW_VERSION_MINOR,
                   SLW_VERSION_PATCH);
            return slw_scorer_bytes(&m) != SLEEPWARP_BELT_2_SCORER_BYTES ||
                   slw_live_bytes(&m) != SLEEPWARP_BELT_2_LIVE_BYTES;
        }
    """
    said = subprocess.check_output([build_with_core(source, tmp_path)], text=True)
    assert said.split() == [__version__, re.match(r"\d+\.\d+\.\d+", __version__)[0]]


@pytest.mark.parametrize("name", SHIPPED_MODELS)
def test_each_tracker_size_is_enough_at_any_rate(name):
    blob, random = ffi.from_buffer(load_model(name).blob), np.random.default_rng(0)
    sizes = {size.name: size.value for size in model_sizes(load_model(name).blob)}
    config = ffi.new("slw_tracker_config_t *", {"blob": blob, "blob_bytes": len(blob)})
    for macro in [one for one in sizes if one.startswith("TRACKER_BYTES_")]:
        for config.finds_nights in [False, True] * 20:
            rates = np.exp(random.uniform(np.log(1000), np.log(4_096_000), len(KINDS)))
            given = [f"_{kind.upper()}" in macro for kind in KINDS]
            config.rate_mhz = (
                (np.maximum(rates, [0] * 5 + [1e5, 1e4, 24e3]) * given).astype(int).tolist()
            )
            needed = (
                lib.slw_tracker_bytes(config) - config.finds_nights * sizes["FIND_NIGHTS_BYTES"]
            )
            assert 0 < needed <= sizes[macro] <= sizes["TRACKER_BYTES"]
