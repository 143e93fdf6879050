"""Stages a night in the core."""

from dataclasses import replace

from sleepwarp.arguments import check_types
from sleepwarp.core.blob import LoadedBlob
from sleepwarp.core.rows import judged, view
from sleepwarp.core.scorer import late_faults, stage, stage_live
from sleepwarp.data.core_rows import CoreRows
from sleepwarp.data.model import Model
from sleepwarp.data.night import Night
from sleepwarp.data.results import Staging
from sleepwarp.errors import SleepwarpError, about, warn
from sleepwarp.io.night_source import NightSource, night_from
from sleepwarp.model.catalogue import ModelSource, check_runs_on_device
from sleepwarp.model.choice import classes_for
from sleepwarp.scoring.choice import with_model
from sleepwarp.scoring.days import stage_rest_periods
from sleepwarp.scoring.features import extract
from sleepwarp.scoring.lights import Moment, epochs_in_bed, on_whole_night
from sleepwarp.scoring.merging import merged
from sleepwarp.scoring.rest_notices import daytime_doubts, main_period, rest_doubts
from sleepwarp.scoring.rest_periods import schedule_of
from sleepwarp.scoring.verdict import assessed, warn_of_doubts, with_doubts, with_fresh_notices

BASELINE_FILE = "baseline.bin"


@check_types
def score(
    night: NightSource,
    model: ModelSource | None = None,
    *,
    stages: int | None = None,
    live: bool = False,
    previous: bytes | None = None,
    lights_off: Moment = None,
    lights_on: Moment = None,
) -> Staging:
    """Give each 30-s epoch a sleep stage, exactly as a device would from the same samples.

    Of a day or a week, each rest period is staged by itself, and the time between is unscored.

    Parameters
    ----------
    night : Night, path or sequence of path
        The night, or its files for `read_night`.
    model : Model, str or path, optional
        ``"auto"`` for the one that `pick_model` and the command line choose, or anything that
        `load_model` takes. The default is ``"auto"``, except that without ``stages`` a night with
        breathing gets ``breathing``, as in 0.1.0.
    stages : {2, 3, 4}, optional
        How many stages to give. A model's light and deep are merged into NREM for 3, and REM with
        them into sleep for 2. By default the model's own.
    live : bool, optional
        Fixes each stage within five minutes, as a device does during the night.
    previous : bytes, optional
        For live scoring, the ``baseline`` of the wearer's last `Staging`, or the content of its
        ``baseline.bin``.
    lights_off, lights_on : float, str, datetime, time or timedelta, optional
        Seconds from the start, or a clock time such as ``"23:10"``. The rest is left unscored.

    Returns
    -------
    Staging
        The stages, their probabilities, the features, and the verdict with its notices.

    Raises
    ------
    SleepwarpError
        If the night or model cannot be read, the night has none of the model's signals or is
        shorter than an epoch, or the model cannot score live or give that many stages.

    Examples
    --------
    >>> staging = sleepwarp.score("night.edf", "breathing")
    >>> staging.stages.shape, staging.classes
    ((60,), ('wake', 'sleep'))
    >>> sleepwarp.score("night.edf", "auto", stages=3).classes
    ('wake', 'nrem', 'rem')
    """
    night, chosen = with_model(night_from(night), model, stages)
    classes = classes_for(chosen, stages)
    staging = _stage(night, chosen, live, previous, lights_off, lights_on)
    return with_fresh_notices(night, chosen, merged(staging, classes))


def _stage(
    night: Night,
    chosen: Model,
    live: bool,
    previous: bytes | None,
    lights_off: Moment,
    lights_on: Moment,
) -> Staging:
    loaded = LoadedBlob(chosen.blob)
    if live:
        check_runs_on_device(chosen)
        if not loaded.scores_live:
            raise SleepwarpError(
                f"{chosen.name} cannot score live; train it with classifier.live = true"
            )
    elif previous is not None:
        raise SleepwarpError("a previous night is of use only to live scoring; add --live")
    rows = extract(night, loaded, live)
    with about(night.name):
        first, end = epochs_in_bed(night, len(rows), lights_off, lights_on)

    def stage_night(part: CoreRows, baseline: bytes | None) -> Staging:
        staging = stage_live(loaded, part, baseline, night.name) if live else stage(loaded, part)
        return assessed(night, chosen, staging, part)

    given = (None if lights_off is None else first, None if lights_on is None else end)
    if schedule := schedule_of(night, loaded, rows, *given):
        staging = stage_rest_periods(rows, schedule, stage_night, previous)
        staging = with_doubts(night, chosen, staging, *rest_doubts(staging))
        if main := main_period(staging):
            warn_of_doubts(night, chosen, replace(main.staging, doubts=staging.doubts))
        else:
            warn(f"{night.name}: no rest period was found, so nothing is staged")
        return staging
    if lights_off is None and lights_on is None:
        staging = stage_night(rows, previous)
        staging = with_doubts(night, chosen, staging, *daytime_doubts(night, staging))
        warn_of_doubts(night, chosen, staging)
        return staging
    staging = _stage_span(loaded, rows, first, end, live, previous, night.name)
    staging = assessed(night, chosen, staging, rows.span(first, end))
    warn_of_doubts(night, chosen, staging)
    return on_whole_night(staging, view(rows), first)


def _stage_span(
    model: LoadedBlob,
    rows: CoreRows,
    first: int,
    end: int,
    live: bool,
    previous: bytes | None,
    name: str,
) -> Staging:
    """Stage some epochs as a night of their own, with qualities judged by the whole recording."""
    hindsight = judged(rows).span(first, end)
    if not live:
        return stage(model, hindsight)
    staging, features = stage_live(model, rows.span(first, end), previous, name), view(hindsight)
    late = late_faults(rows.span(first, end), staging.stages, features)
    return replace(staging, features=features, late_faults=late)
