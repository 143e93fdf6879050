"""Which model gave a night's stages, and how far to trust it."""

from sleepwarp.data.model import Model
from sleepwarp.data.results import Staging
from sleepwarp.data.words import stage_title
from sleepwarp.reports.html.page import facts, paragraph, table
from sleepwarp.reports.text.evaluation_tables import span
from sleepwarp.reports.text.wording import KAPPA, card_rows, number
from sleepwarp.scoring.notices import class_kappas, validation_caveat


def trust_sentence(model: Model, staging: Staging) -> str:
    if validation_caveat(model, staging.live) or not (
        figures := model.card and model.card.validation
    ):
        return ""  # a notice says why
    kappa = number(figures["live_kappa" if staging.live else "kappa"], ".2f")
    return (
        f"Tested on {figures['subjects']} people left out of its training, the model "
        f"“{model.name}” matched their reference hypnograms with a kappa of {kappa}"
        f"{', scoring live' * staging.live} (1 is perfect and 0 is chance)."
    )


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
    if len(kappas := class_kappas(model)) > 2:
        header = ["Stage", *map(stage_title, kappas)]
        parts.append(table([header, ["Kappa", *(number(one, ".2f") for one in kappas.values())]]))
    return "".join(parts)
