"""The caveats that come from the model: its known faults, and what it was not measured on."""

from collections.abc import Collection, Iterator

from sleepwarp.data.model import Card, Model
from sleepwarp.data.results import Staging
from sleepwarp.data.signals import TITLES
from sleepwarp.data.words import stage_title
from sleepwarp.model.conditions import conditions_of, is_too_slow
from sleepwarp.model.released import known_fault
from sleepwarp.scoring.accuracy import Accuracy, signals_had
from sleepwarp.scoring.statistics import sleep_statistics

_NEAR_CHANCE_KAPPA = 0.2
_NOTABLE_LOSS_OF_KAPPA = 0.1


def model_notices(model: Model, staging: Staging, accuracy: Accuracy | None) -> Iterator[str]:
    if fault := known_fault(model):
        yield fault
    if caveat := validation_caveat(model, staging.live):
        yield caveat
    elif accuracy:
        yield from _on_condition(model, staging, accuracy)
    elif conditions_of(model):
        had = signals_and_pace(signals_had(staging), None) or "signals as broken as these"
        yield f"The model “{model.name}” was never measured on {had}, so its accuracy is unknown."
    for name, kappa in class_kappas(model).items():
        if name in staging.classes and kappa is not None and kappa < _NEAR_CHANCE_KAPPA:
            yield (
                f"This model finds {stage_title(name)} hardly better than chance "
                f"(kappa {kappa:.2f}). Do not rely on that stage, or on its figures."
            )


def _on_condition(model: Model, staging: Staging, accuracy: Accuracy) -> Iterator[str]:
    condition = accuracy.condition
    had = signals_and_pace(accuracy.signals, accuracy.reading_interval_s)
    if is_too_slow(accuracy.reading_interval_s, condition):
        yield (
            f"This night has {had}. The model was never measured with readings so far apart, so "
            "expect less than the accuracy given."
        )
        return
    if set(accuracy.signals) != set(condition["signals"]):
        yield (
            f"The model was not measured on {had} together, so the accuracy given is that of "
            "fewer signals."
        )
    for stage, minutes in sleep_statistics(staging).stage_min.items():
        error = accuracy.errors.get(f"stage_min.{stage}") if stage in ("deep", "rem") else None
        if error and minutes > 2 * (error["reference_mean"] + error["mean_absolute"]):
            yield (
                f"{stage_title(stage)} sleep averaged only {error['reference_mean']:.0f} min in "
                "the people tested, so its error here may be much larger than the one given."
            )
    best = next(one for one in conditions_of(model) if one["study"] == condition["study"])
    figures = best["live" if staging.live else "final"]["stages"][str(len(staging.classes))]
    if (figures["kappa"] or 0) - (accuracy.kappa or 0) >= _NOTABLE_LOSS_OF_KAPPA:
        yield (
            f"From {had}, the model is much less accurate than from "
            f"{signals_and_pace(best['signals'], best['reading_interval_s'])}."
        )


def signals_and_pace(signals: Collection[str], interval_s: float | None) -> str:
    """Return such as "heart rate every 5 min and activity". Beats imply their heart rate."""
    titles = {signal: TITLES[signal] for signal in signals}
    if "beats" in titles:
        titles.pop("heart_rate", None)
    elif interval_s and "heart_rate" in titles:
        pace = f"{interval_s / 60:.2g} min" if interval_s >= 90 else f"{interval_s:.2g} s"
        titles["heart_rate"] += f" every {pace}"
    *others, last = [*titles.values()] or [""]
    return f"{', '.join(others)} and {last}" if others else last and f"{last} alone"


def validation_caveat(model: Model, live: bool) -> str:
    """Return why the model has no accuracy to quote, or nothing if it has."""
    if not (model.card and (figures := model.card.validation)):
        return f"The model “{model.name}” carries no validation, so its accuracy is unknown."
    if live and figures["live_kappa"] is None and not model.card.simulated_nights:
        return f"The model “{model.name}” was not validated for live scoring."
    return simulated_training(model.card)


def simulated_training(card: Card) -> str:
    return (
        f"{card.simulated_nights} of the {card.nights} nights that the model learnt from are "
        "simulated; figures from those say nothing about accuracy."
    ) * bool(card.simulated_nights)


def class_kappas(model: Model) -> dict[str, float | None]:
    figures = model.card and model.card.validation
    return dict(figures.get("class_kappa") or {}) if figures else {}
