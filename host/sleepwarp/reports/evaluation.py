"""An evaluation as JSON, as CSV and as text."""

from dataclasses import asdict
from typing import Any

from sleepwarp import __version__
from sleepwarp.data.stages import NO_CLASS
from sleepwarp.evaluation.cross_validation import Evaluation
from sleepwarp.evaluation.metrics import Metrics
from sleepwarp.reports.tables import probability_cells, probability_header, text_cell, to_csv
from sleepwarp.reports.wording import agreement_lines, columns, number


def evaluation_document(evaluation: Evaluation) -> dict[str, Any]:
    return {
        "format": "sleepwarp-evaluation",
        "version": 1,
        "sleepwarp": __version__,
        "recipe": evaluation.recipe,
        "validation": "leave-one-subject-out",
        "classes": evaluation.classes,
        "pooled": asdict(evaluation.pooled) | {"kappa_interval": evaluation.kappa_interval},
        "subjects": {name: asdict(metrics) for name, metrics in evaluation.subjects.items()},
        "float_agreement": asdict(evaluation.agreement),
    }


def predictions_csv(evaluation: Evaluation) -> str:
    """One row for each epoch that the reference scores."""
    classes = evaluation.classes
    rows = [
        [text_cell(p.subject), text_cell(p.night), start_s, classes[truth], stage, *cells]
        for p in evaluation.predictions
        for start_s, truth, stage, cells in zip(
            p.staging.start_s, p.truth, p.staging.stages, probability_cells(p.staging), strict=True
        )
        if truth != NO_CLASS
    ]
    header = ["subject", "night", "start_s", "reference", "stage", *probability_header(classes)]
    return to_csv(header, rows)


def evaluation_lines(evaluation: Evaluation) -> list[str]:
    pooled, classes = evaluation.pooled, evaluation.classes
    headline = f"Pooled kappa {number(pooled.kappa, '.3f')}"
    if interval := evaluation.kappa_interval:
        headline += f" (95 % interval over subjects: {interval[0]:.2f} to {interval[1]:.2f})"
    subjects = [_subject_row(*item) for item in [*evaluation.subjects.items(), ("(all)", pooled)]]
    matrix = [
        [
            name,
            *map(str, row),
            *(number(x[name], ".2f") for x in (pooled.sensitivity, pooled.precision)),
        ]
        for name, row in zip(classes, pooled.confusion, strict=True)
    ]
    return [
        f"{headline}, leaving one subject out, through the fixed-point core.",
        "",
        *columns([["subject", "epochs", "kappa", "accuracy"], *subjects]),
        "",
        *columns(
            [["reference \\ model", *classes, "unscored", "sensitivity", "precision"], *matrix]
        ),
        "",
        *agreement_lines(evaluation.agreement, "the held-out nights"),
    ]


def _subject_row(name: str, metrics: Metrics) -> list[str]:
    return [
        name,
        str(metrics.epochs),
        number(metrics.kappa, ".3f"),
        number(metrics.accuracy, ".3f"),
    ]
