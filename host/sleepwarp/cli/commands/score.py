from argparse import Namespace
from pathlib import Path

from sleepwarp.cli.console import show, tell
from sleepwarp.cli.parser import channels_of
from sleepwarp.data.features import signals_of
from sleepwarp.data.model import Model
from sleepwarp.data.night import Night
from sleepwarp.evaluation.sleep_statistics import sleep_statistics
from sleepwarp.files.atomic import check_outputs
from sleepwarp.files.night import read_night
from sleepwarp.reports.wording import columns, notices, sleep_figures
from sleepwarp.workflows.catalogue import DEFAULT_MODEL, load_model
from sleepwarp.workflows.scoring import result_paths, score, write_results


def run(arguments: Namespace) -> None:
    folder = arguments.out or Path(f"{arguments.files[0].stem}-scored")
    check_outputs(result_paths(folder), [*arguments.files, arguments.model or ""])
    score_and_report(*night_and_model(arguments), folder)


def night_and_model(arguments: Namespace) -> tuple[Night, Model]:
    model = load_model(DEFAULT_MODEL if arguments.model is None else arguments.model)
    signals = signals_of(model.features)
    night = read_night(*arguments.files, channels=channels_of(arguments), signals=signals)
    if arguments.model is None:
        tell(f"using the shipped model {model.name!r}")
    return night, model


def score_and_report(night: Night, model: Model, folder: Path) -> None:
    staging = score(night, model)
    write_results(night, model, staging, folder)
    statistics = sleep_statistics(staging)
    show(
        *notices(night, staging),
        *columns([[name, value] for name, value, _ in sleep_figures(statistics)]),
    )
    tell(f"wrote {', '.join(map(str, result_paths(folder)))}")
