"""A night's epochs, features, beats and breaths as CSV."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from sleepwarp.data.results import Beats, Breaths, FeatureRows, Staging
from sleepwarp.io.writing import to_csv


def probability_header(classes: Sequence[str]) -> list[str]:
    return [f"p_{name}" for name in classes]


def probability_cells(staging: Staging) -> list[list[str]]:
    """Six decimals tell any two of the core's Q15 values apart."""
    return [cells(row, ".6f") for row in staging.probabilities.tolist()]


def epochs_csv(staging: Staging) -> str:
    header = ["start_s", "stage", *probability_header(staging.classes)]
    epochs = zip(staging.start_s, staging.stages, probability_cells(staging), strict=True)
    rows = [[start_s, stage, *chances] for start_s, stage, chances in epochs]
    if staging.deep_forecast is not None:
        header.append("deep_forecast")
        rows = [
            [*row, last]
            for row, last in zip(rows, cells(staging.deep_forecast, ".6f"), strict=True)
        ]
    if staging.states is not None:
        header.append("state")
        rows = [[*row, state] for row, state in zip(rows, staging.states, strict=True)]
    return to_csv(header, rows)


def features_csv(rows: FeatureRows) -> str:
    """Seventeen digits hold any of the core's values exactly."""
    header = ["start_s", *rows.names, *(f"{signal}_quality" for signal in rows.qualities)]
    epochs = zip(rows.start_s, rows.values.tolist(), *rows.qualities.values(), strict=True)
    table = [header, *([at, *cells(values, ".17g"), *rest] for at, values, *rest in epochs)]
    if "resp_crest" in rows.names:  # scripts may count on the first 16 columns
        moved, place = header.index("resp_quality"), header.index("resp_crest") + 1
        for row in table:
            row.insert(place, row.pop(moved))
    return to_csv(table[0], table[1:])


def beats_csv(beats: Beats) -> str:
    intervals_ms = cells(1000 * np.diff(beats.time_s, prepend=np.nan), ".0f")
    return to_csv(["time_s", "rr_ms"], zip(cells(beats.time_s, ".3f"), intervals_ms, strict=True))


def breaths_csv(breaths: Breaths) -> str:
    pairs = zip(breaths.time_s, breaths.depth, strict=True)
    return to_csv(["time_s", "depth"], ([f"{at_s:.2f}", f"{depth:.5g}"] for at_s, depth in pairs))


def cells(values: Iterable[float], spec: str) -> list[str]:
    return ["" if math.isnan(value) else format(value, spec) for value in values]
