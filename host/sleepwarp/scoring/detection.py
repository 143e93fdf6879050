"""The breaths and beats that the core finds in a night."""

from sleepwarp.core import front_end
from sleepwarp.core.blob import LoadedBlob
from sleepwarp.core.feed import feed_for
from sleepwarp.data.night import Night
from sleepwarp.data.profiles import PROFILES
from sleepwarp.data.results import Beats, Breaths
from sleepwarp.errors import about
from sleepwarp.model.blob_writer import write_blob
from sleepwarp.scoring.features import beats_in_ecg


def detect_breaths(night: Night) -> Breaths:
    """The breaths that the core finds. Gaps, flat stretches and noise give none."""
    without_searches = LoadedBlob(write_blob(PROFILES["wearable"], ["resp_rate"]))
    with about(night.name):
        return front_end.find_breaths(without_searches, feed_for(night, ["resp"]))


def detect_beats(night: Night) -> Beats:
    """The R peaks that the core finds in the ECG. Flat, clipped or noisy stretches give none."""
    with about(night.name):
        return beats_in_ecg(night)
