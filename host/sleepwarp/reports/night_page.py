"""report.html: one page that needs no other file, no script and no network."""

from html import escape
from pathlib import Path

from sleepwarp import __version__
from sleepwarp.data.model import Model
from sleepwarp.data.night import Night
from sleepwarp.data.results import Staging
from sleepwarp.evaluation.sleep_statistics import sleep_statistics
from sleepwarp.reports.charts import example_charts, night_charts
from sleepwarp.reports.wording import NOT_MEDICAL, notices, sleep_figures


def night_page(night: Night, model: Model, staging: Staging) -> str:
    statistics = sleep_statistics(staging)
    style = Path(__file__).with_name("page.css").read_text(encoding="utf-8")
    started = f"Started {night.start:%Y-%m-%d %H:%M %Z}".strip() + ". " if night.start else ""
    cautions = "".join(f'<p class="notice">{text}</p>' for text in notices(night, staging))
    figures = "".join(
        f'<tr><th scope="row">{name}</th><td class="value">{value}</td><td>{meaning}</td></tr>\n'
        for name, value, meaning in sleep_figures(statistics)
    )
    if examples := example_charts(night, staging):
        examples = f"<section><h2>The clearest 30 seconds of each stage</h2>\n{examples}</section>"
    return f"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Sleep report: {escape(night.name)}</title>
<style>
{style}</style>
</head>
<body>
<h1>Sleep report: {escape(night.name)}</h1>
<p>{started}A model estimated these stages from breathing. {NOT_MEDICAL}</p>
{cautions}
<section><h2>The night</h2>
{night_charts(night, staging)}</section>
<section><h2>Sleep statistics</h2>
<table>
{figures}</table></section>
{examples}
<section><h2>Model</h2>
{_about_model(model)}</section>
<footer>Made by sleepwarp {__version__}.</footer>
</body>
</html>
"""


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
        f"<p>{name} learnt from {escape(learnt)}. Breathing shows sleep only roughly: expect many "
        "epochs to differ from a sleep lab's scoring, and more so for people or sensors unlike "
        f"those it learnt from.</p>{credit}"
    )
