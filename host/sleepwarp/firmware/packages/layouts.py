"""The files of a package, where each platform wants them. The templates are in edge/packages."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

from sleepwarp.core.blob import LoadedBlob
from sleepwarp.data.model import Model
from sleepwarp.data.night import Night
from sleepwarp.firmware.packages.parts import needed_parts, product_sensors
from sleepwarp.firmware.packages.single_file import licence, single_header, single_source
from sleepwarp.firmware.packages.vectors import Vectors, make_vectors, vectors_header
from sleepwarp.firmware.sources import ROOT
from sleepwarp.model.source_code import c_source
from sleepwarp.version import __version__

TEMPLATES = ROOT / "edge/packages"


@dataclass(frozen=True)
class Layout:
    """Folders within a package."""

    platform: str
    headers: str
    sources: str
    example: str
    example_sources: str
    extras: str  # which the platform does not compile


LAYOUTS = {
    "single": Layout("C", ".", ".", "example", "example", "example"),
    "arduino": Layout("Arduino", "src", "src", "examples/Band", "examples/Band", "extras"),
    "zephyr": Layout("Zephyr", "include", "src", "samples/band", "samples/band/src", "extras"),
    "esp-idf": Layout("ESP-IDF", "include", "src", "examples/band", "examples/band/main", "extras"),
}


@dataclass(frozen=True)
class Package:
    files: dict[Path, bytes]  # by their paths within it
    examples: frozenset[Path]  # those that are the user's to edit
    sensors: tuple[str, ...]
    parts: frozenset[str]
    vectors: Vectors


def build_package(
    model: Model,
    format: str,
    sensors: Collection[str] | None = None,
    without: Collection[str] = (),
    night: Night | None = None,
    minutes: float | None = None,
) -> Package:
    """Make a package's files in memory. The night and minutes are those of the test vectors."""
    layout, kinds = LAYOUTS[format], product_sensors(LoadedBlob(model.blob), sensors)
    parts = needed_parts(model.blob, kinds, without)
    vectors = make_vectors(model.blob, kinds, night, minutes, "READINGS" in parts)
    is_single = format == "single"  # whose three files may go into a folder of the user's own
    texts = {
        Path(layout.sources, "sleepwarp.c"): single_source(parts),
        Path(layout.headers, "sleepwarp.h"): single_header(parts),
        Path(layout.headers, "model.h"): c_source(model, "model", True, kinds),
    }
    for name, text in harness_files(vectors).items():
        folder = layout.headers if name == "sleepwarp_test.h" else layout.sources
        texts[Path(layout.example if is_single else folder, name)] = text
    examples = {Path(layout.example_sources, name): _common(name) for name in ("band.c", "band.h")}
    examples[Path(layout.extras, "desktop.c")] = _common("desktop.c")
    vectors_path = Path(layout.extras, "vectors.bin")
    if not is_single:
        own = _platform_files(format, kinds, vectors_path)
        examples |= {
            path: text for path, text in own.items() if path.is_relative_to(layout.example)
        }
        texts |= own
    files = {path: text.encode() for path, text in (texts | examples).items()}
    files[vectors_path] = vectors.samples
    return Package(files, frozenset(examples), kinds, frozenset(parts), vectors)


def harness_files(vectors: Vectors) -> dict[str, str]:
    """Return the self-test, the player and their vectors, by file name."""
    source = "\n".join(map(_common, ("lines.c", "player.c", "self_test.c")))
    return {
        "sleepwarp_test.h": _common("sleepwarp_test.h"),
        "sleepwarp_test.c": source,
        "sleepwarp_vectors.h": vectors_header(vectors),
    }


def _common(name: str) -> str:
    return (TEMPLATES / "common" / name).read_text(encoding="utf-8")


def _platform_files(format: str, sensors: Collection[str], vectors_path: Path) -> dict[Path, str]:
    """No word of the user's goes into these, so none can break a manifest or a build script."""
    words = {
        "VERSION": __version__,
        "AUTHOR": "The sleepwarp authors",
        "PLATFORM": LAYOUTS[format].platform,
        "SENSORS": ", ".join(sensors),
        "EXAMPLE": LAYOUTS[format].example,
        "VECTORS": vectors_path.as_posix(),
    }
    folder = TEMPLATES / format
    texts = {
        file.relative_to(folder): file.read_text(encoding="utf-8")
        for file in sorted(folder.rglob("*"))
        if file.is_file()
    }
    texts |= {Path("README.md"): _common("README.md"), Path("LICENSE"): licence()}
    return {path: re.sub(r"@(\w+)@", lambda key: words[key[1]], one) for path, one in texts.items()}
