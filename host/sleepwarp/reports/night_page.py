"""A night's report.html."""

from html import escape

from sleepwarp.data.model import Model
from sleepwarp.data.night import Night
from sleepwarp.data.results import Staging
from sleepwarp.data.signals import in_words
from sleepwarp.evaluation.sleep_statistics import sleep_statistics
from sleepwarp.reports.charts import example_charts, night_charts
from sleepwarp.reports.page import page, section
from sleepwarp.reports.wording import NOT_MEDICAL, notices, sleep_figures


def night_page(night: Night, model: Model, staging: Staging) -> str:
    started = f"Started {night.start:%Y-%m-%d %H:%M %Z}".strip() + ". " if night.start else ""
    signals = in_words(signal.kind for signal in night.inputs(staging.features.qualities))
    figures = "".join(
        f'<tr><th scope="row">{name}</th><td class="value">{value}</td><td>{meaning}</td></tr>\n'
        for name, value, meaning in sleep_figures(sleep_statistics(staging))
    )
    examples = example_charts(night, staging)
    return page(
        f"Sleep report: {night.name}",
        f"{started}A model estimated these stages from {signals}. {NOT_MEDICAL}",
        notices(night, staging),
        section("The night", night_charts(night, staging))
        + section("Sleep statistics", f"<table>\n{figures}</table>")
        + (examples and section("The clearest 30 seconds of each stage", examples))
        + section("Model", _about_model(model)),
    )


def _about_model(model: Model) -> str:
    name = f"<b>{escape(model.name)}</b>"
    if (card := model.card) is None:
        return f"<p>{name} is a bare blob, which does not say what it was trained on.</p>"
    learnt = (
        f"{sum(card.class_epochs.values())} scored epochs from {card.nights} nights "
        f"of {card.subjects} people"
    )
    credit = f"<p>Training data: {escape(card.credit)}</p>" if card.credit else ""
    return (
        f"<p>{name} learnt from {escape(learnt)}. Such signals show sleep only roughly: expect "
        "many epochs to differ from a sleep lab's scoring, and more so for people or sensors "
        f"unlike those it learnt from.</p>{credit}"
    )
