"""Pairs the signals in a folder with their hypnograms."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path

from sleepwarp.study.layouts import bids
from sleepwarp.study.layouts.file_names import plain_subject, published_subject
from sleepwarp.study.layouts.listing import UNKNOWN_SIGNALS, Found, files_in
from sleepwarp.study.study_file import StudyNight

_Group = list[Found]


@dataclass
class Pairing:
    nights: list[StudyNight] = field(default_factory=list)
    left_out: dict[Path, str] = field(default_factory=dict)  # and why
    uncoded: list[Path] = field(default_factory=list)  # numbers whose meaning nobody has given
    has_unknown_signals: bool = False


def pair(folder: Path, coding: str | None) -> Pairing:
    files = files_in(folder)
    result = Pairing(has_unknown_signals=not any(file.has_signals for file in files))
    if result.has_unknown_signals:  # --resp or --channel may yet name them
        files = [
            replace(f, has_signals=True, fault="") if f.fault == UNKNOWN_SIGNALS else f
            for f in files
        ]
    result.left_out = {file.path: file.fault for file in files if file.fault}
    for group in _groups([file for file in files if not file.fault]):
        hypnograms = _best_hypnograms(group)
        signals = [file for file in group if file.has_signals]
        if not signals or len(hypnograms) != 1:
            reason = "its night has several hypnograms" if hypnograms else "found no stages for it"
            reason = reason if signals else "found no signals for it"
            result.left_out |= {file.path: reason for file in group}
            continue
        (hypnogram,) = hypnograms
        paths = tuple(dict.fromkeys(file.path for file in (*signals, hypnogram)))
        own = hypnogram.coding or (coding if hypnogram.needs_coding else None)
        result.uncoded += [hypnogram.path] * (hypnogram.needs_coding and not own)
        result.nights.append(StudyNight(*_names(folder, signals[0], hypnogram), paths, own))
    result.nights = _told_apart(folder, result.nights)
    return result


def _groups(files: list[Found]) -> list[_Group]:
    """By name within a folder, then by name in the nearest folders, then by folder alone."""
    groups = _grouped(([file] for file in files), lambda f: (f.path.parent, f.night.casefold()))
    groups = _with_longer_names(groups)
    for depth in range(max((len(file.path.parts) for file in files), default=0) - 1, -1, -1):
        groups = _completed(groups, lambda f, d=depth: (f.path.parts[:d], f.night.casefold()))  # type: ignore[misc]
    return groups


def _grouped(groups: Iterable[_Group], key: Callable[[Found], Hashable]) -> list[_Group]:
    joined: defaultdict[Hashable, _Group] = defaultdict(list)
    for group in groups:
        joined[key(group[0])] += group
    return list(joined.values())


def _with_longer_names(groups: list[_Group]) -> list[_Group]:
    """So s01.watch.csv goes with s01.stages.csv."""
    scored = {(g[0].path.parent, g[0].night.casefold()) for g in groups if _best_hypnograms(g)}

    def key(file: Found) -> Hashable:
        own = file.path.parent, file.night.casefold()
        stem, _, last = own[1].rpartition(".")
        return (own[0], stem) if own not in scored and last.isalpha() and stem else own

    return _grouped(groups, key)


def _completed(groups: list[_Group], key: Callable[[Found], Hashable]) -> list[_Group]:
    """Joins the halves of a night, but never the files of two nights that share a name."""
    result = [group for group in groups if _is_whole(group)]
    halves: defaultdict[Hashable, list[_Group]] = defaultdict(list)
    for group in (group for group in groups if not _is_whole(group)):
        halves[key(group[0])].append(group)
    for parts in halves.values():
        joined = [file for part in parts for file in part]
        names = [file.path.name for file in joined if file.has_signals]
        is_one = _is_whole(joined) and len(set(names)) == len(names)
        result += [joined] if is_one else parts
    return result


def _is_whole(group: _Group) -> bool:
    return any(file.has_signals for file in group) and bool(_best_hypnograms(group))


def _best_hypnograms(group: _Group) -> list[Found]:
    ranks = [file.hypnogram_rank for file in group if file.hypnogram_rank is not None]
    return [file for file in group if file.hypnogram_rank == min(ranks, default=-1)]


def _names(folder: Path, signals: Found, hypnogram: Found) -> tuple[str, str]:
    within = signals.path.parent.relative_to(folder)
    night = hypnogram.night or within.as_posix().strip(".") or "1"
    subject = published_subject(night, has_xml=hypnogram.path.suffix.lower() == ".xml")
    subject = bids.subject_of(hypnogram.path) or subject
    return subject or plain_subject(hypnogram.night, within) or folder.resolve().name, night


def _told_apart(folder: Path, nights: list[StudyNight]) -> list[StudyNight]:
    """One spelling for a subject, and its folder before a night whose name is taken."""
    spellings: dict[str, str] = {}
    nights = [
        replace(one, subject=spellings.setdefault(one.subject.casefold(), one.subject))
        for one in nights
    ]
    counts = Counter((one.subject, one.night) for one in nights)
    nights = [
        replace(one, night=(one.files[0].parent.relative_to(folder) / one.night).as_posix())
        if counts[one.subject, one.night] > 1
        else one
        for one in nights
    ]
    return sorted(nights, key=lambda one: (one.subject, one.night))
