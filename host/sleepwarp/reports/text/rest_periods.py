"""The rest periods of a day or a week, and the nights of --night all, as tables."""

from collections.abc import Sequence
from dataclasses import asdict, fields
from typing import Any, NamedTuple

from sleepwarp.data.night import Night
from sleepwarp.data.results import Staging
from sleepwarp.data.stages import EPOCH_S, STAGES
from sleepwarp.data.words import duration
from sleepwarp.io.clocks.time_of_day import clock_time
from sleepwarp.io.writing import text_cell, to_csv
from sleepwarp.reports.text.wording import number
from sleepwarp.scoring.rest_notices import moment
from sleepwarp.scoring.statistics import SleepStatistics, sleep_statistics

_FIGURES = ["in bed", "total sleep", "efficiency", "verdict"]


class ScoredNight(NamedTuple):
    """What is kept of one night of several, once its own files are written."""

    number: int
    start: str  # of the time in bed; empty without a clock
    model: str
    verdict: str
    statistics: SleepStatistics


def periods_document(night: Night, staging: Staging) -> list[dict[str, Any]]:
    """Return the ``rest_periods`` of summary.json."""
    return [
        {
            "start_s": period.start_s,
            "end_s": period.end_s,
            "start": (start := clock_time(night.start, period.start_s, night.clock_changes))
            and start.isoformat(),
            "end": (end := clock_time(night.start, period.end_s, night.clock_changes))
            and end.isoformat(),
            "source": period.source,
            "verdict": period.staging.verdict,
            "reasons": [doubt.reason for doubt in period.staging.doubts],
            "statistics": asdict(sleep_statistics(period.staging)),
        }
        for period in staging.rest_periods
    ]


def periods_table(night: Night, staging: Staging) -> list[list[str]]:
    rows = [
        [
            *(moment(night, at_s) for at_s in (period.start_s, period.end_s)),
            *_figures(sleep_statistics(period.staging)),
            period.staging.verdict,
            period.source.replace("_", " "),
        ]
        for period in staging.rest_periods
    ]
    return [["from", "to", *_FIGURES, "found by"], *rows]


def scored_night(index: int, night: Night, model: str, staging: Staging) -> ScoredNight:
    start = clock_time(night.start, EPOCH_S * (staging.in_bed or [0])[0], night.clock_changes)
    return ScoredNight(
        index, start.isoformat() if start else "", model, staging.verdict, sleep_statistics(staging)
    )


def nights_table(nights: Sequence[ScoredNight]) -> list[list[str]]:
    rows = [
        [
            str(one.number),
            one.start[:16].replace("T", " ") or "-",
            *_figures(one.statistics),
            one.verdict,
        ]
        for one in nights
    ]
    return [["night", "bedtime", *_FIGURES], *rows]


def nights_csv(nights: Sequence[ScoredNight]) -> str:
    """Return a row a night. The minutes of each stage are such as ``deep_min``."""
    names = [field.name for field in fields(SleepStatistics) if field.name != "stage_min"]
    stages = [name for name in STAGES if any(name in one.statistics.stage_min for one in nights)]
    rows = [
        [
            one.number,
            one.start,
            text_cell(one.model),
            one.verdict,
            *(getattr(one.statistics, name) for name in names),
            *map(one.statistics.stage_min.get, stages),
        ]
        for one in nights
    ]
    return to_csv(
        ["night", "start", "model", "verdict", *names, *(f"{one}_min" for one in stages)], rows
    )


def _figures(statistics: SleepStatistics) -> list[str]:
    return [
        duration(statistics.time_in_bed_min),
        duration(statistics.total_sleep_min),
        number(statistics.sleep_efficiency_percent, ".1f", " %"),
    ]
