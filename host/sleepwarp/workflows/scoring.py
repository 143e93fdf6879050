"""One night through the core: breaths, beats, features, stages and the files that show them."""

import os
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from sleepwarp.core import front_end
from sleepwarp.core.blob import LoadedBlob
from sleepwarp.core.feed import feed_for
from sleepwarp.core.scorer import stage
from sleepwarp.data.features import CORE_FEATURES, FEATURES
from sleepwarp.data.night import Night
from sleepwarp.data.profiles import PROFILES, named_profile
from sleepwarp.data.results import Beats, Breaths, FeatureRows, Staging
from sleepwarp.data.signals import FEATURE_SIGNALS, choose_inputs, in_words
from sleepwarp.errors import about, warn
from sleepwarp.evaluation.rhythm import lacks_rhythm
from sleepwarp.export.blob_writer import settings_blob, write_blob
from sleepwarp.files.atomic import write_files
from sleepwarp.files.settings import one_of
from sleepwarp.reports.night_page import night_page
from sleepwarp.reports.summary import night_summary
from sleepwarp.reports.tables import epochs_csv, to_json
from sleepwarp.workflows.catalogue import DEFAULT_MODEL, ModelSource, load_model
from sleepwarp.workflows.extraction import beats_in_ecg, extract


def detect_breaths(night: Night) -> Breaths:
    """The breaths that the core finds. Gaps, flat stretches and noise give none."""
    without_searches = LoadedBlob(write_blob(PROFILES["wearable"], ["resp_rate"]))
    with about(night.name):
        return front_end.find_breaths(without_searches, feed_for(night, ["resp"]))


def detect_beats(night: Night) -> Beats:
    """The R peaks that the core finds in the ECG. Flat, clipped or noisy stretches give none."""
    with about(night.name):
        return beats_in_ecg(night)


def extract_features(
    night: Night, profile: str = "wearable", features: Sequence[str] | None = None
) -> FeatureRows:
    """At the profile ``paper``, ``wearable`` or ``tiny``.

    By default, every feature that the core can have from the night's signals. ``features`` may
    also name those of the reference alone.
    """
    if features is None:
        signals = choose_inputs(FEATURE_SIGNALS, night.kinds) or FEATURE_SIGNALS
        features = [name for name in CORE_FEATURES if FEATURES[name].signal in signals]
    names = [one_of(name, FEATURES, "feature") for name in dict.fromkeys(features)]
    return extract(night, settings_blob(named_profile(profile)), names)


def score(night: Night, model: ModelSource = DEFAULT_MODEL) -> Staging:
    """Stages each 30-s epoch, exactly as a device would from the same samples."""
    blob = load_model(model).blob
    loaded = LoadedBlob(blob)
    staging = stage(loaded, extract(night, blob, loaded.features))
    if lacking := [one for one in loaded.signals if not choose_inputs([one], night.kinds)]:
        warn(f"{night.name}: it has no {in_words(lacking, 'or')}; scoring from the rest")
    if (staging.stages == "unscored").all():
        qualities = staging.features.qualities
        counts = Counter(quality for one in qualities.values() for quality in one.tolist())
        found = ", ".join(f"{count} {quality}" for quality, count in counts.most_common())
        signals = in_words(qualities, "or")
        warn(f"{night.name}: too little good {signals} to score any epoch ({found})")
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
