"""Figures and notices as people read them, on a page or in a terminal."""

from collections.abc import Sequence
from typing import NamedTuple

from sleepwarp.data.features import signals_of
from sleepwarp.data.model import Agreement, Card
from sleepwarp.data.results import Staging
from sleepwarp.data.signals import in_words
from sleepwarp.data.stages import Hypnogram
from sleepwarp.data.words import duration, stage_title
from sleepwarp.scoring.accuracy import Accuracy
from sleepwarp.scoring.metrics import Metrics
from sleepwarp.scoring.model_notices import simulated_training
from sleepwarp.scoring.statistics import SleepStatistics

NOT_MEDICAL = "sleepwarp is not a medical device."
KAPPA = (
    "Cohen's kappa measures agreement with a reference hypnogram, epoch by epoch: 1 is perfect, "
    "and 0 is what guessing would give."
)

_MEANINGS = {
    "Time in bed": "From lights off to lights on; or else the rest period, or the recording.",
    "Unscored": "Time without a usable signal. It counts as neither sleep nor wake.",
    "Total sleep": "Time scored as any kind of sleep.",
    "Sleep efficiency": "Sleep as a share of the scored time in bed.",
    "Sleep onset": "From lights off, or the recording's start, to the first sleep.",
    "Persistent sleep onset": "From the same moment to the first ten unbroken minutes of sleep.",
    "Wake after onset": "Time awake between the first sleep and the last.",
    "Awakenings": "Spells of wake, of 30 s or more, between the first sleep and the last.",
    "Snooze time": "Time awake after the last sleep.",
    "REM latency": "From the first sleep to the first REM sleep.",
}
_STATISTICS = {
    "Total sleep": "total_sleep_min",
    "Sleep efficiency": "sleep_efficiency_percent",
    "Sleep onset": "sleep_onset_latency_min",
    "Persistent sleep onset": "latency_to_persistent_sleep_min",
    "Wake after onset": "waso_min",
    "Awakenings": "awakenings",
    "Snooze time": "snooze_min",
    "REM latency": "rem_latency_min",
}
_STAGE_MEANINGS = {
    "light": "A lab's stages N1 and N2.",
    "deep": "Slow-wave sleep, a lab's stage N3.",
    "nrem": "Light and deep sleep together.",
    "rem": "Sleep with rapid eye movements.",
}
_VERDICTS = {
    "ok": "No check of the signals found a fault.",
    "doubtful": "The stages and figures may be far off.",
    "unusable": "Do not use the stages or figures.",
}


class Figure(NamedTuple):
    name: str
    value: str
    meaning: str
    error: str = ""  # as measured on other people


def number(value: float | None, spec: str, unit: str = "") -> str:
    return "n/a" if value is None else format(value, spec) + unit


def percent(share: float) -> str:
    """Only none is 0 %, and only all is 100 %."""
    return f"{min(max(round(100 * share), int(share > 0)), 100 - (share < 1))} %"


def _error(accuracy: Accuracy | None, statistic: str, value: str) -> str:
    if value == "n/a" or not (error := accuracy and accuracy.errors.get(statistic)):
        return ""
    unit = " min" if "_min" in statistic else " points" if "percent" in statistic else ""
    return f"± {error['mean_absolute']:.0f}{unit}, bias {round(error['bias']):+d}"


def sleep_figures(statistics: SleepStatistics, accuracy: Accuracy | None = None) -> list[Figure]:
    s = statistics
    values = {
        "Time in bed": duration(s.time_in_bed_min),
        "Unscored": duration(s.unscored_min),
    }
    if "wake" in s.stage_min:
        values |= {
            "Total sleep": duration(s.total_sleep_min),
            "Sleep efficiency": number(s.sleep_efficiency_percent, ".1f", " %"),
            "Sleep onset": duration(s.sleep_onset_latency_min),
            "Persistent sleep onset": duration(s.latency_to_persistent_sleep_min),
            "Wake after onset": duration(s.waso_min),
            "Awakenings": number(s.awakenings, "d"),
            "Snooze time": duration(s.snooze_min),
        }
        if "rem" in s.stage_min:
            values["REM latency"] = duration(s.rem_latency_min)
    figures = [
        Figure(name, value, _MEANINGS[name], _error(accuracy, _STATISTICS.get(name, ""), value))
        for name, value in values.items()
    ]
    for stage, minutes in s.stage_min.items():
        if meaning := _STAGE_MEANINGS.get(stage):
            if s.total_sleep_min:
                meaning += f" It is {percent(minutes / s.total_sleep_min)} of the sleep."
            known = minutes if s.unscored_min < s.time_in_bed_min else None
            error = _error(accuracy, f"stage_min.{stage}", duration(known))
            figures.append(Figure(f"{stage_title(stage)} sleep", duration(known), meaning, error))
    return figures


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def verdict_sentence(staging: Staging) -> str:
    return f"Verdict: {staging.verdict}. {_VERDICTS[staging.verdict]}"


def reference_sentence(metrics: Metrics, hypnogram: Hypnogram | None) -> str:
    device = hypnogram.device if hypnogram else ""
    caution = " Those stages are another device's opinion, so this does not say which is right."
    return (
        f"The model agrees with {device or 'the reference'} on "
        f"{100 * (metrics.accuracy or 0):.0f} % of its {metrics.epochs} epochs; "
        f"Cohen's kappa is {number(metrics.kappa, '.2f')}.{caution if device else ''}"
    )


def confusion_rows(metrics: Metrics, classes: Sequence[str]) -> list[list[str]]:
    rows = ([name, *map(str, row)] for name, row in zip(classes, metrics.confusion, strict=True))
    return [["reference \\ model", *classes, "unscored"], *rows]


def card_rows(card: Card) -> list[list[str]]:
    validation = "Not validated."
    if figures := card.validation:
        validation = (
            f"Kappa {number(figures['kappa'], '.2f')} on {figures['subjects']} unseen subjects "
            f"({figures['scheme']}), through the fixed-point core"
        )
        if figures["live_kappa"] is not None:
            validation += f"; live, {figures['live_kappa']:.2f}"
        validation += "."
    epochs = sum(card.class_epochs.values())
    learnt = f"{epochs} scored epochs from {card.nights} nights of {card.subjects} people"
    rows = [
        ["Learnt from", learnt],
        ["Simulated", simulated_training(card)],
        ["Population", card.population],
        ["Validation", validation],
        ["Limits", card.limits],
        ["Data", card.credit],
    ]
    return [row for row in rows if row[1]]


def left_out_lines(left_out: Sequence[str]) -> list[str]:
    if not left_out:
        return []
    signals = in_words(signals_of(left_out))
    return [f"Left out, because most nights lack {signals}: {', '.join(left_out)}."]


def agreement_lines(agreement: Agreement, nights: str) -> list[str]:
    a = agreement
    return [
        f"Fixed point and float agree on {a.same_stage} of {a.epochs} epochs "
        f"({number(a.percent, '.2f', ' %')}) of {nights}; "
        f"scores differ by at most {a.largest_score_error:.4f} nats.",
        f"Saturated: {a.saturated_features} feature values, {a.saturated_scores} scores.",
    ]


def columns(rows: Sequence[Sequence[str]]) -> list[str]:
    """Lines of a table for a terminal."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
