"""Sleep inside and outside the time in bed, on real days of wear around the clock."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from benchmarks.recordings import SHARED
from benchmarks.timing import conclude
from sleepwarp import Night, Signal, read_night, score
from sleepwarp.data.arrays import Floats
from sleepwarp.data.stages import EPOCH_S
from sleepwarp.errors import silenced

MMASH = SHARED / "data" / "mmash-days"
ACTIWARE = [
    SHARED / "formats" / "actiware_csv" / f"test_sample_rpx_{name}.csv"
    for name in ("eng", "ger_no_light")
]
MOST_OUTSIDE_MIN, LEAST_ASLEEP_PERCENT = 30, 75


def mmash_days() -> list[tuple[Night, Floats]]:
    """Give each man's day, and the start and end of each of his times in bed."""
    return [
        (
            read_night(*(str(path).replace("inbed", kind) for kind in ("activity", "beats"))),
            np.loadtxt(path, delimiter=",", skiprows=1, ndmin=2),
        )
        for path in sorted(MMASH.glob("*.inbed.csv"))
    ]


def outside_and_inside(day: Night, in_bed_s: Floats) -> tuple[float, float]:
    """Give the minutes of sleep out of bed, and the per cent of the recorded time in bed asleep."""
    staging = score(day)
    asleep, at_s = ~np.isin(staging.stages, ["wake", "unscored"]), staging.start_s[:, None]
    in_bed = ((at_s >= in_bed_s[:, 0]) & (at_s < in_bed_s[:, 1])).any(axis=1)
    return asleep[~in_bed].sum() * EPOCH_S / 60, 100 * asleep[in_bed].mean()


def edge_errors_min() -> Floats:
    """Give how far each estimated bedtime and rising lies from that of Actiware's rest interval."""
    errors_s = []
    for week in map(read_night, ACTIWARE):
        ours = np.array(
            [(p.start_s, p.end_s) for p in score(replace(week, in_bed_s=())).rest_periods]
        )
        for theirs in week.in_bed_s:
            errors_s.append(ours[np.abs(ours - theirs).sum(axis=1).argmin()] - theirs)
    return np.abs(errors_s) / 60


def _only(kind: str) -> Callable[[Night], Night]:
    return lambda day: replace(day, signals=(day.signal(kind),))


def _rare_pulse(day: Night) -> Night:
    """One reading in five minutes: the median of half a minute's beats."""
    beat_s, time_s, rates = day.signal("beats").values, [], []
    for at_s in range(0, int(day.duration_s), 300):
        if len(near := beat_s[slice(*np.searchsorted(beat_s, [at_s, at_s + 30]))]) > 10:
            time_s.append(at_s)
            rates.append(60 / np.median(np.diff(near)))
    pulse = Signal.of_readings("heart_rate", time_s, rates)
    return replace(day, signals=(pulse, day.signal("activity")))


def main() -> None:
    views: dict[str, Callable[[Night], Night]] = {
        "counts and beats": lambda day: day,
        "counts, and a pulse every five minutes": _rare_pulse,
        "counts alone": _only("activity"),
        "beats alone": _only("beats"),
    }
    with silenced():
        days = mmash_days()
        figures = {
            name: np.array([outside_and_inside(view(day), in_bed_s) for day, in_bed_s in days])
            for name, view in views.items()
        }
        errors_min = edge_errors_min()
    for name, (outside, inside) in ((name, one.T) for name, one in figures.items()):
        print(
            f"{name}: a median of {np.median(outside):g} min of sleep out of bed (at most "
            f"{outside.max():g}; over {MOST_OUTSIDE_MIN} on {np.sum(outside > MOST_OUTSIDE_MIN)} "
            f"of {len(days)} days), and {np.median(inside):.0f} % of the time in bed asleep (at "
            f"least {inside.min():.0f}; under {LEAST_ASLEEP_PERCENT} on "
            f"{np.sum(inside < LEAST_ASLEEP_PERCENT)})"
        )
    for name, errors in zip(("bedtime", "rising"), errors_min.T, strict=True):
        print(
            f"{name} is within 15 min of Actiware's on {np.sum(errors <= 15)} of {len(errors)} "
            f"nights; the median is {np.median(errors):g} min off, and the worst {errors.max():g}"
        )
    outside_min, inside_percent = np.median(figures["counts and beats"], axis=0)
    conclude(
        {
            "sleep out of bed": outside_min > MOST_OUTSIDE_MIN,
            "sleep in bed": inside_percent < LEAST_ASLEEP_PERCENT,
        }
    )


if __name__ == "__main__":
    main()
