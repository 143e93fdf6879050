"""Puts the core's verdict on a night into words."""

from collections import Counter
from dataclasses import replace

from sleepwarp.core.blob import LoadedBlob
from sleepwarp.core.evidence import has_evidence, with_evidence_from_features
from sleepwarp.core.native import lib
from sleepwarp.core.rows import as_records
from sleepwarp.core.verdict import assess
from sleepwarp.data.core_rows import CoreRows
from sleepwarp.data.model import Model
from sleepwarp.data.night import Night
from sleepwarp.data.readings import TIMED_KINDS
from sleepwarp.data.results import Staging
from sleepwarp.data.signals import in_words
from sleepwarp.data.stages import EPOCH_S
from sleepwarp.data.verdict import Doubt, Finding
from sleepwarp.data.words import duration
from sleepwarp.errors import DoubtWarning, warn
from sleepwarp.model.conditions import optional_signals
from sleepwarp.scoring.notices import missing_signals, notices, unscored_notice

# Each takes the time and the signals that the reason concerns.
_SENTENCES = {
    # These two are for stages that were given before a fault showed, as live ones are.
    "no_signal": "The night has too little good signal to score, so its stages mean nothing.",
    "gaps": "For {time}, no signal is good. Any live stages in that time mean nothing.",
    "too_short": (
        "Under an hour is scored. A model judges each epoch against the rest of its night, so "
        "these stages mean little."
    ),
    "too_long": (
        "This is longer than a night. The figures add up all of it, and a model that learnt from "
        "nights may take quiet daytime for sleep. Choose one night with --night."
    ),
    "signal_lost": (
        "For {time}, {signals} gave nothing usable. The sensor may have come loose or lost contact."
    ),
    "no_breathing": (
        "For {time}, the breathing signal has no steady rhythm, nor the bursts of apnoea. It may "
        "be noise or drift, as from a belt that fell off or the wrong channel, and then "
        "these stages mean nothing for that time."
    ),
    "steady_pulse": (
        "For {time}, the pulse hardly varies, as with a pacemaker or a sensor that is stuck. Such "
        "a rhythm is unlike those that the model learnt from, and says nothing of sleep."
    ),
    "irregular_pulse": (
        "For {time}, the pulse is irregular, as with atrial fibrillation, many ectopic beats or a "
        "noisy sensor. Such a rhythm is unlike those that the model learnt from, and hides the "
        "stages. This is no diagnosis."
    ),
    "extreme_pulse": (
        "For {time}, the pulse is under 38 or over 96 a minute, far from a sleeping adult's. The "
        "wearer may have been awake, or the sensor may count wrongly."
    ),
    "not_worn": (
        "For {time}, there is less movement than any sleeper has. The device was probably not "
        "worn, and its stillness is not sleep."
    ),
    "restless": (
        "The pulse is raised and movement hardly ever pauses for 20 minutes, as in someone who is "
        "awake. A model judges each epoch against the rest, so it may still find sleep."
    ),
    "sparse_readings": (
        "For {time}, readings of {signals} are further apart than the {slowest_s} s that this "
        "model holds at, so its stages are much less accurate. Read more often, or use a "
        "model for slow readings: “cardiac” takes one every five minutes."
    ),
    "wrong_unit": (
        "For {time}, {signals} has values that can only be in the wrong unit, and is left out. "
        "Heart rate is in beats a minute, and SpO2 in per cent."
    ),
    "counts_scale": (
        "The activity counts are unlike ActiGraph's at night, which are zero in most epochs and "
        "some hundreds in one with movement. If they are on another device's scale, or the wearer "
        "was up, a model that learnt from ActiGraph's may be far off."
    ),
    "unchecked": (
        "The device's firmware keeps no evidence on its sensors, so they are checked only in part. "
        "A belt that fell off, or an irregular pulse, would go unnoticed."
    ),
}
# These can leave a night without a signal to rest on.
_DISQUALIFYING = (
    "no_signal",
    "no_breathing",
    "steady_pulse",
    "irregular_pulse",
    "extreme_pulse",
    "not_worn",
)


def assessed(night: Night, model: Model, staging: Staging, rows: CoreRows) -> Staging:
    """Return the staging with its doubts and notices. The rows are those of the time in bed."""
    blob = LoadedBlob(model.blob)
    verdict, findings = assess(blob, as_records(rows))
    if not has_evidence(rows):
        verdict, in_part = assess(blob, as_records(with_evidence_from_features(rows)))
        findings |= in_part
    in_bed = staging.stages[slice(*staging.in_bed or [None])]
    if (in_bed == "unscored").all():  # also for a fault that shows only outside the time in bed
        verdict, findings = "unusable", {"no_signal": Finding(len(in_bed), ())} | findings
    findings = _slow_samples(night, blob, len(rows)) | findings
    doubts = [
        Doubt(reason, _verdict_for(reason, verdict), _sentence(reason, found, blob, staging))
        for reason, found in findings.items()
    ]
    return with_doubts(night, model, staging, *doubts)


def with_doubts(night: Night, model: Model, staging: Staging, *doubts: Doubt) -> Staging:
    """Return the staging with these doubts too, and with its notices brought up to date."""
    staging = replace(staging, doubts=(*staging.doubts, *doubts), model_name=model.name)
    return replace(staging, notices=tuple(notices(night, model, staging)))


def with_fresh_notices(night: Night, model: Model, staging: Staging) -> Staging:
    """Return a staging of the whole recording with its notices, and each period's, made anew."""
    periods = (
        replace(one, staging=replace(one.staging, notices=tuple(found)))
        for one in staging.rest_periods
        for found in [notices(night, model, one.staging, one.first)]
    )
    return with_doubts(night, model, replace(staging, rest_periods=tuple(periods)))


def _slow_samples(night: Night, blob: LoadedBlob, epochs: int) -> dict[str, Finding]:
    """A released model gets slow counts and SpO2 as a sample a second, which hides their pace."""
    longest_s = 1.25 * lib.slw_verdict_slowest_reading_s(blob.pointer)
    slow = [
        signal.kind
        for signal in night.inputs(blob.signals)
        if signal.kind in TIMED_KINDS and signal.rate_hz * longest_s < 1
    ]
    return {"sparse_readings": Finding(epochs, tuple(slow))} if slow else {}


def _verdict_for(reason: str, of_night: str) -> str:
    if reason == "unchecked":
        return "ok"
    return of_night if reason in _DISQUALIFYING else "doubtful"


def _sentence(reason: str, finding: Finding, blob: LoadedBlob, staging: Staging) -> str:
    says_no_more = reason == "no_signal" and (staging.stages == "unscored").all()
    if says_no_more or (reason == "gaps" and not staging.live):
        return unscored_notice(staging)
    signals = [
        one for one in finding.signals if one != "heart_rate" or "beats" not in finding.signals
    ]
    return _SENTENCES[reason].format(
        time=duration(finding.epochs * EPOCH_S / 60),
        signals=in_words(signals) if signals else "",
        slowest_s=lib.slw_verdict_slowest_reading_s(blob.pointer),
    )


def warn_of_doubts(night: Night, model: Model, staging: Staging) -> None:
    """Warn of each doubt, and of each of the model's signals that is missing or never good."""
    qualities, missing = staging.features.qualities, missing_signals(night, staging)
    optional = optional_signals(model)
    if needed := [one for one in missing if one not in optional]:
        warn(f"{night.name}: it has no {in_words(needed, 'or')}; scoring from the rest")
    recorded = [one for one in qualities if one not in missing]
    if (staging.stages == "unscored").all():
        counts = Counter(qualities[recorded[0]].tolist())
        found = ", ".join(f"{count} {quality}" for quality, count in counts.most_common())
        signals = in_words(qualities, "or")
        warn(f"{night.name}: too little good {signals} to score any epoch ({found})")
    elif dead := [
        one for one in recorded if "good" not in qualities[one] and not staging.late_faults.get(one)
    ]:
        warn(f"{night.name}: no epoch has good {in_words(dead, 'or')}; scoring from the rest")
    for doubt in staging.doubts:
        if doubt.reason != "no_signal" or (staging.stages != "unscored").any():
            text = doubt.notice[0].lower() + doubt.notice[1:-1]
            warn(f"{night.name} is {doubt.verdict}: {text}", DoubtWarning)
