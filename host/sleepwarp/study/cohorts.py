"""Reads a study's nights as labelled feature rows."""

import hashlib
import logging
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain
from pathlib import Path

import numpy as np

from sleepwarp.data.features import FEATURES, signals_of
from sleepwarp.data.recipe import LabelledNight, NightLeftOut, Recipe, learnable
from sleepwarp.data.results import MISSING, FeatureRows
from sleepwarp.data.signals import in_words
from sleepwarp.data.stages import NO_CLASS
from sleepwarp.errors import SleepwarpError, about, warn
from sleepwarp.study.labelled_night import Outcome, Request, label
from sleepwarp.study.parallel.pool import ONE_JOB, Pool
from sleepwarp.study.study_file import StudyNight, read_study
from sleepwarp.study.views import with_features

log = logging.getLogger(__name__)

_FEWEST_TELLING_VALUES = 20

Cohorts = tuple[list[list[LabelledNight]], Recipe]


def read_studies(
    studies: Sequence[Path],
    recipe: Recipe,
    channels: Mapping[str, str],
    cache: Path | None,
    pooled: int = 0,
    pool: Pool = ONE_JOB,
) -> Cohorts:
    """Each study's nights, and the recipe less the features of signals that any study lacks.

    A study has a signal if at least half its nights do. The last ``pooled`` studies only add to the
    first: they need not have a signal, and may give one that it lacks. A night that cannot be used
    is left out, and the recipe names it.
    """
    return read_alike(studies, [recipe], channels, cache, pooled, pool)[0]


def read_alike(
    studies: Sequence[Path],
    recipes: Sequence[Recipe],
    channels: Mapping[str, str],
    cache: Path | None,
    pooled: int,
    pool: Pool,
    unstaged: int = 0,
) -> list[Cohorts]:
    """The same nights for each recipe: one that any cannot use is left out for all.

    Of the pooled studies, the last ``unstaged`` come without stages.
    """
    requests = [Request(recipe, channels, cache and cache.absolute()) for recipe in recipes]
    listed = list(map(read_study, studies))
    kept: list[list[tuple[Outcome, ...]]] = []  # by study, night and recipe
    left_out: list[NightLeftOut] = []
    for at, (study, entries) in enumerate(zip(studies, listed, strict=True)):
        requests = [replace(one, is_staged=at < len(studies) - unstaged) for one in requests]
        outcomes = zip(*(_label_all(study, entries, one, pool) for one in requests), strict=True)
        good, bad = [], []
        for entry, own in zip(entries, outcomes, strict=True):
            if faults := [one.fault for one in own if one.night is None]:
                bad.append(NightLeftOut(str(study), entry.subject, entry.night, faults[0]))
            else:
                good.append(own)
        if not good:
            raise SleepwarpError(f"{study}: no night can be used; {bad[0].name}: {bad[0].cause}")
        for one in bad:
            warn(f"{study}: " * (len(studies) > 1) + f"leaving out {one.name}: {one.cause}")
        kept.append(good)
        left_out += bad
    if fault := next(filter(None, (one.cache_fault for one in chain(*chain(*kept)))), None):
        warn(f"features will not be cached ({fault}); set SLEEPWARP_CACHE to another folder")
    with about(", ".join(map(str, studies))):
        return [
            _as_cohorts(
                [[own[at] for own in nights] for nights in kept],
                replace(recipe, nights_left_out=tuple(left_out)),
                pooled,
            )
            for at, recipe in enumerate(recipes)
        ]


def _label_all(
    study: Path, entries: Sequence[StudyNight], request: Request, pool: Pool
) -> list[Outcome]:
    def progress(at: int, outcome: Outcome) -> None:
        state = " (left out)" if outcome.night is None else " (cached)" * outcome.was_cached
        log.info("night %d of %d: %s%s", at + 1, len(entries), entries[at].night, state)

    folder = Path.cwd() if pool.is_remote and not study.is_absolute() else None
    request = replace(request, is_remote=pool.is_remote, folder=folder)
    return pool.map(label, request, entries, progress)


def _as_cohorts(outcomes: Sequence[Sequence[Outcome]], recipe: Recipe, pooled: int) -> Cohorts:
    wanted, lacks = signals_of(recipe.features), []
    for study in outcomes:
        having = Counter(signal for one in study for signal in one.signals)
        lacks.append({signal for signal in wanted if 2 * having[signal] < len(study)})
    own = len(outcomes) - pooled
    staged = sum(bool(study[0].night and study[0].night.is_staged) for study in outcomes)
    lacking = lacks[0].intersection(*lacks[own:staged]).union(*lacks[1:own])
    if recipe.start is None:  # a model that is adapted keeps its features
        recipe = _without(recipe, [signal for signal in wanted if signal in lacking])
    cohorts = [
        [replace(with_features(one.night, recipe.features), study=at) for one in study if one.night]
        for at, study in enumerate(outcomes)
    ]
    _check_no_copies(cohorts)
    for one in chain(*cohorts):
        if one.is_staged and not learnable(one).any():
            cause = (
                "no stages of the classes"
                if (one.truth == NO_CLASS).all()
                else "too little good signal"
            )
            warn(f"{one.subject}, night {one.night}: {cause}; it teaches nothing")
    return cohorts, recipe


def _without(recipe: Recipe, signals: Sequence[str]) -> Recipe:
    left_out = tuple(name for name in recipe.features if FEATURES[name].signal in signals)
    if left_out == recipe.features:
        raise SleepwarpError(f"most nights lack {in_words(signals, 'or')}, and the recipe needs it")
    if left_out:
        log.info("most nights lack %s; leaving out %s", in_words(signals), ", ".join(left_out))
    features = tuple(name for name in recipe.features if name not in left_out)
    return replace(recipe, features=features, left_out=left_out)


def _check_no_copies(cohorts: Sequence[Sequence[LabelledNight]]) -> None:
    """One recording under two subjects, or in two studies, would be on both sides of a test."""
    owners: dict[bytes, tuple[int, str]] = {}
    for study, nights in enumerate(cohorts):
        for night in filter(_may_teach, nights):
            for fingerprint in _fingerprints(night.rows):
                owner = owners.setdefault(
                    hashlib.sha256(fingerprint).digest(), (study, night.subject)
                )
                if owner[0] != study:
                    raise SleepwarpError(
                        f"both studies hold the recording of {night.subject}; keep one"
                    )
                if owner[1] != night.subject:
                    raise SleepwarpError(
                        f"{owner[1]} and {night.subject} have the same recording; keep one"
                    )


def _may_teach(night: LabelledNight) -> bool:
    return bool((learnable(night) if night.is_staged else night.rows.usable).any())


def _fingerprints(rows: FeatureRows) -> Iterator[bytes]:
    """Of the whole night, and of each signal that varies too much to match by chance."""
    yield rows.raw.tobytes()
    for signal in signals_of(rows.names):
        own = rows.raw[:, [FEATURES[name].signal == signal for name in rows.names]]
        own = own[(own != MISSING).any(axis=1)]
        if len(np.unique(own)) > _FEWEST_TELLING_VALUES:
            yield own.tobytes()
