"""Settles which model scores a night, and on which of its signals."""

from sleepwarp.data.model import Model
from sleepwarp.data.night import Night
from sleepwarp.model.catalogue import AUTO, DEFAULT_MODEL, ModelSource, load_model
from sleepwarp.model.choice import pick_model
from sleepwarp.scoring.features import without_unfit_signals


def with_model(
    night: Night, source: ModelSource | None, stages: int | None = None
) -> tuple[Night, Model]:
    """Return the model, and the night less any signal that an automatic choice passes over.

    With neither a source nor stages, a night with breathing gets ``breathing``: 0.1.0 promised
    that, and its programs pair such stages with ``load_model()``.
    """
    if source is None and stages is None and "resp" in night.kinds:
        source = DEFAULT_MODEL
    if source is None or source == AUTO:
        night = without_unfit_signals(night)
        source = pick_model(night, stages)
    return night, load_model(source)
