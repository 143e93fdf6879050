"""A night's feature rows: from the core, and from the reference for those that the core lacks."""

from collections.abc import Sequence
from dataclasses import replace

from sleepwarp.arguments import check_types
from sleepwarp.core import front_end
from sleepwarp.core.blob import LoadedBlob
from sleepwarp.core.feed import check_fits_core, feed_for
from sleepwarp.core.readings import model_feed
from sleepwarp.core.rows import view
from sleepwarp.core.stream import Feed
from sleepwarp.core.units import is_fraction
from sleepwarp.data.arrays import Integers
from sleepwarp.data.core_rows import CoreRows
from sleepwarp.data.features import CORE_FEATURES, FEATURES, QUALITIES, reference_only, signals_of
from sleepwarp.data.night import Night
from sleepwarp.data.profiles import PROFILES, Profile, named_profile
from sleepwarp.data.results import Beats, FeatureRows, as_raw
from sleepwarp.data.signals import BEAT_WAVEFORMS, FEATURE_SIGNALS, SIGNALS, TITLES, choose_inputs
from sleepwarp.errors import SleepwarpError, about, one_of, warn
from sleepwarp.io.night_source import NightSource, night_from
from sleepwarp.model.blob_writer import write_blob


def extract(night: Night, model: LoadedBlob, live: bool = False) -> CoreRows:
    """Return the rows that a model scores. A feature whose signal the night lacks is missing."""
    with about(night.name):
        rows = rows_of_feed(night, model_feed(night, model, live), model, model.features)
    _warn_of_scales(night, rows)  # a wrong unit is left to the verdict
    return rows


def blob_for(profile: Profile, features: Sequence[str]) -> bytes:
    """Return a blob that extracts those of the features that the core has."""
    in_core = [name for name in features if FEATURES[name].in_core]
    if reference_only(features) and "hrv_mean" not in in_core:
        in_core.append("hrv_mean")  # for the core's judgement of the beats
    return write_blob(profile, in_core)


def rows_of_feed(night: Night, feed: Feed, model: LoadedBlob, features: Sequence[str]) -> CoreRows:
    """Run the front ends, and add the features that only the reference computes."""
    rows = front_end.extract(model, feed)
    check_has_epochs(night, len(rows))
    return rows.select(features, **_reference_columns(night, len(rows), reference_only(features)))


def warn_of_inputs(night: Night, rows: CoreRows) -> None:
    """Warn of values that were rescaled, clipped, or left out for their unit."""
    _warn_of_scales(night, rows)
    for kind, epochs in _epochs_in_wrong_unit(rows).items():
        warn(
            f"{night.name}: {TITLES[kind]} is in the wrong unit in {epochs} epochs, which are left "
            f"out; give it in {SIGNALS[kind].unit}"
        )


def _epochs_in_wrong_unit(rows: CoreRows) -> dict[str, int]:
    counts = (rows.quality == QUALITIES.index("wrong_unit")).sum(axis=0).tolist()
    return {kind: count for kind, count in zip(FEATURE_SIGNALS, counts, strict=False) if count}


def _warn_of_scales(night: Night, rows: CoreRows) -> None:
    if any(map(is_fraction, night.inputs(signals_of(rows.names)))):
        warn(f"{night.name}: SpO2 is given as a fraction of 1, and is read as per cent")
    if (clipped := rows.saturations["input"]) and not _epochs_in_wrong_unit(rows):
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


def beats_in_waveform(night: Night) -> Beats:
    """Find the beats in the night's ECG, or else in its pulse wave."""
    kinds = [kind for kind in BEAT_WAVEFORMS if kind in night.kinds][:1] or BEAT_WAVEFORMS
    lightest = LoadedBlob(write_blob(PROFILES["tiny"], ["hr_mean"]))
    return front_end.find_beats(lightest, feed_for(night, kinds))


def _reference_columns(night: Night, epochs: int, names: Sequence[str]) -> dict[str, Integers]:
    if not names or not night.inputs(["beats"]):
        return {}
    from sleepwarp.reference.cardiac import cardiac_features  # numba is slow to import

    beat_s = (
        night.signal("beats").values if "beats" in night.kinds else beats_in_waveform(night).time_s
    )
    found = cardiac_features(beat_s, epochs, names)
    return {name: as_raw(name, values) for name, values in found.items()}


@check_types
def extract_features(
    night: NightSource,
    profile: str = "wearable",
    features: Sequence[str] | None = None,
    reference: bool = False,
) -> FeatureRows:
    """Compute features for each 30-s epoch.

    Parameters
    ----------
    night : Night, path or sequence of path
        The night, or its files for `read_night`.
    profile : {"wearable", "paper", "tiny"}, optional
        Trades the fidelity of the warping features against a device's RAM and time.
    features : sequence of str, optional
        Names from docs/features.md. By default, all that the core can compute from the night's
        signals.
    reference : bool, optional
        Adds to that default the features that only the float reference computes.

    Returns
    -------
    FeatureRows
        A row for every epoch. A feature whose signal the night lacks is missing throughout.

    Raises
    ------
    SleepwarpError
        If the files cannot be read, a feature or the profile is unknown, or the night has none of
        the signals or is shorter than an epoch.

    Examples
    --------
    >>> rows = sleepwarp.extract_features("night.edf", features=["resp_rate"])
    >>> rows.names, rows.values.shape
    (('resp_rate',), (60, 1))
    """
    night = night_from(night)
    if features is None:
        night = without_unfit_signals(night)
        signals = choose_inputs(FEATURE_SIGNALS, night.kinds) or FEATURE_SIGNALS
        features = [
            one
            for one in (FEATURES if reference else CORE_FEATURES)
            if FEATURES[one].signal in signals
        ]
        if "heart_rate" not in night.kinds or set(CORE_FEATURES) <= set(features):
            features = [one for one in features if one != "hr_interval"]
    if len(features) == 0:
        raise SleepwarpError("features must be a list of one or more names")
    names = [one_of(name, FEATURES, "feature") for name in dict.fromkeys(features)]
    blob = LoadedBlob(blob_for(named_profile(profile), names))
    with about(night.name):
        rows = rows_of_feed(night, model_feed(night, blob), blob, names)
    warn_of_inputs(night, rows)
    return view(rows)
