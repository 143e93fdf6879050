"""Writes the files of a scored night."""

import os
from pathlib import Path

from sleepwarp.arguments import check_types
from sleepwarp.data.model import Model
from sleepwarp.data.night import Night
from sleepwarp.data.results import Staging
from sleepwarp.errors import SleepwarpError, warn
from sleepwarp.io.atomic import write_files
from sleepwarp.io.edf.model_stages import EDF_FILE, YASA_FILE, stages_edf, yasa_json
from sleepwarp.io.night_source import NightSource, night_from
from sleepwarp.io.writing import to_json
from sleepwarp.model.catalogue import SHIPPED_MODELS, ModelSource
from sleepwarp.model.choice import can_give
from sleepwarp.reports.html.night_page import night_page
from sleepwarp.reports.text.night_tables import epochs_csv
from sleepwarp.reports.text.summary import night_summary
from sleepwarp.scoring.choice import with_model
from sleepwarp.scoring.staging import BASELINE_FILE


@check_types
def write_results(
    night: NightSource, model: ModelSource, staging: Staging, folder: str | os.PathLike[str]
) -> None:
    """Write the report, tables and exports of a scored night.

    They are ``report.html``, ``epochs.csv``, ``summary.json`` and, if live, ``baseline.bin``. For
    other tools, the stages also go into ``model-stages.edf`` and ``model-stages.json``.

    Parameters
    ----------
    night : Night, path or sequence of path
        The night that was scored, or its files for `read_night`.
    model : Model, str or path
        The model that scored it, as `score` takes it.
    staging : Staging
        From `score`.
    folder : path
        Where to write. It is created if need be.

    Raises
    ------
    SleepwarpError
        If the stages are from another model, or a file cannot be read or written.

    Examples
    --------
    >>> from pathlib import Path
    >>> staging = sleepwarp.score("night.edf", "breathing")
    >>> sleepwarp.write_results("night.edf", "breathing", staging, "out")
    >>> Path("out/report.html").exists()
    True
    """
    night, model = with_model(night_from(night), model, len(staging.classes))
    if not _is_from(staging, model):
        raise SleepwarpError(
            f"these stages are not from {model.name}; give the model that scored them"
        )
    if not staging.live and (stale := Path(folder, BASELINE_FILE)).exists():
        warn(f"{stale}: it is left from an earlier live run, and is not of these results")
    exports: dict[Path, str | bytes] = {
        Path(folder, EDF_FILE): stages_edf(night, staging),
        Path(folder, YASA_FILE): yasa_json(night, model, staging),
    }
    write_files(result_files(night, model, staging, folder) | exports)


def _is_from(staging: Staging, model: Model) -> bool:
    # Shipped models may share their features. A user's goes by many names, as its blob's.
    names = {model.name, staging.model_name}
    is_other = len(names) == 2 and names <= SHIPPED_MODELS.keys()
    has_features = model.features == staging.features.names
    return has_features and can_give(model, staging.classes) and not is_other


def result_files(
    night: Night, model: Model, staging: Staging, folder: str | os.PathLike[str]
) -> dict[Path, str | bytes]:
    """Without the exports, as a collected night has its stages in its own EDF+."""
    scored = night, model, staging
    contents: list[str | bytes] = [
        epochs_csv(staging),
        to_json(night_summary(*scored)),
        night_page(*scored),
    ]
    contents += filter(None, [staging.baseline])
    return dict(zip(_own_paths(folder, staging.live), contents, strict=True))


def result_paths(folder: str | os.PathLike[str], live: bool) -> list[Path]:
    """All that ``write_results`` writes."""
    return [*_own_paths(folder, live), Path(folder, EDF_FILE), Path(folder, YASA_FILE)]


def _own_paths(folder: str | os.PathLike[str], live: bool) -> list[Path]:
    names = ["epochs.csv", "summary.json", "report.html", *[BASELINE_FILE] * live]
    return [Path(folder, name) for name in names]
