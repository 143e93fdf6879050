"""Results as CSV and JSON."""

import csv
import io
import json
import math
from collections.abc import Iterable, Sequence
from typing import Any

from sleepwarp.data.results import Breaths, FeatureRows, Staging


def to_json(document: dict[str, Any]) -> str:
    return json.dumps(document, indent=2, allow_nan=False) + "\n"


def to_csv(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([header, *rows])
    return text.getvalue()


def text_cell(text: str) -> str:
    """A user's text, such that a spreadsheet shows it and does not run it as a formula."""
    one_line = " ".join(text.splitlines())
    return "'" + one_line if one_line.lstrip().startswith(("=", "+", "-", "@")) else one_line


def probability_header(classes: Sequence[str]) -> list[str]:
    return [f"p_{name}" for name in classes]


def probability_cells(staging: Staging) -> list[list[str]]:
    """Six decimals tell any two of the core's Q15 values apart."""
    return [_cells(row, ".6f") for row in staging.probabilities.tolist()]


def epochs_csv(staging: Staging) -> str:
    epochs = zip(staging.start_s, staging.stages, probability_cells(staging), strict=True)
    return to_csv(
        ["start_s", "stage", *probability_header(staging.classes)],
        ([start_s, stage, *cells] for start_s, stage, cells in epochs),
    )


def features_csv(rows: FeatureRows) -> str:
    """Twelve digits hold any of the core's values exactly."""
    epochs = zip(rows.start_s, rows.values.tolist(), rows.resp_quality, strict=True)
    return to_csv(
        ["start_s", *rows.names, "resp_quality"],
        ([start_s, *_cells(values, ".12g"), quality] for start_s, values, quality in epochs),
    )


def breaths_csv(breaths: Breaths) -> str:
    pairs = zip(breaths.time_s, breaths.depth, strict=True)
    return to_csv(["time_s", "depth"], ([f"{at_s:.2f}", f"{depth:.5g}"] for at_s, depth in pairs))


def _cells(values: Iterable[float], spec: str) -> list[str]:
    return ["" if math.isnan(value) else format(value, spec) for value in values]
