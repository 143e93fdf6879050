"""The confusion matrix, for a page."""

from collections.abc import Sequence

from sleepwarp.data.words import stage_title
from sleepwarp.reports.html.page import remark
from sleepwarp.scoring.metrics import Metrics

_DARKEST = 0.45  # opacity of a cell that holds its whole row, under which text stays legible


def confusion_table(metrics: Metrics, classes: Sequence[str]) -> str:
    columns = [*map(stage_title, classes), *["None"] * bool(metrics.unscored)]
    titles = "".join(f'<th scope="col">{name}</th>' for name in columns)
    rows = "".join(
        f'<tr><th scope="row">{name}</th>'
        + "".join(_cell(count, sum(row)) for count in row[: len(columns)])
        + "</tr>\n"
        for name, row in zip(columns, metrics.confusion, strict=False)
    )
    return (
        f'<div class="figures"><table class="matrix">'
        f"<tr><td></td>{titles}</tr>\n{rows}</table></div>"
    ) + remark(
        "Counts of 30-s epochs. Each row is a stage of the reference, and each column the stage "
        "that the model gave. The darker a cell, the more of its row it holds."
    )


def _cell(count: int, of: int) -> str:
    return f'<td style="background:rgb(0 114 178/{_DARKEST * count / (of or 1):.2f})">{count}</td>'
