"""A labelled night as a given model and scorer would see it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from sleepwarp.core.rows import view
from sleepwarp.data.recipe import BandAndWindow, LabelledNight


def with_features(
    night: LabelledNight,
    features: Sequence[str],
    searches: Mapping[str, BandAndWindow] | None = None,
) -> LabelledNight:
    """Return the night as a model with just these features and searches would extract it."""
    if tuple(features) == night.rows.names and not searches:
        return night
    final = night.final.select(features, searches or {})
    live = night.live and night.live.select(features, searches or {})
    return replace(night, rows=view(final.rows), final=final, live=live)


def seen_live(night: LabelledNight) -> LabelledNight:
    """Return the night with the view of live scoring, which owes nothing to later epochs."""
    assert night.live is not None, "the night was read for a recipe that does not score live"
    return replace(night, rows=view(night.live.rows, live=True))
