"""Each shipped recipe on unseen subjects, final and live."""

from benchmarks.recordings import study_file
from sleepwarp import Evaluation, evaluate
from sleepwarp.reports.text.evaluation_tables import span
from sleepwarp.reports.text.wording import number

# The study to test on, then those that are only learnt from, as in models.mk.
STUDIES = {
    "wrist": ["wrist"],
    "activity": ["wrist"],
    "heart": ["slpdb-beats"],
    "breathing": ["slpdb-breathing"],
    "respiratory": ["slpdb-breathing"],
    "microbit": ["slpdb-breathing"],
    "cardiorespiratory": ["slpdb-breathing", "slpdb-beats"],
    "oximetry": ["ucddb-oximetry", "wrist", "slpdb-beats"],
}


def measure(recipe: str, live: bool = False) -> Evaluation:
    study, *also = map(study_file, STUDIES[recipe])
    return evaluate(study, recipe, also=also, live=live)


def calibration_error(found: Evaluation) -> str:
    return f"calibration error {found.calibration.error:.3f}" if found.calibration else ""


def main() -> None:
    for recipe in STUDIES:
        for live in (False, True):
            found = measure(recipe, live)
            print(
                f"{recipe}, {'live' if live else 'final'}:",
                f"kappa {found.pooled.kappa:.3f} ({span(found.kappa_interval)}),",
                *(f"{name} {number(k, '.3f')}," for name, k in found.pooled.class_kappa.items()),
                f"{found.pooled.unscored} of {found.pooled.epochs} unscored,",
                calibration_error(found),
            )
            if found.forecast:
                print("   ", found.forecast)


if __name__ == "__main__":
    main()
