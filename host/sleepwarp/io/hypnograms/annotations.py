"""Reference stages among a file's other annotations."""

from bisect import bisect
from collections import Counter
from collections.abc import Iterable
from itertools import pairwise

from sleepwarp.data.stages import EPOCH_S, Hypnogram
from sleepwarp.errors import SleepwarpError, warn
from sleepwarp.io.channel_labels import words
from sleepwarp.io.stage_labels import announces_stage, known_stage, stage_label
from sleepwarp.io.stage_spans import SLACK_S, Span, epochs_of, is_multiple

_LONGEST_EPOCH_S = 60
_Mark = tuple[float, float, str]  # its length is 0 where the file gives none


def hypnogram_of(
    annotations: Iterable[tuple[float, float | None, str]], source: object = "the EDF file"
) -> Hypnogram | None:
    """From onsets, durations and texts. Invalid stages are left out, with a warning.

    "Model stage ..." is no scorer's word, so sleepwarp's own exports never give a reference.
    """
    try:
        marks = _stage_marks([(at_s, span_s or 0.0, text) for at_s, span_s, text in annotations])
        if all(label == "unscored" for _, _, label in marks):
            return None
        return epochs_of(_spans(sorted(set(marks))), source)
    except SleepwarpError as error:
        warn(f"{source}: leaving out the stages in its annotations: {error}")
        return None


def _stage_marks(annotations: list[_Mark]) -> list[_Mark]:
    """A technician may note "awake" or "REM", so a bare name counts only as part of a hypnogram."""
    texts = {text for _, _, text in annotations}
    announced = {text: stage_label(text) for text in sorted(texts) if announces_stage(text)}
    bare = {text: label for text in texts - announced.keys() if (label := known_stage(text))}
    bare = {text: label for text, label in bare.items() if label != "unscored" or _is_gap(text)}
    marks, others = (
        sorted((at_s, span_s, labels[text]) for at_s, span_s, text in annotations if text in labels)
        for labels in (announced, bare)
    )
    surest = marks + [mark for mark in others if mark[2] == "n2"]
    if not marks and (not surest or len(others) < 3):
        return []
    starts_s = [at_s for at_s, _, _ in marks]

    def fits(at_s: float, span_s: float) -> bool:
        before = marks[at - 1] if (at := bisect(starts_s, at_s + SLACK_S)) else None
        is_free = not before or at_s >= before[0] + max(before[1], EPOCH_S / 2) - SLACK_S
        is_alike = (span_s > 1) == (surest[0][1] > 1) and is_multiple(at_s - surest[0][0], 10)
        return is_free and is_alike

    fitting = [mark for mark in others if fits(*mark[:2])]
    return marks + fitting if marks or 2 * len(fitting) > len(others) else []


def _is_gap(text: str) -> bool:
    return words(text).startswith(("movement time", "unscored"))


def _spans(marks: list[_Mark]) -> list[Span]:
    """Marks without a length stand either at every epoch or at every change of stage."""
    if all(span_s > 1 for _, span_s, _ in marks):
        return [Span(*mark) for mark in marks]
    steps_s = [later[0] - earlier[0] for earlier, later in pairwise(marks)]
    if not steps_s or not all(is_multiple(step_s, 10) for step_s in steps_s):
        raise SleepwarpError("they have no durations, and do not start on epochs")
    repeats_s = Counter(
        round(later[0] - earlier[0]) for earlier, later in pairwise(marks) if earlier[2] == later[2]
    )
    typical_s, count = next(iter(repeats_s.most_common(1)), (EPOCH_S, 0))
    if count > len(steps_s) / 4 and typical_s <= _LONGEST_EPOCH_S:
        steps_s = [*(min(step_s, typical_s) for step_s in steps_s), typical_s]
    else:
        steps_s.append(EPOCH_S)
    return [
        Span(at_s, span_s if span_s > 1 else step_s, label)
        for (at_s, span_s, label), step_s in zip(marks, steps_s, strict=True)
    ]
