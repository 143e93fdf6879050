"""A model's measured accuracy in words: for one night, and as a table for its card."""

from collections.abc import Mapping
from typing import Any

from sleepwarp.data.model import Model
from sleepwarp.data.results import Staging
from sleepwarp.model.conditions import Condition, conditions_of, nearest_condition
from sleepwarp.reports.text.wording import number
from sleepwarp.scoring.accuracy import Accuracy, held_out_at
from sleepwarp.scoring.model_notices import signals_and_pace, validation_caveat

ERRORS_KEY = (
    "± is the mean size of the error on the people tested. The bias is the model's figure less the "
    "reference's, on average. One night can be off by several times as much."
)
_PEOPLE = {
    "slpdb-beats": "men with apnoea, of the study",
    "slpdb-breathing": "men with apnoea, in excerpts of the study",
    "ucddb-oximetry": "patients of the study",
}


def accuracy_sentences(model: Model, staging: Staging, accuracy: Accuracy | None) -> list[str]:
    """Return how far the night's stages can be trusted. If that is unknown, a notice says why."""
    if accuracy is None:
        return _from_the_card_alone(model, staging)
    condition, count = accuracy.condition, len(staging.classes)
    given = signals_and_pace(condition["signals"], condition["reading_interval_s"])
    sentences = [
        f"Tested on {condition['subjects']} people left out of its training "
        f"({_study(condition)}), from {given}, the model “{model.name}” matched their "
        f"reference hypnograms with a kappa of {number(accuracy.kappa, '.2f')} for {count} stages"
        f"{', scoring live' * staging.live} (1 is perfect and 0 is chance).",
        f"From person to person it was {_spread(accuracy.subject_kappa)}.",
    ]
    sentences += [
        f"On {other['subjects']} other people ({_study(other)}), from "
        f"{signals_and_pace(other['signals'], other['reading_interval_s'])}, it was "
        f"{number(kappa, 'z.2f')}."
        for other, kappa in accuracy.other_studies
    ]
    if accuracy.held_out:
        figures = "; ".join(f"{one.kappa:.2f} on {one.people}" for one in accuracy.held_out)
        sentences.append(f"On people kept out of all development it was {figures}.")
    if "total_sleep_min" not in accuracy.errors and "wake" in staging.classes:
        sentences.append("The error of its minutes was not measured on nights of this length.")
        if condition["study"] == "slpdb-breathing":
            sentences.append("Expect a far lower kappa on a whole night than on excerpts.")
    return sentences


def _from_the_card_alone(model: Model, staging: Staging) -> list[str]:
    """For a model from 0.1.0's ``train``, whose card has one figure."""
    figures = model.card and model.card.validation
    if not figures or conditions_of(model) or validation_caveat(model, staging.live):
        return []
    kappa = number(figures["live_kappa" if staging.live else "kappa"], "z.2f")
    return [
        f"Tested on {figures['subjects']} people left out of its training, the model "
        f"“{model.name}” matched their reference hypnograms with a kappa of {kappa} for "
        f"{len(model.classes)} stages{', scoring live' * staging.live} (1 is perfect and 0 is "
        "chance).",
        "That was with all of its signals, at the pace of its own study.",
    ]


def _study(condition: Condition) -> str:
    name = condition["study"]
    return f"{_PEOPLE.get(name, 'study')} “{name}”"


def _spread(of_subjects: Mapping[str, float | None]) -> str:
    mean, sd, least, most = (
        number(of_subjects[key], "z.2f") for key in ("mean", "sd", "min", "max")
    )
    return f"{mean} ± {sd} (mean and SD), from {least} to {most}"


def accuracy_document(accuracy: Accuracy | None) -> dict[str, Any] | None:
    """Return the ``accuracy`` of summary.json."""
    if accuracy is None:
        return None
    return {
        "signals": accuracy.signals,
        "reading_interval_s": accuracy.reading_interval_s,
        "measured_on": _without_figures(accuracy.condition),
        "kappa": accuracy.kappa,
        "subject_kappa": accuracy.subject_kappa,
        "other_studies": [
            _without_figures(other) | {"kappa": kappa} for other, kappa in accuracy.other_studies
        ],
        "held_out": [{"people": one.people, "kappa": one.kappa} for one in accuracy.held_out],
        "errors": accuracy.errors,
    }


def _without_figures(condition: Condition) -> dict[str, Any]:
    return {key: value for key, value in condition.items() if key not in ("final", "live")}


def conditions_table(model: Model) -> list[list[str]]:
    """Return a row for each condition that a night may be quoted; none for a card without any."""
    rows = []
    for one in conditions_of(model):
        if (
            nearest_condition(model, one["signals"], one["reading_interval_s"], one["study"])
            is not one
        ):
            continue
        final, live = (
            figures and figures["stages"][str(len(model.classes))]
            for figures in (one["final"], one["live"])
        )
        mean, sd = (number(final["subject_kappa"][key], "z.2f") for key in ("mean", "sd"))
        rows.append(
            [
                signals_and_pace(one["signals"], one["reading_interval_s"]),
                f"{one['subjects']} of {one['study']}",
                number(final["kappa"], "z.2f"),
                f"{mean} ± {sd}",
                number(live and live["kappa"], "z.2f"),
                ", ".join(f"{other.kappa:.2f}" for other in held_out_at(model, one)),
            ]
        )
    header = ["From", "People", "Kappa", "By person", "Live", "Further people"]
    return [header, *rows] if rows else []
