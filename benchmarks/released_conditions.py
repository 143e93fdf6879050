"""Measures the models of 0.1.0 for each set of signals and pace of readings.

Their cards hold one figure each. This writes the rest to model/released_conditions.json, from the
same folds. Each fold trains on the nights as recorded, as the shipped model did.
"""

import json
import sys
from dataclasses import replace
from itertools import chain
from typing import Any

from benchmarks.models import STUDIES
from benchmarks.recordings import study_file
from sleepwarp import load_model
from sleepwarp.data.features import signals_of
from sleepwarp.errors import silenced
from sleepwarp.evaluation.conditions import measure_conditions
from sleepwarp.evaluation.evaluate import read_cohorts
from sleepwarp.evaluation.splits import subject_folds
from sleepwarp.model.catalogue import load_recipe
from sleepwarp.model.released import CONDITIONS_FILE, RELEASED
from sleepwarp.study.parallel.choice import open_pool

_INTERVALS_S = {"wrist": (60, 120, 300, 600), "heart": (60, 300), "oximetry": (60, 300)}


def measure(name: str) -> list[dict[str, Any]]:
    study, *also = map(study_file, STUDIES[name])
    thinning = replace(load_recipe(name), reading_intervals_s=_INTERVALS_S.get(name, ()))
    with open_pool(1, None) as pool, silenced():
        (((own, *others), recipe),) = read_cohorts([study], also, [thinning], None, None, pool)
        recipe = replace(
            recipe, reading_intervals_s=(), optional_signals=tuple(signals_of(recipe.features))
        )
        splits = [one.joined_by(list(chain(*others))) for one in subject_folds(own, recipe.folds)]
        found = measure_conditions(splits, recipe, STUDIES[name], pool)
    card = load_model(name).card
    assert card
    assert card.validation
    if abs(found["kappa"] - card.validation["kappa"]) > 0.005:
        sys.exit(f"{name}: kappa is {found['kappa']:.3f}, which is not its card's")
    distinct: dict[object, dict[str, Any]] = {}
    for one in filter(_can_occur, found["conditions"]):
        distinct.setdefault((*one["signals"], one["readings"], one["reading_interval_s"]), one)
    return list(distinct.values())


def _can_occur(condition: dict[str, Any]) -> bool:
    """Only a heart rate is thinned, and beats always give one."""
    signals = condition["signals"]
    is_recorded = condition["readings"] == "recorded"
    return "heart_rate" in signals or (is_recorded and bool(signals) and "beats" not in signals)


def main() -> None:
    for name in sys.argv[1:] or [name for name in RELEASED if name in STUDIES]:
        conditions = measure(name)
        for one in conditions:
            stages = one["final"]["stages"]
            how = one["signals"], one["readings"], one["reading_interval_s"]
            print(name, *how, stages[max(stages)], flush=True)
        known = json.loads(CONDITIONS_FILE.read_text()) | {name: conditions}
        entries = (
            f'"{model}": [\n' + ",\n".join(json.dumps(one, separators=(",", ":")) for one in own)
            for model, own in sorted(known.items())
        )
        CONDITIONS_FILE.write_text("{\n" + "\n],\n".join(entries) + "\n]\n}\n")


if __name__ == "__main__":
    main()
