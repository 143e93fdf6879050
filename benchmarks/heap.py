"""The heap that the wearable's parts keep, in 32-bit MicroPython on the emulated Cortex-M4."""

import shutil
import tempfile
from pathlib import Path

from sleepwarp import load_model, simulate_night
from sleepwarp.core.blob import LoadedBlob
from sleepwarp.core.feed import feed_for
from sleepwarp.emulation.micropython_qemu import run_on_qemu
from sleepwarp.firmware.native_module import native_module
from sleepwarp.firmware.sources import ROOT
from sleepwarp.model.catalogue import SHIPPED_MODELS

_MEASURE = """
import gc
{prepare}
gc.collect()
before = gc.mem_alloc()
{work}
gc.collect()
print(gc.mem_alloc() - before)
"""
_READ_MODEL = "import sleepwarp_core as core; blob = open('model.bin', 'rb').read()"
# A board has these in flash, where they take no heap.
_FILL_IN_MODULES = """
import sys, sleepwarp_core
class Absent:
    def __getattr__(self, name):
        return Absent
for name in "asyncio binascii bluetooth cryptolib errno hashlib machine os select time".split():
    sys.modules[name] = Absent()
"""
_SENSOR_FOR = {"beats": "ecg", "heart_rate": "ecg", "activity": "accel"}


def kept_bytes(folder: Path, work: str, prepare: str = "", architecture: str = "armv6m") -> int:
    return int(run_on_qemu(architecture, _MEASURE.format(prepare=prepare, work=work), folder))


def _modules(folder: Path) -> None:
    for architecture in ("armv6m", "armv7emsp"):
        heap = kept_bytes(folder, "import sleepwarp_core", architecture=architecture)
        print(f"{architecture} module: {heap} (file {native_module(architecture).stat().st_size})")
    whole, least = (native_module("armv6m", parts).stat().st_size for parts in (None, ()))
    print(f"armv6m module without the newer parts: {whole - least} less")


def _models(folder: Path) -> None:
    """From a wearable's own sensors, without the blob, which they share."""
    for name, signals in SHIPPED_MODELS.items():
        blob = load_model(name).blob
        (folder / "model.bin").write_bytes(blob)
        night = simulate_night(hours=0.1, kinds=[_SENSOR_FOR.get(kind, kind) for kind in signals])
        rates_mhz = list(feed_for(night, LoadedBlob(blob).signals).rates_mhz)
        calls = {"Night": f"*{rates_mhz}", "Live": "None", "Scorer": "960"}
        kept = {
            kind: kept_bytes(folder, f"held = core.{kind}(blob, {arguments})", _READ_MODEL)
            for kind, arguments in calls.items()
        }
        parts = ", ".join(f"{kind} {size}" for kind, size in kept.items())
        print(f"{name}: Night and Live {kept['Night'] + kept['Live']} ({parts}, blob {len(blob)})")


def _app(folder: Path) -> None:
    app = shutil.copytree(ROOT / "edge" / "micropython" / "wearable", folder / "wearable")
    files = sorted(file.relative_to(folder) for file in app.rglob("[!_]*.py"))
    work = "\n".join(f"import {'.'.join(file.with_suffix('').parts)}" for file in files)
    print(f"the app's {len(files)} files: {kept_bytes(folder, work, _FILL_IN_MODULES)}")


def main() -> None:
    print("Bytes of heap kept after a collection")
    with tempfile.TemporaryDirectory(prefix="sleepwarp-") as folder:
        for measure in (_modules, _models, _app):
            measure(Path(folder))


if __name__ == "__main__":
    main()
