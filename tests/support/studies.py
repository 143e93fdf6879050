"""Simulated studies and small recipes on disk."""

import json

from sleepwarp import simulate_night
from sleepwarp.data.features import FEATURES
from sleepwarp.files.edf import simulated_edf


def write_stages(path, labels):
    path.write_text("start_s,stage\n" + "".join(f"{30 * i},{s}\n" for i, s in enumerate(labels)))


def write_study(folder, subjects):
    rows = ["subject,night,file"]
    for number in range(subjects):
        night = simulate_night(hours=2, seed=100 + number)
        (folder / f"s{number}.edf").write_bytes(simulated_edf(night))
        write_stages(folder / f"s{number}.csv", night.hypnogram.labels)
        rows += [f"s{number},1,s{number}.{suffix}" for suffix in ("edf", "csv")]
    (folder / "study.csv").write_text("\n".join(rows) + "\n")
    return folder / "study.csv"


def write_recipe(folder, **settings):
    """In a keyword, __ stands for a dot."""
    settings = {"classes": ["wake", "sleep"], "features": list(FEATURES)} | settings
    lines = [f"{key.replace('__', '.')} = {json.dumps(value)}\n" for key, value in settings.items()]
    (folder / "recipe.toml").write_text("".join(lines))
    return folder / "recipe.toml"
