"""The breaths and beats that the core finds in a night."""

from sleepwarp.arguments import check_types
from sleepwarp.core import front_end
from sleepwarp.core.blob import LoadedBlob
from sleepwarp.core.feed import feed_for
from sleepwarp.data.profiles import PROFILES
from sleepwarp.data.results import Beats, Breaths
from sleepwarp.errors import about
from sleepwarp.io.night_source import NightSource, night_from
from sleepwarp.model.blob_writer import write_blob
from sleepwarp.scoring.features import beats_in_waveform


@check_types
def detect_breaths(night: NightSource) -> Breaths:
    """Detect the breaths in a night's breathing signal, as a device would.

    Parameters
    ----------
    night : Night, path or sequence of path
        The night, or its files for `read_night`.

    Returns
    -------
    Breaths
        Times in seconds, and depths. Gaps, flat stretches and noise give none.

    Raises
    ------
    SleepwarpError
        If the files cannot be read, or the night has no breathing that the core can take.

    Examples
    --------
    >>> samples = np.sin(2 * np.pi * np.arange(3000) / 100)  # a breath every 4 s
    >>> night = sleepwarp.Night([sleepwarp.Signal("resp", samples, rate_hz=25)])
    >>> round(np.median(np.diff(sleepwarp.detect_breaths(night).time_s)))
    4
    """
    night = night_from(night)
    without_searches = LoadedBlob(write_blob(PROFILES["wearable"], ["resp_rate"]))
    with about(night.name):
        return front_end.find_breaths(without_searches, feed_for(night, ["resp"]))


@check_types
def detect_beats(night: NightSource) -> Beats:
    """Detect the heartbeats in a night's ECG, or else in its pulse wave, as a device would.

    Parameters
    ----------
    night : Night, path or sequence of path
        The night, or its files for `read_night`.

    Returns
    -------
    Beats
        The times of the R peaks, or of the steepest point of each pulse's upstroke, in seconds.
        Flat, clipped or noisy stretches give none.

    Raises
    ------
    SleepwarpError
        If the files cannot be read, or the night has no ECG or pulse wave that the core can take.

    Examples
    --------
    >>> beats = sleepwarp.detect_beats("night.edf")
    >>> 50 < round(60 / np.median(np.diff(beats.time_s))) < 80  # per minute
    True
    """
    night = night_from(night)
    with about(night.name):
        return beats_in_waveform(night)
