"""Peak memory of training a network on a large simulated study, as a whole process."""

from argparse import ArgumentParser
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.timing import conclude, run_sleepwarp
from sleepwarp import simulate_night
from sleepwarp.data.stages import EPOCH_S
from sleepwarp.model.catalogue import locate_recipe

MOST_MB = 4000
_HOURS, _SOURCES = 8, 8


def write_cohort(folder: Path, count: int) -> Path:
    """Nights of beats and counts. Each is one of a few, shifted and scaled so that none repeats."""
    sources = [
        simulate_night(_HOURS, seed, kinds=("beats", "activity")) for seed in range(_SOURCES)
    ]
    starts_s, rows = EPOCH_S * np.arange(_HOURS * 120), ["subject,night,file"]
    for number in range(count):
        night, random = sources[number % _SOURCES], np.random.default_rng(number)
        beats_s = night.signal("beats").values + 0.04 * (number // _SOURCES)
        counts = night.signal("activity").values.reshape(len(starts_s), -1).sum(axis=1)
        counts = np.rint(counts * random.uniform(0.5, 2, len(counts)))
        stages = night.labelled_stages(len(starts_s))
        files = {
            "beats": ["beat_time_s", *map("{:.3f}".format, beats_s.tolist())],
            "counts": ["time_s,activity_counts", *map("{},{:.0f}".format, starts_s, counts)],
            "stages": ["start_s,stage", *map("{},{}".format, starts_s, stages)],
        }
        for name, lines in files.items():
            (folder / f"{number}.{name}.csv").write_text("\n".join(lines) + "\n")
            rows.append(f"s{number},1,{number}.{name}.csv")
    (study := folder / "study.csv").write_text("\n".join(rows) + "\n")
    return study


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--nights", type=int, default=2000)
    parser.add_argument("--steps", type=int, default=400, help="0 for as many as the recipe takes")
    parser.add_argument("--intervals", type=int, nargs="*", default=[60], metavar="SECONDS")
    arguments = parser.parse_args()
    with TemporaryDirectory() as name:
        folder = Path(name)
        study, recipe = write_cohort(folder, arguments.nights), folder / "recipe.toml"
        recipe.write_text(
            locate_recipe("cardiac")[0].read_text()
            + f"[variants.timed]\nnetwork.steps = {arguments.steps}\ncopies.label_from_s = 0\n"
            + f"copies.reading_intervals_s = {arguments.intervals}\n"
        )
        flags = "--recipe", f"{recipe}:timed", "--out", folder / "model.json", "--jobs", 1
        cost, _ = run_sleepwarp("train", study, *flags, cache=folder / "cache")
    print(f"train, {arguments.nights} simulated {_HOURS}-hour nights: {cost}")
    conclude({"it takes over 4 GB": cost.peak_mb > MOST_MB})


if __name__ == "__main__":
    main()
