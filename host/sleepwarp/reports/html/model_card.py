"""Which model gave a night's stages, and how far to trust it."""

from sleepwarp.data.model import Model
from sleepwarp.data.results import Staging
from sleepwarp.data.signals import in_words
from sleepwarp.data.stages import EPOCH_S
from sleepwarp.reports.html.page import facts, paragraph, table
from sleepwarp.reports.text.evaluation_tables import span
from sleepwarp.reports.text.wording import KAPPA, card_rows, number, simulated_training, stage_title

_NEAR_CHANCE_KAPPA = 0.2
_TYPICAL_NIGHT_S = 3600, 16 * 3600


def trust_sentence(model: Model, staging: Staging) -> str:
    if not (figures := model.card and model.card.validation):
        return f"The model “{model.name}” carries no validation, so its accuracy is unknown."
    if model.card and model.card.simulated_nights:
        return simulated_training(model.card)
    if staging.live and figures["live_kappa"] is None:
        return f"The model “{model.name}” was not validated for live scoring."
    kappa = number(figures["live_kappa" if staging.live else "kappa"], ".2f")
    return (
        f"Tested on {figures['subjects']} people left out of its training, the model "
        f"“{model.name}” matched their reference hypnograms with a kappa of {kappa}"
        f"{', scoring live' * staging.live} (1 is perfect and 0 is chance)."
    )


def doubts(model: Model, staging: Staging) -> list[str]:
    """Where the model's usual accuracy does not hold."""
    scored = staging.stages != "unscored"
    if not scored.any():
        return []
    found = [
        f"This model finds {stage_title(name)} hardly better than chance (kappa {kappa:.2f}). "
        "Do not rely on that stage, or on its figures."
        for name, kappa in _class_kappas(model).items()
        if kappa is not None and kappa < _NEAR_CHANCE_KAPPA
    ]
    if lacking := [one for one, q in staging.features.qualities.items() if "good" not in q]:
        found.append(
            f"The model also expects {in_words(lacking)}, which this recording does not give, "
            "so it may be less accurate than stated."
        )
    if (scored_s := scored.sum() * EPOCH_S) < _TYPICAL_NIGHT_S[0]:
        found.append(
            "Under an hour is scored. A model judges each epoch against the rest of its night, "
            "so these stages mean little."
        )
    elif scored_s > _TYPICAL_NIGHT_S[1]:
        found.append(
            "This is longer than a night. The figures add up all of it, and a model that learnt "
            "from nights may take quiet daytime for sleep. Choose one night with --night."
        )
    return found


def about_model(model: Model) -> str:
    if model.card is None:
        return paragraph(f"{model.name} is a bare blob, which does not say what it was trained on.")
    parts = [
        paragraph(
            "These signals show sleep only roughly. Expect many epochs to differ from a sleep "
            "lab's scoring, and more so for people or sensors unlike those that the model learnt "
            "from. It can be confident and wrong."
        ),
        facts([["Name", model.name], *card_rows(model.card)]),
    ]
    if figures := model.card.validation:
        interval = figures.get("kappa_interval")
        spread = f" This model's has a 95 % interval of {span(interval)}." if interval else ""
        parts.append(paragraph(KAPPA + spread))
    if len(kappas := _class_kappas(model)) > 2:
        header = ["Stage", *map(stage_title, kappas)]
        parts.append(table([header, ["Kappa", *(number(one, ".2f") for one in kappas.values())]]))
    return "".join(parts)


def _class_kappas(model: Model) -> dict[str, float | None]:
    figures = model.card and model.card.validation
    return dict(figures.get("class_kappa") or {}) if figures else {}
