"""What quantising a model costs on a study's nights."""

from collections.abc import Mapping
from pathlib import Path

from sleepwarp.data.features import signals_of
from sleepwarp.data.model import Agreement, Model
from sleepwarp.errors import SleepwarpError
from sleepwarp.model.agreement import measure_agreement
from sleepwarp.scoring.staging import score
from sleepwarp.study.study_file import read_entry, read_study


def agreement_on_study(model: Model, study: Path, channels: Mapping[str, str]) -> Agreement:
    classifier = model.network or model.discriminant
    if classifier is None:
        raise SleepwarpError(f"{model.name}: a bare blob has no float model to compare with")
    signals = signals_of(model.features)
    nights = (read_entry(entry, channels, signals) for entry in read_study(study))
    whole = (score(one, model, lights_off=0, lights_on=one.duration_s) for one in nights)
    return measure_agreement(classifier, whole, model.transitions)
