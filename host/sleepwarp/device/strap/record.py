"""Records a night from a standard BLE heart-rate strap."""

import logging
import os
from datetime import UTC, datetime
from pathlib import Path

from sleepwarp.arguments import check_types
from sleepwarp.device.strap.clock import NightClock
from sleepwarp.device.strap.night_files import Origin, StrapNight, open_strap_night
from sleepwarp.device.strap.recorder import StrapRecorder
from sleepwarp.device.strap.search import Chooser, find_strap
from sleepwarp.errors import SleepwarpError, about, warn

log = logging.getLogger(__name__)

MOST_HOURS = 24
_LONGEST_PAUSE_S = 4 * 3600  # after it, a second run is taken for another night
_CLOCK_SLACK_S = 60
_LEAST_BEATS_PER_RATE = 0.25  # at about one rate a second, a slow heart gives 0.6


@check_types
def record_strap(
    folder: str | os.PathLike[str],
    strap: str | None = None,
    hours: float | None = None,
    *,
    choose: Chooser | None = None,
    clock: NightClock | None = None,
) -> Path:
    """Record a night from a BLE heart-rate strap, until the time is up or Ctrl-C.

    Parameters
    ----------
    folder : path
        Where to write. If it holds the start of this night, the recording continues after a gap.
    strap : str, optional
        An address, or part of a name. By default, the only strap in range.
    hours : float, optional
        The length, from the start of the night; at most, and by default, 24.
    choose : callable, optional
        Given a list of `Advertisement`, returns one. Without it, several straps are an error.
    clock : object, optional
        Replaces the computer's clock, in tests.

    Returns
    -------
    Path
        The file to score: ``beats.csv``, or ``heart_rate.csv`` if the strap sent few RR intervals.

    Raises
    ------
    SleepwarpError
        If no single strap is found, it sends no heart rate, or the folder holds another night.

    Examples
    --------
    >>> path = sleepwarp.record_strap("monday", hours=0.01)
    >>> sleepwarp.read_night(path).kinds
    ('beats',)
    """
    if hours is not None and not hours > 0:
        raise SleepwarpError(f"hours must be above 0, not {hours:g}")
    if hours is not None and hours > MOST_HOURS:
        warn(f"a recording ends after {MOST_HOURS} hours at most")
    length_s, clock = 3600 * min(hours or MOST_HOURS, MOST_HOURS), clock or NightClock()
    with open_strap_night(Path(folder)) as night:
        if origin := night.earlier:
            with about(folder):
                _check_is_tonight(night, origin, length_s, clock.now_s())
                if strap and find_strap(strap, choose) != origin.address:
                    raise SleepwarpError(f"its night is from {origin.address}; use another --out")
            log.info("continuing the night in %s", folder)
        else:
            address = find_strap(strap, choose)
            origin = Origin(address, datetime.fromtimestamp(clock.now_s(), UTC).astimezone())
        try:
            StrapRecorder(night, origin, origin.start.timestamp() + length_s, clock).run()
        except KeyboardInterrupt:
            if _file_to_score(night) is None:
                raise
        if (path := _file_to_score(night)) is None:
            raise SleepwarpError(
                f"{origin.address}: it sent no heart rate; wet its electrodes and check its battery"
            )
        return path


def _check_is_tonight(night: StrapNight, origin: Origin, length_s: float, now_s: float) -> None:
    start_s = origin.start.timestamp()
    pause_s = now_s - max(night.last_s, start_s)
    if now_s >= start_s + length_s or not -_CLOCK_SLACK_S < pause_s < _LONGEST_PAUSE_S:
        raise SleepwarpError(
            f"it holds the night of {origin.start:%Y-%m-%d %H:%M}, which is over; "
            "score that with sleepwarp score, and record into another folder with --out"
        )


def _file_to_score(night: StrapNight) -> Path | None:
    if night.beats.rows > max(1, _LEAST_BEATS_PER_RATE * night.rates.rows):
        return night.beats.path
    return night.rates.path if night.rates.rows > 1 else None
