"""A card's figures: accuracy on unseen subjects, for each set of signals and pace of readings."""

import logging
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, replace
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from sleepwarp.data.arrays import Integers, Names
from sleepwarp.data.core_rows import CoreRows
from sleepwarp.data.features import FEATURES
from sleepwarp.data.recipe import Extraction, LabelledNight, Recipe
from sleepwarp.data.results import Staging
from sleepwarp.data.stages import CLASS_SCHEMES, NO_CLASS, class_indices
from sleepwarp.errors import SleepwarpError, about
from sleepwarp.evaluation.pooling import interval, resampled_sums
from sleepwarp.evaluation.results import spread_of
from sleepwarp.evaluation.splits import Split, scheme_of, some_subjects
from sleepwarp.learning.training import after_first_round, fitting_bytes, train_blob
from sleepwarp.scoring.metrics import confusion, defined, figures, kappa
from sleepwarp.scoring.statistics import sleep_statistics
from sleepwarp.study.parallel.pool import Pool

log = logging.getLogger(__name__)

_LEAST_LABELLED_SHARE, _LEAST_LABELLED_EPOCHS = 0.8, 120  # for latencies to mean anything
_DIGITS = 3


class _Condition(NamedTuple):
    study: int
    without: tuple[str, ...]  # signals
    interval_s: int  # 0 as recorded
    readings: str


@dataclass(frozen=True, eq=False)
class _Result:
    """Of one night under one condition."""

    subject: str
    signals: tuple[str, ...]
    interval_s: float | None
    confusions: dict[int, Integers]  # by the number of stages
    statistics: dict[str, tuple[float, float]]  # the reference's and ours


_Results = dict[tuple[_Condition, bool], list[_Result]]  # by condition, and whether live


class _Tested(NamedTuple):
    staged: _Results
    unstaged: list[tuple[LabelledNight, Names]]  # with the stages that final scoring gives


def measure_conditions(
    splits: Sequence[Split], recipe: Recipe, studies: Sequence[str], pool: Pool
) -> dict[str, Any]:
    """Train once a fold, and return a card's ``validation``. docs/models.md describes it."""

    def progress(at: int, _: _Tested) -> None:
        log.info("fold %d of %d: %s", at + 1, len(splits), some_subjects(splits[at].test))

    if recipe.selection == "cfs-two-round":
        recipe = after_first_round([split.train for split in splits], recipe, pool)
    results: _Results = defaultdict(list)
    folds = pool.map(_test, recipe, splits, progress, fitting_bytes(splits[0].train, recipe))
    for fold in folds:
        for key, own in fold.staged.items():
            results[key] += own
    unstaged = [one for fold in folds for one in fold.unstaged]
    conditions = sorted({condition for condition, _ in results})
    if not conditions or conditions[0].study != 0:
        raise SleepwarpError("no test epoch has a reference stage among the recipe's classes")
    final, live, classes = (
        results[conditions[0], False],
        results[conditions[0], True],
        recipe.classes,
    )
    by_subject = _by_subject(final, len(classes))
    pooled = figures(by_subject.sum(axis=0))
    draws = figures(resampled_sums(by_subject))["kappa"]
    return {
        "scheme": scheme_of(splits),
        "subjects": len(by_subject),
        "epochs": int(by_subject.sum()),
        "kappa": defined(pooled["kappa"]),
        "kappa_interval": interval(draws) if len(by_subject) > 1 else None,
        "class_kappa": dict(zip(classes, map(defined, pooled["class_kappa"]), strict=True)),
        "live_kappa": kappa(_by_subject(live, len(classes)).sum(axis=0)) if live else None,
        "conditions": [
            _rounded(_entry(one, studies[one.study], results[one, False], results[one, True]))
            for one in conditions
        ],
        "unstaged": [
            _rounded(_shares(studies[at], [one for one in unstaged if one[0].study == at], classes))
            for at in sorted({night.study for night, _ in unstaged})
        ],
    }


def _test(recipe: Recipe, split: Split) -> _Tested:
    with about(f"without subject {some_subjects(split.test)}"):
        trained = train_blob(split.train, recipe)
    results: _Results = defaultdict(list)
    for night in filter(lambda night: (night.truth != NO_CLASS).any(), split.test):
        for live in (False, True)[: 1 + recipe.scores_live]:
            for condition, copy in _copies(night, recipe, live):
                staging = trained.stage(copy, live)
                interval_s = condition.interval_s or night.reading_interval_s
                results[condition, live].append(_result(night, staging, interval_s))
    unstaged = [(one, trained.stage(one).stages) for one in split.test if not one.is_staged]
    return _Tested(results, unstaged)


def _copies(
    night: LabelledNight, recipe: Recipe, live: bool
) -> Iterator[tuple[_Condition, LabelledNight]]:
    """The night as recorded and at each slower pace, with and without its optional signals."""
    recorded = night.live if live else night.final
    assert recorded is not None
    paces = {(0, "recorded"): recorded} | {
        (one.how.interval_s, one.how.readings): Extraction(one.rows(live), recorded.on_grid)
        for one in night.thinned
        if one.how.interval_s > (night.reading_interval_s or 0) and not one.how.phase_s
    }
    present = [signal for signal, own in night.rows.qualities.items() if "good" in own]
    optional = [signal for signal in recipe.optional_signals if signal in present]
    for count in range(min(len(optional), max(len(present) - 1, 0)) + 1):
        for without in combinations(optional, count):
            for pace, extraction in paces.items():
                kept = replace(extraction, rows=_without(extraction.rows, without))
                yield _Condition(night.study, without, *pace), replace(night, final=kept, live=kept)


def _without(rows: CoreRows, signals: Sequence[str]) -> CoreRows:
    kept = [name for name in rows.names if FEATURES[name].signal not in signals]
    return rows.select(kept).select(rows.names)


def _result(night: LabelledNight, staging: Staging, interval_s: float | None) -> _Result:
    classes, labelled = staging.classes, night.truth != NO_CLASS
    reference = np.array([*classes, "unscored"])[night.truth]
    coarser = [one for one in CLASS_SCHEMES if "wake" in one and len(one) < len(classes)]
    confusions = {
        len(scheme): confusion(
            class_indices(reference.tolist(), scheme),
            class_indices(staging.stages.tolist(), scheme),
            len(scheme),
        )
        for scheme in (classes, *reversed(coarser))
    }
    theirs, ours = (
        _statistics(replace(staging, stages=np.where(labelled, side, "unscored")))
        for side in (reference, staging.stages)
    )
    is_whole = labelled.mean() >= _LEAST_LABELLED_SHARE and labelled.sum() >= _LEAST_LABELLED_EPOCHS
    statistics = {
        name: (value, ours[name])
        for name, value in theirs.items()
        if name in ours and (is_whole or "latency" not in name)
    }
    signals = tuple(name for name, own in staging.features.qualities.items() if "good" in own)
    return _Result(night.subject, signals, interval_s, confusions, statistics)


def _statistics(staging: Staging) -> dict[str, float]:
    found = asdict(sleep_statistics(staging))
    minutes = found.pop("stage_min")
    if "light" in minutes:  # for a night whose stages are merged into three
        minutes["nrem"] = minutes["light"] + minutes["deep"]
    found |= {f"stage_min.{name}": value for name, value in minutes.items()}
    return {
        name: value
        for name, value in found.items()
        if isinstance(value, float | int) and name not in ("time_in_bed_min", "unscored_min")
    }


def _entry(
    condition: _Condition, study: str, final: Sequence[_Result], live: Sequence[_Result]
) -> dict[str, Any]:
    signals = Counter(one.signals for one in final).most_common(1)[0][0]
    intervals_s = [one.interval_s for one in final if one.interval_s and "heart_rate" in signals]
    return {
        "study": study,
        "signals": list(signals),
        "readings": condition.readings,
        "reading_interval_s": float(np.median(intervals_s)) if intervals_s else None,
        "subjects": len({one.subject for one in final}),
        "nights": len(final),
        "epochs": int(_by_subject(final, max(final[0].confusions)).sum()),
        "final": _figures(final),
        "live": _figures(live) if live else None,
    }


def _by_subject(results: Sequence[_Result], stages: int) -> Integers:
    sums: dict[str, Any] = defaultdict(int)
    for one in results:
        sums[one.subject] += one.confusions[stages]
    return np.array([sums[subject] for subject in sorted(sums)])


def _figures(results: Sequence[_Result]) -> dict[str, Any]:
    stages, errors = {}, {}
    for count in results[0].confusions:
        by_subject = _by_subject(results, count)
        pooled = figures(by_subject.sum(axis=0))
        stages[str(count)] = {
            "kappa": defined(pooled["kappa"]),
            "accuracy": defined(pooled["accuracy"]),
            "subject_kappa": asdict(spread_of(map(kappa, by_subject))),
        }
    for name in sorted({name for one in results for name in one.statistics}):
        theirs, ours = np.array([r.statistics[name] for r in results if name in r.statistics]).T
        spread = spread_of(ours - theirs)
        errors[name] = {
            "nights": len(ours),
            "reference_mean": float(theirs.mean()),
            "bias": spread.mean,
            "sd": spread.sd,
            "mean_absolute": float(np.abs(ours - theirs).mean()),
        }
    return {"stages": stages, "errors": errors}


def _shares(
    study: str, nights: Sequence[tuple[LabelledNight, Names]], classes: Sequence[str]
) -> dict[str, Any]:
    """Each stage's share of sleep, which is all that can be checked without a reference."""
    asleep = [stages[~np.isin(stages, ["wake", "unscored"])] for _, stages in nights]
    percents = {
        name: [100 * float(np.mean(one == name)) for one in asleep if len(one)]
        for name in classes
        if name != "wake"
    }
    return {
        "study": study,
        "subjects": len({night.subject for night, _ in nights}),
        "nights": len(nights),
        "percent_of_sleep": {
            name: {"median": float(np.median(own)), "min": min(own), "max": max(own)}
            for name, own in percents.items()
            if own
        },
    }


def _rounded(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _rounded(inner) for name, inner in value.items()}
    return round(value, _DIGITS) if isinstance(value, float) else value
