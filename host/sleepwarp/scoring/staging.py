"""Stages a night in the core."""

from collections import Counter
from dataclasses import replace

from sleepwarp.core.blob import LoadedBlob
from sleepwarp.core.rows import judged, view
from sleepwarp.core.scorer import late_faults, stage, stage_live
from sleepwarp.data.core_rows import CoreRows
from sleepwarp.data.night import Night
from sleepwarp.data.results import Staging
from sleepwarp.data.signals import choose_inputs, in_words
from sleepwarp.errors import SleepwarpError, about, warn
from sleepwarp.model.catalogue import ModelSource, check_runs_on_device, model_for
from sleepwarp.scoring.doubts import lacks_rhythm, odd_counts
from sleepwarp.scoring.features import extract
from sleepwarp.scoring.lights import Moment, epochs_in_bed, on_whole_night

BASELINE_FILE = "baseline.bin"


def score(
    night: Night,
    model: ModelSource | None = None,
    *,
    live: bool = False,
    previous: bytes | None = None,
    lights_off: Moment = None,
    lights_on: Moment = None,
) -> Staging:
    """Stages each 30-s epoch, exactly as a device would from the same samples.

    Parameters
    ----------
    model : by default ``breathing`` if the night has it, and else what ``pick_model`` says.
    live : fixes each stage within five minutes, as a device does during the night.
    previous : for live scoring, the ``baseline`` of the wearer's last night.
    lights_off, lights_on : seconds from the start, or a clock time. The rest is left unscored.
    """
    chosen = model_for(night, model)
    loaded = LoadedBlob(chosen.blob)
    if not isinstance(previous, bytes | None):
        raise SleepwarpError(
            f"previous takes bytes: a staging's baseline, or those of {BASELINE_FILE}"
        )
    if live:
        check_runs_on_device(chosen)
        if not loaded.scores_live:
            raise SleepwarpError(
                f"{chosen.name} cannot score live; train it with classifier.live = true"
            )
    elif previous is not None:
        raise SleepwarpError("a previous night is of use only to live scoring; add --live")
    rows = extract(night, loaded, live)
    with about(night.name):
        first, end = epochs_in_bed(night, len(rows), lights_off, lights_on)
    if lights_off is None and lights_on is None:
        staging = stage_live(loaded, rows, previous, night.name) if live else stage(loaded, rows)
        _warn_of_doubts(night, staging)
        return staging
    staging = _stage_span(loaded, rows, first, end, live, previous, night.name)
    _warn_of_doubts(night, staging)
    return on_whole_night(staging, view(rows), first)


def _stage_span(
    model: LoadedBlob,
    rows: CoreRows,
    first: int,
    end: int,
    live: bool,
    previous: bytes | None,
    name: str,
) -> Staging:
    """Stage some epochs as a night of their own, with qualities judged by the whole recording."""
    hindsight = judged(rows).span(first, end)
    if not live:
        return stage(model, hindsight)
    staging, features = stage_live(model, rows.span(first, end), previous, name), view(hindsight)
    late = late_faults(rows.span(first, end), staging.stages, features)
    return replace(staging, features=features, late_faults=late)


def _warn_of_doubts(night: Night, staging: Staging) -> None:
    if oddity := odd_counts(staging.features):
        warn(f"{night.name}: {oddity[0].lower()}{oddity[1:-1]}")
    if lacking := [
        one for one in staging.features.qualities if not choose_inputs([one], night.kinds)
    ]:
        warn(f"{night.name}: it has no {in_words(lacking, 'or')}; scoring from the rest")
    qualities = staging.features.qualities
    dead = [one for one in qualities if one not in lacking and "good" not in qualities[one]]
    dead = [one for one in dead if not staging.late_faults.get(one)]  # those get a notice
    if dead and (staging.stages != "unscored").any():
        warn(f"{night.name}: no epoch has good {in_words(dead, 'or')}; scoring from the rest")
    if (staging.stages == "unscored").all():
        counts = Counter(next(qualities[one] for one in qualities if one not in lacking).tolist())
        found = ", ".join(f"{count} {quality}" for quality, count in counts.most_common())
        signals = in_words(qualities, "or")
        warn(f"{night.name}: too little good {signals} to score any epoch ({found})")
    elif lacks_rhythm(staging):
        warn(f"{night.name}: no steady rhythm; check that this channel holds breathing")
