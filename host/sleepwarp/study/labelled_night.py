"""One night of a study as labelled feature rows: from the cache, or else from its files."""

import errno
import hashlib
import os
import re
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import astuple, dataclass, replace
from functools import cache, partial
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

import numpy as np

from sleepwarp.core.blob import LoadedBlob
from sleepwarp.core.readings import model_feed
from sleepwarp.core.rows import view
from sleepwarp.data.arrays import Floats, Integers
from sleepwarp.data.core_rows import CoreRows
from sleepwarp.data.features import signals_of
from sleepwarp.data.night import Night
from sleepwarp.data.profiles import Profile
from sleepwarp.data.recipe import (
    BandAndWindow,
    Extraction,
    LabelledNight,
    Recipe,
    ThinnedCopy,
    Thinning,
)
from sleepwarp.data.results import MISSING
from sleepwarp.data.signals import choose_inputs
from sleepwarp.data.stages import EPOCH_S, NO_CLASS, class_indices
from sleepwarp.errors import SleepwarpError, about, explain, warn
from sleepwarp.scoring.features import blob_for, rows_of_feed, warn_of_inputs
from sleepwarp.study.cache_keys import code_digest, rows_digest, source_digest, stamp_of
from sleepwarp.study.feature_cache import FeatureCache, NightNote
from sleepwarp.study.hypnograms import check_is_reference
from sleepwarp.study.parallel.messages import holding_messages, say
from sleepwarp.study.study_file import StudyNight, read_entry
from sleepwarp.study.thinning import heart_rate_of, thinned, thinnings

_LIBRARIES = ("numpy", "scipy", "wfdb")
_SHORTAGES = (errno.EMFILE, errno.ENFILE, errno.ENOMEM, errno.ENOSPC)


@dataclass(frozen=True)
class Request:
    recipe: Recipe
    channels: Mapping[str, str]
    cache: Path | None
    is_remote: bool = False
    is_staged: bool = True  # else any stages that the night has are passed over
    folder: Path | None = None  # where paths count from, if the work starts in another

    def located(self, entry: StudyNight) -> StudyNight:
        return replace(entry, files=tuple(Path(self.folder or "", one) for one in entry.files))

    def as_given(self, text: str) -> str:
        """With the paths as the user would see them."""
        if not self.folder:
            return text
        prefix = re.escape(str(self.folder).rstrip(os.sep) + os.sep)
        return re.sub(r"(?<![\w./\\-])" + prefix, "", text)


@dataclass(frozen=True)
class Outcome:
    """A night and which of the recipe's signals it has, or else its fault."""

    night: LabelledNight | None = None
    signals: Sequence[str] = ()
    fault: str = ""
    was_cached: bool = False
    cache_fault: str = ""


def label(request: Request, entry: StudyNight) -> Outcome:
    store, callers = FeatureCache(request.cache), sys.exception()
    try:
        note, extracts = _recalled_or_read(request, entry, store)
    except Exception as error:
        # Next time these would strike other nights, or none, and give another model.
        if _is_machines_fault(error, callers):
            raise
        if lost := [one for one in request.located(entry).files if not os.access(one, os.F_OK)]:
            remedy = "every worker must see it at that path" if request.is_remote else "put it back"
            raise SleepwarpError(f"{lost[0]} is out of reach; {remedy}, then resume") from error
        if os.environ.get("SLEEPWARP_DEBUG") and not isinstance(error, SleepwarpError | OSError):
            raise
        return Outcome(fault=request.as_given(explain(error)))
    say(note.messages)
    each = 1 + len(_searches(request.recipe))
    final = _extraction(request.recipe, extracts[:each])
    scores_live = request.recipe.scores_live
    live = _extraction(request.recipe, extracts[each : 2 * each]) if scores_live else None
    loaders = map(store.loader, note.digests[each * (1 + scores_live) :])
    copies = tuple(
        ThinnedCopy(
            Thinning(*how), len(note.truth), next(loaders), next(loaders) if scores_live else None
        )
        for how in note.thinnings
    )
    night = LabelledNight(
        entry.subject,
        entry.night,
        view(final.rows),
        np.array(note.truth),
        final,
        live,
        note.simulated,
        reading_interval_s=note.reading_interval_s,
        thinned=copies,
        is_staged=request.is_staged,
    )
    return Outcome(night, note.signals, was_cached=not store.misses, cache_fault=store.fault)


def _is_machines_fault(error: BaseException | None, callers: BaseException | None) -> bool:
    """A library may have wrapped it, or Ctrl-C, in an error of its own."""
    if error is None or error is callers:  # what the caller was handling ends every chain
        return False
    return (
        isinstance(error, KeyboardInterrupt | MemoryError | ImportError)
        or (isinstance(error, OSError) and error.errno in _SHORTAGES)
        or _is_machines_fault(error.__cause__ or error.__context__, callers)
    )


def _recalled_or_read(
    request: Request, entry: StudyNight, store: FeatureCache
) -> tuple[NightNote, list[CoreRows]]:
    key = _key(request, entry)
    if key and (recalled := store.recall(key)):
        return recalled
    recipe, wanted = request.recipe, signals_of(request.recipe.features)
    with holding_messages() as messages:
        night = read_entry(request.located(entry), request.channels, wanted)
        if request.is_staged and night.hypnogram is None:
            raise SleepwarpError("no stages; add a start_s,stage file to its night")
        if request.is_staged and night.hypnogram:
            check_is_reference(night.hypnogram)
        extracts = list(_extract_all(night, recipe, store, live=False))
        warn_of_inputs(night, extracts[0])
        truth = np.full(len(extracts[0]), NO_CLASS)
        if request.is_staged:
            truth = _truth(night, recipe.classes, len(truth))
        if recipe.scores_live:
            extracts += _extract_all(night, recipe, store, live=True)
        rates, interval_s = heart_rate_of(night, recipe)
        made = [
            how
            for how in thinnings(recipe.reading_intervals_s)
            if _extract_thinned(night, rates, how, recipe, store)
        ]
    signals = list(choose_inputs(wanted, night.kinds))
    said = [one._replace(text=request.as_given(one.text)) for one in messages]
    note = NightNote(
        store.digests,
        truth.tolist(),
        signals,
        said,
        night.simulated,
        interval_s,
        list(map(astuple, made)),
    )
    if key and key == _key(request, entry):  # or a file changed while it was read
        store.remember(key, note)
    return note, extracts


def _extract_all(
    night: Night, recipe: Recipe, store: FeatureCache, live: bool
) -> Iterator[CoreRows]:
    """Yield the rows of the recipe's features, and then those at each point of its grids."""

    def extract(profile: Profile, features: Sequence[str]) -> CoreRows:
        blob = blob_for(profile, features)
        loaded = LoadedBlob(blob)
        with about(night.name):
            feed = model_feed(night, loaded, live)
            compute = partial(rows_of_feed, night, feed, loaded, features)
            return store.rows(rows_digest(feed, blob, features), compute)

    yield extract(recipe.front_end, recipe.features)
    for name, point in _searches(recipe):
        if "resp" in night.kinds:
            yield extract(recipe.front_end.searching(name, *point), [name])
        else:
            yield extract(recipe.front_end, recipe.features)  # in which that feature is missing


def _extract_thinned(
    night: Night, rates: Floats, how: Thinning, recipe: Recipe, store: FeatureCache
) -> bool:
    """Put a thinned copy's rows in the store, final and then live. False if it has no readings."""
    for live in (False, True)[: 1 + recipe.scores_live]:
        if (copy := thinned(night, rates, how, live)) is None:
            return False
        next(_extract_all(copy, recipe, store, live))
    return True


def _key(request: Request, entry: StudyNight) -> str | None:
    """Of all that a night's rows, stages and messages come from."""
    try:
        stamp = request.cache and stamp_of(request.located(entry).files)
    except OSError:  # the reader will say it better
        return None
    recipe = request.recipe
    settings = (
        recipe.classes,
        recipe.features,
        recipe.front_end,
        _searches(recipe),
        recipe.scores_live,
        recipe.reading_intervals_s,
        request.is_staged,
    )
    everything = _software(), entry, sorted(request.channels.items()), settings, stamp
    return hashlib.sha256(ascii(everything).encode()).hexdigest() if stamp else None


@cache
def _software() -> tuple[object, ...]:
    versions = {}
    for name in _LIBRARIES:
        with suppress(PackageNotFoundError):
            versions[name] = version(name)
    return source_digest(), code_digest(), versions


def _truth(night: Night, classes: Sequence[str], epochs: int) -> Integers:
    hypnogram = night.hypnogram
    assert hypnogram is not None
    truth = class_indices(night.labelled_stages(epochs), classes)
    fitting = int(np.sum(class_indices(hypnogram.labels, classes) != NO_CLASS))
    if coarse := len(hypnogram.labels) - hypnogram.labels.count("unscored") - fitting:
        warn(f"{night.name}: leaving out {coarse} epochs whose stage is too coarse for the classes")
    shifts_s = np.abs((hypnogram.start_s + EPOCH_S / 2) % EPOCH_S - EPOCH_S / 2)
    if shifts_s.max() > 1:
        warn(f"{night.name}: moving stages by up to {shifts_s.max():g} s, onto the 30-s epochs")
    return truth


def _searches(recipe: Recipe) -> list[tuple[str, BandAndWindow]]:
    return [(name, point) for name in recipe.features for point in recipe.grids.get(name, ())]


def _extraction(recipe: Recipe, extracts: Sequence[CoreRows]) -> Extraction:
    """No label goes into a feature, so every fold can choose among the same columns."""
    rows, *searched = extracts
    on_grid: dict[str, dict[BandAndWindow, Integers]] = {}
    for (name, point), found in zip(_searches(recipe), searched, strict=True):
        column = on_grid.setdefault(name, {})[point] = np.full(len(rows), MISSING, np.int16)
        column[: len(found)] = found.values[:, found.names.index(name)]
    return Extraction(rows, on_grid)
