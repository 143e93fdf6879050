"""One night through the core: breaths, features, stages and the files that show them."""

import os
from collections import Counter
from pathlib import Path

from sleepwarp.core import front_end
from sleepwarp.core.blob import LoadedBlob
from sleepwarp.core.feed import breathing_feed
from sleepwarp.core.scorer import stage
from sleepwarp.data.features import FEATURES
from sleepwarp.data.night import Night
from sleepwarp.data.profiles import PROFILES, named_profile
from sleepwarp.data.results import Breaths, FeatureRows, Staging
from sleepwarp.errors import SleepwarpError, about, warn
from sleepwarp.evaluation.rhythm import lacks_rhythm
from sleepwarp.export.blob_writer import write_blob
from sleepwarp.files.atomic import write_files
from sleepwarp.reports.night_page import night_page
from sleepwarp.reports.summary import night_summary
from sleepwarp.reports.tables import epochs_csv, to_json
from sleepwarp.workflows.catalogue import DEFAULT_MODEL, ModelSource, load_model


def detect_breaths(night: Night) -> Breaths:
    """The breaths that the core finds. Gaps, flat stretches and noise give none."""
    without_searches = LoadedBlob(write_blob(PROFILES["wearable"], ["resp_rate"]))
    with about(night.name):
        return front_end.find_breaths(without_searches, breathing_feed(night))


def extract_features(night: Night, profile: str = "wearable") -> FeatureRows:
    """Every feature of the core, at the profile ``paper``, ``wearable`` or ``tiny``."""
    return run_front_end(night, LoadedBlob(write_blob(named_profile(profile), list(FEATURES))))


def score(night: Night, model: ModelSource = DEFAULT_MODEL) -> Staging:
    """Stages each 30-s epoch, exactly as a device would from the same samples."""
    blob = LoadedBlob(load_model(model).blob)
    staging = stage(blob, run_front_end(night, blob))
    if (staging.stages == "unscored").all():
        counts = Counter(staging.features.resp_quality.tolist())
        found = ", ".join(f"{count} {quality}" for quality, count in counts.most_common())
        warn(f"{night.name}: too little good breathing to score any epoch ({found})")
    elif lacks_rhythm(staging):
        warn(f"{night.name}: no steady rhythm; check that this channel holds breathing")
    return staging


def write_results(
    night: Night, model: ModelSource, staging: Staging, folder: str | os.PathLike[str]
) -> None:
    """Writes ``epochs.csv``, ``summary.json`` and ``report.html`` into the folder."""
    scored = night, load_model(model), staging
    contents = epochs_csv(staging), to_json(night_summary(*scored)), night_page(*scored)
    write_files(dict(zip(result_paths(folder), contents, strict=True)))


def result_paths(folder: str | os.PathLike[str]) -> list[Path]:
    return [Path(folder, name) for name in ("epochs.csv", "summary.json", "report.html")]


def run_front_end(night: Night, blob: LoadedBlob) -> FeatureRows:
    with about(night.name):
        rows = front_end.extract(blob, breathing_feed(night))
        check_has_epochs(night, len(rows.raw))
    if clipped := rows.saturations["input"]:
        warn(f"{night.name}: clipped {clipped} samples that lie far outside the rest")
    return rows


def check_has_epochs(night: Night, epochs: int) -> None:
    if epochs == 0:
        raise SleepwarpError(f"it lasts {night.duration_s:g} s, less than one 30-s epoch")
