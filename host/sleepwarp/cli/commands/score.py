from argparse import Namespace
from pathlib import Path

from sleepwarp.cli.console import show, tell
from sleepwarp.cli.reading import night_and_model
from sleepwarp.core.native import lib
from sleepwarp.data.model import Model
from sleepwarp.data.night import Night
from sleepwarp.data.results import Staging
from sleepwarp.errors import about
from sleepwarp.io.atomic import check_outputs
from sleepwarp.io.days.choice import parse_choice
from sleepwarp.io.edf.model_stages import is_stages_edf
from sleepwarp.reports.night_files import result_paths, write_results
from sleepwarp.reports.text.wording import (
    columns,
    reference_sentence,
    sleep_figures,
    verdict_sentence,
)
from sleepwarp.scoring.staging import BASELINE_FILE, score
from sleepwarp.scoring.statistics import agreement_with_reference, sleep_statistics


def run(arguments: Namespace) -> None:
    # A pattern such as *.edf also finds what an earlier run wrote beside the recording.
    arguments.files = [one for one in arguments.files if not is_stages_edf(one)] or arguments.files
    folder = arguments.out or _default_folder(arguments)
    check_outputs(result_paths(folder, arguments.live), [*arguments.files, arguments.model or ""])
    previous = _read_baseline(arguments.previous) if arguments.previous else None
    night, model = night_and_model(arguments)
    lights = {"lights_off": arguments.lights_off, "lights_on": arguments.lights_on}
    report(
        night, model, score(night, model, live=arguments.live, previous=previous, **lights), folder
    )


def _default_folder(arguments: Namespace) -> Path:
    night = "" if arguments.night is None else f"-night-{parse_choice(arguments.night).which}"
    return Path(f"{arguments.files[0].stem}{night}-scored")


def _read_baseline(path: Path) -> bytes:
    path = path / BASELINE_FILE if path.is_dir() else path
    with about(path), path.open("rb") as file:
        return file.read(lib.SLW_BASELINE_MAX_BYTES + 1)


def report(night: Night, model: Model, staging: Staging, folder: Path) -> None:
    write_results(night, model, staging, folder)
    figures = sleep_figures(sleep_statistics(staging))
    agreement = None if night.simulated else agreement_with_reference(night, staging)
    show(
        verdict_sentence(staging),
        *staging.notices,
        *columns([[name, value] for name, value, _ in figures]),
        *([reference_sentence(agreement)] if agreement else []),
    )
    tell(f"wrote {', '.join(map(str, result_paths(folder, staging.live)))}")
