"""The JSON files that describe a file of a BIDS data set."""

import json
from pathlib import Path
from typing import Any

from sleepwarp.errors import SleepwarpError, about
from sleepwarp.io.text import read_text

_DEEPEST = 4  # the data set's folder, a subject's, a session's and a data type's


def sidecars_of(path: Path) -> list[Path]:
    """Those that apply by BIDS's rule of inheritance, the most general first."""
    *entities, suffix = path.name.partition(".")[0].split("_")
    found: list[Path] = []
    for folder in path.absolute().parents[:_DEEPEST]:
        own = [
            one
            for one in folder.glob("*.json")
            if (parts := one.stem.split("_"))[-1] == suffix and set(parts[:-1]) <= set(entities)
        ]
        found[:0] = sorted(own, key=lambda one: len(one.name))
        if (folder / "dataset_description.json").is_file():
            break
    return found


def sidecar_fields(path: Path) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for sidecar in sidecars_of(path):
        with about(sidecar.name):
            text = read_text(sidecar, "JSON")
            try:
                fields |= json.loads(text)
            except (ValueError, TypeError, RecursionError) as error:
                raise SleepwarpError(f"it is not a valid JSON object ({error})") from error
    return fields
