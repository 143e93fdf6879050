"""Simulated studies and small recipes on disk."""

import json
from pathlib import Path

import numpy as np

from sleepwarp import simulate_night
from sleepwarp.io.edf.simulated import simulated_edf
from sleepwarp.model.catalogue import load_recipe
from sleepwarp.study.cohorts import read_studies

KINDS = ("resp", "beats", "spo2", "activity")
FEATURES = load_recipe(Path(__file__).parents[1] / "released" / "recipe-1.toml").features


def write_stages(path, labels):
    path.write_text("start_s,stage\n" + "".join(f"{30 * i},{s}\n" for i, s in enumerate(labels)))


def write_table(path, **columns):
    rows = np.column_stack(list(columns.values()))
    np.savetxt(path, rows, "%.10g", ",", header=",".join(columns), comments="")
    return path


def write_study(folder, subjects, kinds=("resp",), first=0):
    """The kinds are breathing alone, or KINDS."""
    rows = ["subject,night,file"]
    for number in range(first, first + subjects):
        night, name = simulate_night(hours=2, seed=100 + number, kinds=kinds), f"s{number}"
        (folder / f"{name}.edf").write_bytes(simulated_edf(night))
        write_stages(folder / f"{name}.csv", night.hypnogram.labels)
        suffixes = ["edf", "csv"]
        if "beats" in kinds:
            write_table(folder / f"{name}.beats", beat_time_s=night.signal("beats").values)
            slow = {kind: night.signal(kind).values for kind in ("spo2", "activity")}
            write_table(folder / f"{name}.slow", time_s=np.arange(7200), **slow)
            suffixes += ["beats", "slow"]
        rows += [f"{name},1,{name}.{suffix}" for suffix in suffixes]
    (folder / "study.csv").write_text("\n".join(rows) + "\n")
    return folder / "study.csv"


def write_recipe(folder, **settings):
    """In a keyword, __ stands for a dot."""
    default = {"classes": ["wake", "sleep"], "features": FEATURES}
    lines = [f"{k.replace('__', '.')} = {json.dumps(v)}\n" for k, v in (default | settings).items()]
    (folder / "recipe.toml").write_text("".join(lines))
    return folder / "recipe.toml"


def labelled_nights(study, recipe):
    """And the recipe, less what the study lacks."""
    (nights,), recipe = read_studies([study], load_recipe(recipe), {}, None)
    return nights, recipe
