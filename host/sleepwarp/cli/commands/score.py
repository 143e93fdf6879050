from argparse import Namespace
from pathlib import Path

from sleepwarp.cli.console import show, tell
from sleepwarp.cli.reading import night_and_model, nights_and_models
from sleepwarp.cli.results_folder import make_room
from sleepwarp.core.native import lib
from sleepwarp.data.model import Model
from sleepwarp.data.night import Night
from sleepwarp.data.results import Staging
from sleepwarp.errors import SleepwarpError, about, warn
from sleepwarp.io.atomic import check_outputs, write_files
from sleepwarp.io.days.choice import ALL_NIGHTS, parse_choice
from sleepwarp.io.edf.model_stages import is_stages_edf
from sleepwarp.reports.night_files import result_paths, write_results
from sleepwarp.reports.text.accuracy import ERRORS_KEY, accuracy_sentences
from sleepwarp.reports.text.rest_periods import (
    ScoredNight,
    nights_csv,
    nights_table,
    periods_table,
    scored_night,
)
from sleepwarp.reports.text.wording import (
    columns,
    reference_sentence,
    sleep_figures,
    verdict_sentence,
)
from sleepwarp.scoring.accuracy import accuracy_for
from sleepwarp.scoring.staging import BASELINE_FILE, score
from sleepwarp.scoring.statistics import agreement_with_reference, sleep_statistics

_NIGHTS_FILE = "nights.csv"


def run(arguments: Namespace) -> None:
    # A pattern such as *.edf also finds what an earlier run wrote beside the recording.
    arguments.files = [one for one in arguments.files if not is_stages_edf(one)] or arguments.files
    folder = arguments.out or _default_folder(arguments)
    is_all = arguments.night is not None and parse_choice(arguments.night).which == ALL_NIGHTS
    outputs = [folder / _NIGHTS_FILE] if is_all else result_paths(folder, arguments.live)
    check_outputs(outputs, _inputs(arguments))
    previous = _read_baseline(arguments.previous) if arguments.previous else None
    if is_all:
        _score_all(arguments, previous, folder)
    else:
        night, model = night_and_model(arguments)
        staging = _score(arguments, night, model, previous)
        if arguments.out is None:
            make_room(folder, arguments.files)
        report(night, model, staging, folder)


def _inputs(arguments: Namespace) -> list[str | Path]:
    return [*arguments.files, arguments.model or ""]


def _score(arguments: Namespace, night: Night, model: Model, previous: bytes | None) -> Staging:
    lights = {"lights_off": arguments.lights_off, "lights_on": arguments.lights_on}
    return score(
        night, model, stages=arguments.stages, live=arguments.live, previous=previous, **lights
    )


def _score_all(arguments: Namespace, previous: bytes | None, folder: Path) -> None:
    """Each night is written as it is done. Live, it starts from the baseline of the one before."""
    done: list[ScoredNight] = []
    failures = {}
    for day, night, model in nights_and_models(arguments):
        own = folder / f"night-{day.number}"
        check_outputs(result_paths(own, arguments.live), _inputs(arguments))
        try:
            staging = _score(arguments, night, model, previous)
        except SleepwarpError as error:
            failures[day] = error
            continue
        if arguments.out is None and not done:
            make_room(folder, arguments.files)
        write_results(night, model, staging, own)
        done.append(scored_night(day.number, night, model.name, staging))
        previous = staging.baseline
    if not done:
        advice = "no night was found; give the times, as in --night 'all 22:30-07:00'"
        raise next(iter(failures.values()), SleepwarpError(f"{arguments.files[0]}: {advice}"))
    for day, failure in failures.items():
        warn(f"leaving out {day}: {failure}")
    write_files({folder / _NIGHTS_FILE: nights_csv(done)})
    show(*columns(nights_table(done)))
    tell(f"wrote {folder / _NIGHTS_FILE}, and a folder for each night beside it")


def _default_folder(arguments: Namespace) -> Path:
    night = "" if arguments.night is None else f"-night-{parse_choice(arguments.night).which}"
    return Path(f"{arguments.files[0].stem}{night}-scored")


def _read_baseline(path: Path) -> bytes:
    path = path / BASELINE_FILE if path.is_dir() else path
    with about(path), path.open("rb") as file:
        return file.read(lib.SLW_BASELINE_MAX_BYTES + 1)


def report(night: Night, model: Model, staging: Staging, folder: Path) -> None:
    write_results(night, model, staging, folder)
    is_usable = staging.verdict != "unusable"
    accuracy = accuracy_for(night, model, staging) if is_usable else None
    figures = sleep_figures(sleep_statistics(staging), accuracy)
    agreement = None if night.simulated else agreement_with_reference(night, staging)
    show(
        verdict_sentence(staging),
        *staging.notices,
        *columns([[one.name, one.value, one.error] for one in figures]),
        *(accuracy_sentences(model, staging, accuracy) if is_usable else []),
        *[ERRORS_KEY] * any(one.error for one in figures),
        *([reference_sentence(agreement, night.hypnogram)] if agreement else []),
        *(["", *columns(periods_table(night, staging))] if len(staging.rest_periods) > 1 else []),
    )
    tell(f"wrote {', '.join(map(str, result_paths(folder, staging.live)))}")
