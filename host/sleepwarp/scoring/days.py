"""Stages a day or a week: each rest period by itself, and nothing between them."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from sleepwarp.core.rows import judged, view
from sleepwarp.data.arrays import Array
from sleepwarp.data.core_rows import CoreRows
from sleepwarp.data.features import QUALITIES
from sleepwarp.data.results import RestPeriod, Staging
from sleepwarp.scoring.rest_periods import Schedule

StageNight = Callable[[CoreRows, bytes | None], Staging]  # rows, and the baseline to start from


def stage_rest_periods(
    rows: CoreRows, schedule: Schedule, stage_night: StageNight, baseline: bytes | None
) -> Staging:
    """Return one staging of all the rows, whose time in bed is the longest period.

    Live, each period starts from the baseline that the one before it left, as on a device.
    """
    periods, hindsight = [], judged(rows)
    for first, end, source in schedule.in_bed:
        staging = stage_night(rows.span(first, end), baseline)
        periods.append(RestPeriod(first, end, source, staging))
        hindsight.quality[first:end] = judged(rows.span(first, end)).quality
        baseline = staging.baseline

    def joined(name: str, like: Array, filler: object) -> Array:
        whole = np.full((len(rows), *like.shape[1:]), filler, like.dtype)
        for period in periods:
            whole[period.first : period.end] = getattr(period.staging, name)
        return whole

    longest = max(periods, key=lambda period: period.end - period.first, default=None)
    # Without a period, an epoch with no signal gives a staging of the right form.
    main = longest.staging if longest else stage_night(_no_signal(rows), baseline)
    forecast = main.deep_forecast
    return replace(
        main,
        stages=joined("stages", main.stages, "unscored"),
        probabilities=joined("probabilities", main.probabilities, np.nan),
        scores=joined("scores", main.scores, np.nan),
        deep_forecast=None if forecast is None else joined("deep_forecast", forecast, np.nan),
        features=view(hindsight),
        saturated_scores=sum(period.staging.saturated_scores for period in periods),
        baseline=baseline or main.baseline,
        in_bed=(longest.first, longest.end) if longest else None,
        doubts=main.doubts if longest else (),
        rest_periods=tuple(periods),
        states=schedule.states,
    )


def _no_signal(rows: CoreRows) -> CoreRows:
    row = rows.span(0, 1)
    return replace(row, quality=np.full_like(row.quality, QUALITIES.index("gap")))
