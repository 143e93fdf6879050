"""Which nights a model learns from, and which it is tested on. A subject is never on both sides."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass

from sleepwarp.data.recipe import LabelledNight
from sleepwarp.errors import SleepwarpError


@dataclass(frozen=True, eq=False)
class Split:
    train: Sequence[LabelledNight]
    test: Sequence[LabelledNight]

    def joined_by(self, others: Sequence[LabelledNight]) -> "Split":
        """With more nights to learn from, but none under a test subject's name."""
        tested = {night.subject.casefold() for night in self.test}
        kept = [night for night in others if night.subject.casefold() not in tested]
        return Split([*self.train, *kept], self.test)


def subjects_of(nights: Sequence[LabelledNight]) -> list[str]:
    return sorted({night.subject for night in nights})


def some_subjects(nights: Sequence[LabelledNight]) -> str:
    """Name the first few subjects, for a message."""
    subjects = subjects_of(nights)
    return ", ".join(subjects[:3]) + (f" and {len(subjects) - 3} more" if len(subjects) > 3 else "")


def scheme_of(splits: Sequence[Split]) -> str:
    """Name the scheme of validation."""
    leaves_one_out = all(len(subjects_of(split.test)) == 1 for split in splits)
    return "leave-one-subject-out" if leaves_one_out else f"subject-wise {len(splits)}-fold"


def shuffled(subjects: Sequence[str], seed: int = 0) -> list[str]:
    """In an order that rests on the names alone, and that no release will change."""
    return sorted(subjects, key=lambda name: hashlib.sha256(ascii((seed, name)).encode()).digest())


def subject_folds(nights: Sequence[LabelledNight], folds: int) -> list[Split]:
    """Deal the subjects into folds, a study at a time, so that each fold has some of each.

    With 0 folds, or as many as there are subjects, each leaves one subject out.
    """
    subjects = subjects_of(nights)
    if len(subjects) < 2:
        raise SleepwarpError("leaving one subject out takes at least two subjects")
    groups = [{subject} for subject in subjects]
    if 0 < folds < len(subjects):
        study_of = {night.subject: night.study for night in reversed(nights)}
        order = sorted(shuffled(subjects), key=study_of.__getitem__)
        groups = [set(order[first::folds]) for first in range(folds)]
    return [
        Split(
            [night for night in nights if night.subject not in group],
            [night for night in nights if night.subject in group],
        )
        for group in groups
    ]
