"""`train` and `evaluate` as whole processes on simulated nights: cores, Dask, the cache, growth."""

import sys
import time
from argparse import ArgumentParser
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.simulated_cohort import study_of, write_cohort
from benchmarks.timing import Cost, conclude, rival, run_sleepwarp
from sleepwarp.study.cache_keys import SETTLED_S
from sleepwarp.study.parallel.threads import usable_cores

FOLDS, MOST_GROWTH = 4, 13


class Runs:
    """However it is run, a command must give the same bytes on the same nights."""

    def __init__(self, folder: Path, recipe: str) -> None:
        self._folder, self._recipe = folder, recipe
        self._results: dict[tuple[str, int], str] = {}

    def __call__(self, command: str, nights: int, cache: str, how: str, *flags: object) -> Cost:
        study, model = study_of(self._folder, nights), self._folder / "model.json"
        own = ("--out", model) if command == "train" else ("--json", "--folds", FOLDS)
        arguments = command, study, "--recipe", self._recipe, *own, *flags
        cost, printed = run_sleepwarp(*arguments, cache=self._folder / cache)
        print(f"{command:8} {nights:5} nights, {how:18} {cost}", flush=True)
        result = model.read_text() if command == "train" else printed
        if self._results.setdefault((command, nights), result) != result:
            sys.exit("that gave another result")
        return cost


def on_a_cluster(run: Runs, nights: int) -> None:
    if distributed := rival("distributed"):
        size = {"n_workers": usable_cores(), "threads_per_worker": 1}
        with distributed.LocalCluster(host="127.0.0.1", dashboard_address=None, **size) as cluster:
            for command in ("train", "evaluate"):
                run(
                    command,
                    nights,
                    "dask",
                    "Dask's client",
                    "--scheduler",
                    cluster.scheduler_address,
                )


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--nights", type=int, default=1000)
    parser.add_argument("--recipe", default="breathing")
    arguments = parser.parse_args()
    many, few, cores = arguments.nights, arguments.nights // 10, usable_cores()
    print(f"simulated 8-hour nights, recipe {arguments.recipe}, {FOLDS} folds, {cores} cores")
    with TemporaryDirectory() as folder:
        write_cohort(Path(folder), many)
        time.sleep(SETTLED_S)
        run = Runs(Path(folder), arguments.recipe)
        alone = run("train", few, "alone", "one job", "--jobs", 1)
        small = [run("train", few, "few", "all cores")]
        resumed = run("train", few, "few", "from the cache")
        folds_alone = run("evaluate", few, "few", "cached, one job", "--jobs", 1)
        small.append(run("evaluate", few, "few", "cached, all cores"))
        on_a_cluster(run, few)
        large = [
            run("train", many, "many", "all cores"),
            run("evaluate", many, "many", "cached, all cores"),
        ]
    for what, before, after in (
        ("train on all cores", alone, small[0]),
        ("evaluate on all cores", folds_alone, small[1]),
        ("train from the cache", small[0], resumed),
    ):
        print(f"{what}: {before.wall_s / after.wall_s:.1f} times as fast, the same result")
    misses = {}
    for command, a, b in zip(("train", "evaluate"), small, large, strict=True):
        cpu, memory = b.cpu_s / a.cpu_s, b.peak_mb / a.peak_mb
        print(f"{command}, ten times the nights: {cpu:.1f} times the CPU, {memory:.1f} the memory")
        misses[f"linear growth of {command}"] = max(cpu, memory) > MOST_GROWTH
    conclude(misses)


if __name__ == "__main__":
    main()
