"""A night's report.html."""

import numpy as np

from sleepwarp.data.model import Model
from sleepwarp.data.night import Night
from sleepwarp.data.results import Staging
from sleepwarp.data.signals import in_words
from sleepwarp.data.stages import EPOCH_S
from sleepwarp.reports.html.confusion_matrix import confusion_table
from sleepwarp.reports.html.model_card import about_model
from sleepwarp.reports.html.page import explained, page, paragraph, remark, section, table, tiles
from sleepwarp.reports.svg.signal_charts import example_charts, signal_charts
from sleepwarp.reports.svg.stage_charts import day_charts, stage_charts
from sleepwarp.reports.svg.time_axis import HATCH_PATTERN, TimeAxis
from sleepwarp.reports.text.accuracy import ERRORS_KEY, accuracy_sentences
from sleepwarp.reports.text.rest_periods import periods_table
from sleepwarp.reports.text.wording import (
    NOT_MEDICAL,
    Figure,
    reference_sentence,
    sleep_figures,
    verdict_sentence,
)
from sleepwarp.scoring.accuracy import accuracy_for
from sleepwarp.scoring.notices import missing_signals, notices
from sleepwarp.scoring.statistics import agreement_with_reference, sleep_statistics

_HEADLINES = ("Total sleep", "Sleep efficiency", "Sleep onset", "Awakenings")
_LEAST_DAYS_FOR_ROWS = 1.5
_FAULTS = {
    "gap": "Gap: samples are missing.",
    "flat": "Flat: the signal hardly moves.",
    "noise": "Noise: it moves, but not as a body's does.",
    "clipped": "Clipped: it sits at the sensor's limit.",
    "not_worn": "Not worn: hours pass without a movement.",
    "wrong_unit": "Wrong unit: not beats a minute, or not per cent.",
}


def night_page(night: Night, model: Model, staging: Staging) -> str:
    axis = TimeAxis(night.start, *staging.in_bed or (0, len(staging.stages)), night.clock_changes)
    accuracy = accuracy_for(night, model, staging)
    signals, examples = signal_charts(night, staging, axis), example_charts(night, staging, axis)
    is_usable = staging.verdict != "unusable" and bool((staging.stages != "unscored").any())
    figures = sleep_figures(sleep_statistics(staging), accuracy if is_usable else None)
    headlines = [(one.name, one.value, one.error) for one in figures if one.name in _HEADLINES]
    trust = " ".join(accuracy_sentences(model, staging, accuracy))
    parts = [
        HATCH_PATTERN,
        tiles(headlines) + paragraph(trust) if is_usable else "",
        section("The night", stage_charts(night, staging, axis), _key(night, staging, axis)),
        _days(staging, axis) if staging.states is None else _rest_periods(night, staging),
        section("Sleep statistics", _sleep_period(staging, axis), _statistics(figures)),
        signals and section("The signals", signals),
        examples and section("The clearest moment of each stage", examples),
        _against_reference(night, staging),
        section("The model, and how far to trust it", about_model(model, staging, accuracy)),
    ]
    return page(
        f"Sleep report: {night.name}",
        _lead(night, staging, axis),
        [verdict_sentence(staging), *notices(night, model, staging)],
        "".join(parts),
        staging.verdict,
    )


def _statistics(figures: list[Figure]) -> str:
    if not any(one.error for one in figures):
        return explained([(one.name, one.value, one.meaning) for one in figures])
    rows = [(one.name, one.value, one.error, one.meaning) for one in figures]
    return explained(rows, "with-errors") + remark(ERRORS_KEY)


def _lead(night: Night, staging: Staging, axis: TimeAxis) -> str:
    when = ""
    if (start := axis.clock(axis.span_s[0])) and (end := axis.clock(axis.span_s[1])):
        day = f"{end:%Y-%m-%d} " * (axis.days >= 1)
        when = f"{start:%Y-%m-%d %H:%M} to {day}{end:%H:%M %Z}".strip() + ". "
    qualities = staging.features.qualities
    signals = in_words([signal.kind for signal in night.inputs(qualities)] or qualities)
    how = "Scoring live, a model estimated" if staging.live else "A model estimated"
    return f"{when}{how} these stages from {signals}. {NOT_MEDICAL}"


def _key(night: Night, staging: Staging, axis: TimeAxis) -> str:
    missing, by_signal = missing_signals(night, staging), staging.features.qualities
    qualities = [one[axis.epochs] for signal, one in by_signal.items() if signal not in missing]
    span = (
        "over the longest rest period" if staging.rest_periods else "from lights off to lights on"
    )
    sentences = [
        "Times are by the recording's clock."
        if axis.start
        else "The recording has no clock, so times count from its start.",
        f"The charts run {span}." if staging.in_bed else "",
        *(text for fault, text in _FAULTS.items() if any(fault in one for one in qualities)),
    ]
    return remark(" ".join(filter(None, sentences)))


def _days(staging: Staging, axis: TimeAxis) -> str:
    if "wake" not in staging.classes or axis.days < _LEAST_DAYS_FOR_ROWS:
        return ""
    key = remark("Each row is 24 hours. Bars are sleep, and hatched time is unscored.")
    return section("Day by day", day_charts(staging, axis), key)


def _rest_periods(night: Night, staging: Staging) -> str:
    if staging.states is None:
        return ""
    whole = TimeAxis(night.start, 0, len(staging.stages), night.clock_changes)
    key = "Each row is 24 hours. Bars are sleep. Hatched time is unscored, and not known to be up."
    listed = table(periods_table(night, staging)) if staging.rest_periods else ""
    return section("Rest periods, day by day", day_charts(staging, whole), remark(key), listed)


def _sleep_period(staging: Staging, axis: TimeAxis) -> str:
    in_bed = staging.stages[axis.epochs]
    asleep = axis.first + np.flatnonzero(~np.isin(in_bed, ("wake", "unscored")))
    if not (axis.start and "wake" in staging.classes and len(asleep)):
        return ""
    first, last = (axis.moment(EPOCH_S * int(epoch)) for epoch in (asleep[0], asleep[-1] + 1))
    return paragraph(f"The first sleep began at {first}, and the last ended at {last}.")


def _against_reference(night: Night, staging: Staging) -> str:
    if (metrics := agreement_with_reference(night, staging)) is None:
        return ""
    heading = f"Agreement with the {'simulated stages' if night.simulated else 'reference'}"
    caution = "That says nothing of new nights if the model learnt from this one."
    if night.simulated:
        caution = "That says nothing of real nights."
    elif night.hypnogram and night.hypnogram.device:
        heading, caution = f"Agreement with {night.hypnogram.device}", ""
    sentences = paragraph(f"{reference_sentence(metrics, night.hypnogram)} {caution}".strip())
    return section(heading, sentences, confusion_table(metrics, staging.classes))
