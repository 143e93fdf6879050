"""The files that take a model's stages to other tools (docs/scoring.md)."""

import json
from pathlib import Path

from sleepwarp.data.model import Model
from sleepwarp.data.night import Night
from sleepwarp.data.results import Staging
from sleepwarp.data.stage_exports import stage_annotations
from sleepwarp.io.edf.collected_night import SIMULATED
from sleepwarp.io.edf.writer import Annotation, edf_plus

EDF_FILE, YASA_FILE = "model-stages.edf", "model-stages.json"
_FORMAT, _VERSION = "sleepwarp_stages_", 1
_RECORDING_FIELD = slice(88, 168)  # of an EDF header


def stages_edf(night: Night, staging: Staging) -> bytes:
    """EDF+ of annotations alone, as labs keep a hypnogram beside its signals."""
    equipment = " ".join([f"{_FORMAT}{_VERSION}", *[SIMULATED] * night.simulated])
    annotations = map(Annotation._make, stage_annotations(staging.stages))
    return edf_plus([], annotations, 0, night.start, equipment)


def is_stages_edf(path: Path) -> bool:
    try:
        if not path.is_file():  # a pipe can be read only once
            return False
        with path.open("rb") as file:
            return f" {_FORMAT}".encode() in file.read(256)[_RECORDING_FIELD]
    except OSError:
        return False


def yasa_json(night: Night, model: Model, staging: Staging) -> str:
    """What ``yasa.Hypnogram.from_json`` reads. It passes over the keys that are ours."""
    ours = {"format": "sleepwarp-stages", "version": _VERSION, "simulated": night.simulated}
    hypnogram = staging.for_yasa(night.start)
    hypnogram["scorer"] += f" {model.name}"
    return json.dumps(ours | hypnogram, separators=(",", ":"), allow_nan=False) + "\n"
