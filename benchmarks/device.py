"""What each profile costs on the emulated Cortex-M4 and M0, and what it is worth in kappa."""

import sys
from dataclasses import replace

from benchmarks.recordings import STUDY, joined_night
from sleepwarp import run_hil
from sleepwarp.data.profiles import PROFILES
from sleepwarp.evaluation.cross_validation import cross_validate
from sleepwarp.learning.training import train_model
from sleepwarp.reports.hil import hil_lines
from sleepwarp.workflows.catalogue import load_recipe
from sleepwarp.workflows.studies import read_studies


def main() -> None:
    night = joined_night()
    for profile in PROFILES:
        recipe = replace(load_recipe("breathing"), profile=profile, scores_live=False)
        (nights,), _ = read_studies([STUDY], recipe, {}, None)
        print(f"== {profile}: pooled kappa {cross_validate(nights, recipe).pooled.kappa:.3f}")
        model = train_model(nights, replace(recipe, scores_live=profile != "paper"))
        for target in ("qemu-m4", "qemu-m0"):
            result = run_hil(night, target, model)
            print(*hil_lines(result), "", sep="\n", flush=True)
            if result.first_mismatch:
                sys.exit(result.first_mismatch)


if __name__ == "__main__":
    main()
