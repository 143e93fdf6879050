"""Which model gave a night's stages, and how far to trust it."""

from sleepwarp.data.model import Model
from sleepwarp.data.results import Staging
from sleepwarp.data.words import stage_title
from sleepwarp.model.conditions import conditions_of
from sleepwarp.reports.html.page import facts, paragraph, table
from sleepwarp.reports.text.accuracy import accuracy_sentences
from sleepwarp.reports.text.evaluation_tables import span
from sleepwarp.reports.text.wording import KAPPA, card_rows, number
from sleepwarp.scoring.accuracy import Accuracy
from sleepwarp.scoring.model_notices import class_kappas


def about_model(model: Model, staging: Staging, accuracy: Accuracy | None) -> str:
    """The card's own figures are left out where the night has other signals, pace or stages."""
    if model.card is None:
        return paragraph(f"{model.name} is a bare blob, which does not say what it was trained on.")
    conditions = conditions_of(model)
    is_as_card = not conditions or bool(
        accuracy and accuracy.condition is conditions[0] and staging.classes == model.classes
    )
    rows = card_rows(model.card)
    if not is_as_card:
        here = " ".join(accuracy_sentences(model, staging, accuracy)) or "None for these signals."
        rows = [[name, here if name == "Validation" else text] for name, text in rows]
    parts = [
        paragraph(
            "These signals show sleep only roughly. Expect many epochs to differ from a sleep "
            "lab's scoring, and more so for people or sensors unlike those that the model learnt "
            "from. It can be confident and wrong."
        ),
        facts([["Name", model.name], *rows]),
    ]
    if figures := model.card.validation:
        interval = is_as_card and figures.get("kappa_interval")
        spread = f" This model's has a 95 % interval of {span(interval)}." if interval else ""
        parts.append(paragraph(KAPPA + spread))
    if is_as_card and len(kappas := class_kappas(model)) > 2:
        header = ["Stage", *map(stage_title, kappas)]
        parts.append(table([header, ["Kappa", *(number(one, ".2f") for one in kappas.values())]]))
    return "".join(parts)
