"""A model's stages in the formats of other tools."""

from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from itertools import groupby
from typing import Any

import numpy as np

from sleepwarp.data.arrays import Floats, Names
from sleepwarp.data.stages import EPOCH_S

# Not "Sleep stage", which readers take for a scorer's.
MODEL_STAGE = "Model stage"


def stage_annotations(stages: Names) -> Iterator[tuple[int, int, str]]:
    """The onset and length in seconds, and the text, of each run of one stage."""
    onset_s = 0
    for stage, run in groupby(stages.tolist()):
        length_s = EPOCH_S * len(list(run))
        yield onset_s, length_s, f"{MODEL_STAGE} {stage}"
        onset_s += length_s


def mne_annotations(stages: Names, start: datetime | None) -> dict[str, Any]:
    onsets_s, lengths_s, texts = map(list, zip(*stage_annotations(stages), strict=True))
    origin = start and start.replace(tzinfo=UTC)  # MNE calls a file's local time UTC
    return {"onset": onsets_s, "duration": lengths_s, "description": texts, "orig_time": origin}


def yasa_hypnogram(
    classes: Sequence[str], stages: Names, probabilities: Floats, start: datetime | None
) -> dict[str, Any]:
    # YASA wants a row that sums to 1 for every epoch, and more exactly than Q15 gives it.
    shares = np.nan_to_num(probabilities / probabilities.sum(axis=1, keepdims=True))
    columns = {_yasa_label(name): shares[:, k] for k, name in enumerate(classes)}
    if (unscored := stages == "unscored").any():
        columns["UNS"] = columns.get("UNS", 0) + unscored
    return {
        "values": list(map(_yasa_label, stages.tolist())),
        "n_stages": 4 if "deep" in classes else 3 if "rem" in classes else 2,
        "freq": f"{EPOCH_S}s",
        "start": start and start.isoformat(),
        "scorer": "sleepwarp model",
        "proba": {label: column.round(6).tolist() for label, column in columns.items()},
    }


def _yasa_label(stage: str) -> str:
    """``other`` may be wake or sleep, and YASA has no name for that."""
    return "UNS" if stage in ("unscored", "other") else stage.upper()
