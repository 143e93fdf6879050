"""An evaluation as JSON, as CSV and as text."""

from dataclasses import asdict
from typing import Any

from sleepwarp.data.stages import NO_CLASS
from sleepwarp.evaluation.results import Comparison, Evaluation, Prediction
from sleepwarp.io.writing import text_cell, to_csv
from sleepwarp.reports.text import evaluation_tables as tables
from sleepwarp.reports.text.night_tables import cells, probability_cells, probability_header
from sleepwarp.reports.text.wording import agreement_lines, columns, confusion_rows, number
from sleepwarp.version import __version__


def evaluation_document(
    evaluation: Evaluation, comparison: Comparison | None = None
) -> dict[str, Any]:
    e = evaluation
    return {
        "format": "sleepwarp-evaluation",
        "version": 1,
        "sleepwarp": __version__,
        "recipe": e.recipe,
        "validation": e.validation,
        "classes": e.classes,
        "left_out": e.left_out,
        "nights_left_out": list(map(asdict, e.nights_left_out)),
        "notices": tables.cautions(e),
        "pooled": asdict(e.pooled) | {"kappa_interval": e.kappa_interval, "intervals": e.intervals},
        "subjects": {name: asdict(metrics) for name, metrics in e.subjects.items()},
        "subject_kappa": asdict(e.subject_kappa),
        "float_agreement": asdict(e.agreement),
        "live": e.live,
        "calibration": e.calibration and asdict(e.calibration),
        "deep_forecast": e.forecast and asdict(e.forecast),
        "comparison": comparison and asdict(comparison),
        "sleep_statistics": {name: asdict(one) for name, one in e.sleep_statistics.items()},
        "features": {name: asdict(power) for name, power in e.features.items()},
        "selection": e.stability and asdict(e.stability),
        "folds": list(map(asdict, e.folds)),
        "learning_curve": list(map(asdict, e.learning_curve)),
        "pr_curves": {
            name: {"recall": [a for a, _ in points], "precision": [b for _, b in points]}
            for name, points in e.pr_curves.items()
        },
    }


def predictions_csv(evaluation: Evaluation) -> str:
    """One row for each epoch that the reference scores."""
    classes = evaluation.classes
    header = ["subject", "night", "start_s", "reference", "stage", *probability_header(classes)]
    if evaluation.predictions[0].predictive is not None:
        header.append(f"predictive_{classes[0]}")
    return to_csv(header, (row for one in evaluation.predictions for row in _prediction_rows(one)))


def _prediction_rows(p: Prediction) -> list[list[object]]:
    chances = probability_cells(p.staging)
    if p.predictive is not None:
        chances = [
            [*row, last] for row, last in zip(chances, cells(p.predictive, ".6f"), strict=True)
        ]
    return [
        [text_cell(p.subject), text_cell(p.night), start_s, p.staging.classes[truth], stage, *rest]
        for start_s, truth, stage, rest in zip(
            p.staging.start_s, p.truth, p.staging.stages, chances, strict=True
        )
        if truth != NO_CLASS
    ]


def evaluation_lines(evaluation: Evaluation, comparison: Comparison | None = None) -> list[str]:
    e = evaluation
    curve = [
        [str(point.subjects), number(point.training_kappa, ".3f"), number(point.test_kappa, ".3f")]
        for point in e.learning_curve
    ]
    selection = []
    if e.stability:
        counts = ", ".join(f"{name} {count}" for name, count in e.stability.times_selected.items())
        selection = [tables.stability_sentence(e.stability), f"Times selected: {counts}"]
    blocks = [
        [tables.headline(e), *tables.cautions(e)],
        columns(tables.subject_rows(e)),
        columns(confusion_rows(e.pooled, e.classes)),
        columns(tables.class_rows(e)),
        columns(tables.statistics_rows(e)) if e.sleep_statistics else [],
        columns([["training subjects", "their kappa", "others' kappa"], *curve]) if curve else [],
        tables.probability_lines(e),
        [*selection, *tables.choice_lines(e)],
        agreement_lines(e.agreement, "the held-out nights"),
        [tables.comparison_sentence(comparison)] if comparison else [],
    ]
    return [line for block in blocks if block for line in ["", *block]][1:]
