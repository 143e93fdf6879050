"""A night's feature rows: from the core, and from the reference for those that the core lacks."""

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Protocol

from sleepwarp.core import front_end, native
from sleepwarp.core.blob import LoadedBlob
from sleepwarp.core.feed import check_fits_core, feed_for
from sleepwarp.core.stream import Feed, piece_length
from sleepwarp.data.arrays import Array, Integers
from sleepwarp.data.features import CORE_FEATURES, FEATURES, reference_only
from sleepwarp.data.night import Night
from sleepwarp.data.profiles import PROFILES, named_profile
from sleepwarp.data.results import Beats, FeatureRows, as_raw, with_features
from sleepwarp.data.signals import FEATURE_SIGNALS, choose_inputs
from sleepwarp.errors import SleepwarpError, about, one_of, warn
from sleepwarp.model.blob_writer import extraction_blob, settings_blob, write_blob


class FeatureCache(Protocol):
    def rows(self, digest: str, compute: Callable[[], FeatureRows]) -> FeatureRows: ...


def extract(
    night: Night, blob: bytes, features: Sequence[str], cache: FeatureCache | None = None
) -> FeatureRows:
    """With the blob's settings. A feature whose signal the night lacks is missing throughout."""
    from_reference = reference_only(features)
    in_core = [name for name in features if FEATURES[name].in_core]
    if from_reference and "hrv_mean" not in in_core:
        in_core.append("hrv_mean")  # for the core's judgement of the beats
    blob = extraction_blob(blob, in_core)
    loaded = LoadedBlob(blob)

    def compute() -> FeatureRows:
        rows = front_end.extract(loaded, feed)
        check_has_epochs(night, len(rows.raw))
        return with_features(rows, features, **_reference_columns(night, rows, from_reference))

    with about(night.name):
        feed = feed_for(night, loaded.signals)
        rows = cache.rows(_digest(feed, blob, features), compute) if cache else compute()
    _warn_of_clipping(night, rows)
    return rows


def extract_live(night: Night, model: LoadedBlob) -> tuple[FeatureRows, Array]:
    """The rows for a report, and the ROW records, which owe nothing to the rest of the night."""
    with about(night.name):
        feed = feed_for(night, model.signals, live=True)
        core = front_end.FrontEnd(model, feed.rates_mhz)
        records = core.run(feed.whole())
        check_has_epochs(night, len(records))
    rows = front_end.as_feature_rows(model, records, core.saturations())
    _warn_of_clipping(night, rows)
    return rows, records


def _warn_of_clipping(night: Night, rows: FeatureRows) -> None:
    if clipped := rows.saturations["input"]:
        warn(f"{night.name}: clipped {clipped} samples that lie far outside the rest")


def without_unfit_signals(night: Night) -> Night:
    """For a job that takes whatever there is: a signal that the core cannot take is left out."""
    kept = list(night.signals[:1])
    for signal in night.signals[1:]:
        try:
            check_fits_core(signal)
            kept.append(signal)
        except SleepwarpError as error:
            warn(f"{night.name}: leaving out {signal.label or signal.kind!r}: {error}")
    return replace(night, signals=tuple(kept))


def check_has_epochs(night: Night, epochs: int) -> None:
    if epochs == 0:
        raise SleepwarpError(f"it lasts {night.duration_s:g} s, less than one 30-s epoch")


def beats_in_ecg(night: Night) -> Beats:
    lightest = LoadedBlob(write_blob(PROFILES["tiny"], ["hr_mean"]))
    return front_end.find_beats(lightest, feed_for(night, ["ecg"]))


def _reference_columns(
    night: Night, rows: FeatureRows, names: Sequence[str]
) -> dict[str, Integers]:
    if not names or not {"beats", "ecg"} & set(night.kinds):
        return {}
    from sleepwarp.reference.cardiac import cardiac_features  # numba is slow to import

    beat_s = night.signal("beats").values if "beats" in night.kinds else beats_in_ecg(night).time_s
    found = cardiac_features(beat_s, len(rows.raw), names)
    return {name: as_raw(name, values) for name, values in found.items()}


def _digest(feed: Feed, blob: bytes, features: Sequence[str]) -> str:
    digest = hashlib.sha256(code_digest() + blob + repr(tuple(features)).encode())
    for stream in feed.streams:
        digest.update(f"{stream.kind} {stream.rate_mhz}".encode())
        for piece in stream.pieces:
            digest.update(f" {piece_length(piece)} ".encode())
            digest.update(b"lost" if isinstance(piece, int) else piece.data)
    return digest.hexdigest()


@cache
def code_digest() -> bytes:
    """Of all that turns a feed into rows, so that no other build's rows are taken for ours."""
    package = Path(__file__).parent.parent
    sources = [
        path for part in ("core", "data", "reference") for path in package.glob(f"{part}/*.py")
    ]
    paths = [native.LIBRARY, Path(__file__), *sorted(sources)]
    return hashlib.sha256(b"".join(path.read_bytes() for path in paths)).digest()


def extract_features(
    night: Night,
    profile: str = "wearable",
    features: Sequence[str] | None = None,
    reference: bool = False,
) -> FeatureRows:
    """At the profile ``paper``, ``wearable`` or ``tiny``.

    By default, every feature that the core can have from the night's signals. ``reference`` adds
    those that only the reference computes.
    """
    if features is None:
        night = without_unfit_signals(night)
        signals = choose_inputs(FEATURE_SIGNALS, night.kinds) or FEATURE_SIGNALS
        features = [
            one
            for one in (FEATURES if reference else CORE_FEATURES)
            if FEATURES[one].signal in signals
        ]
    if isinstance(features, str) or not features:
        raise SleepwarpError("features must be a list of one or more names")
    names = [one_of(name, FEATURES, "feature") for name in dict.fromkeys(features)]
    return extract(night, settings_blob(named_profile(profile)), names)
