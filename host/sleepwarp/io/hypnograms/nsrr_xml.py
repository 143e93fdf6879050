"""Hypnograms in the XML of the National Sleep Research Resource, and of Compumedics Profusion."""

import math
import re
from pathlib import Path
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from sleepwarp.errors import SleepwarpError, warn
from sleepwarp.io.clocks.dates import time_of_day
from sleepwarp.io.contents import HypnogramFile, Timing
from sleepwarp.io.hypnograms.codings import stages_by_code
from sleepwarp.io.stage_labels import known_stage, stage_code
from sleepwarp.io.stage_spans import Span, epochs_of

_CODES = stages_by_code("rk")
_DEEPEST = 20
_MOST_ELEMENTS = 2_000_000


def is_xml(text: str) -> bool:
    return re.match(r"\s*<[?!\w]", text) is not None


def read_xml(path: Path, text: str) -> HypnogramFile:
    root = _parse(text)
    if stages := list(root.iter("sleepstage")):
        epoch_s = _seconds(root, "EpochLength")
        names = [(stage.text or "").strip() for stage in stages]
        labels = _labels(path, names)
        spans = [Span(at * epoch_s, epoch_s, labels[name]) for at, name in enumerate(names)]
        return HypnogramFile(epochs_of(spans, path), "SleepStage")
    events = [event for event in root.iter("scoredevent") if _is_stage(event)]
    if not events:
        raise SleepwarpError(
            "this XML holds no stages; expected NSRR's ScoredEvents of the type Stages, "
            "or Profusion's SleepStages"
        )
    labels = _labels(path, [_text(event, "EventConcept") for event in events])
    spans = [
        Span(_seconds(e, "Start"), _seconds(e, "Duration"), labels[_text(e, "EventConcept")])
        for e in events
    ]
    hypnogram = epochs_of([span for span in spans if span.length_s], path)
    return HypnogramFile(hypnogram, "Stages", timing=_timing(root))


def _parse(text: str) -> Element:
    """Names come in lower case, without a namespace's prefix."""
    builder, parser = TreeBuilder(), expat.ParserCreate()
    opened: list[str] = []

    def refuse(*_: object) -> None:
        raise SleepwarpError(
            "it declares XML entities or a DTD of its own, which can expand without end and which "
            "no hypnogram needs; export it again, or remove its DOCTYPE"
        )

    def start(name: str, _: object) -> None:
        opened.append(name.rpartition(":")[2].lower())
        if len(opened) > _DEEPEST:
            raise SleepwarpError(
                f"its XML is nested over {_DEEPEST} deep, so it is not a hypnogram"
            )
        builder.start(opened[-1], {})

    if text.count("<") > 2 * _MOST_ELEMENTS:
        raise SleepwarpError(
            f"it has over {_MOST_ELEMENTS:,} XML elements, so it is not a hypnogram"
        )
    parser.EntityDeclHandler = parser.AttlistDeclHandler = parser.SkippedEntityHandler = refuse
    parser.StartElementHandler = start
    parser.EndElementHandler = lambda _: builder.end(opened.pop())
    parser.CharacterDataHandler = builder.data
    try:
        parser.Parse(text.strip("\0\x1a \t\r\n"), True)
    except expat.ExpatError as error:
        raise SleepwarpError(f"its XML is damaged ({error}); export it again") from error
    return builder.close()


def _text(parent: Element, name: str) -> str:
    return next(((child.text or "").strip() for child in parent.iter(name.lower())), "")


def _seconds(parent: Element, name: str) -> float:
    text = _text(parent, name)
    if re.fullmatch(r"-?\d+([.,]\d*)?([eE][+-]?\d+)?", text):
        if re.fullmatch(r"-?[1-9]\d{0,2},\d{3}", text):
            raise SleepwarpError(f"the comma in its {name} {text!r} may mark decimals or thousands")
        if math.isfinite(seconds := float(text.replace(",", "."))):
            return seconds
    raise SleepwarpError(f"its {name} is {text[:40] or 'missing'!r}; expected seconds")


def _is_stage(event: Element) -> bool:
    if kind := _text(event, "EventType"):
        return kind.casefold().startswith("stages")
    name, _, code = _text(event, "EventConcept").partition("|")
    return bool(stage_code(code) and known_stage(name))


def _labels(path: Path, names: list[str]) -> dict[str, str]:
    """A name such as "REM sleep|5" goes before its number."""
    labels, unknown = {}, []
    for name in sorted(set(names)):
        by_name = None if stage_code(name) else known_stage(name.partition("|")[0])
        label = by_name or _CODES.get(stage_code(name.rpartition("|")[2]) or "")
        labels[name] = label or "unscored"
        unknown += [] if label else [repr(name[:40])]
    if unknown:
        warn(f"{path}: taking the unknown stages {', '.join(unknown[:5])} as unscored")
    return labels


def _timing(root: Element) -> Timing:
    """The date beside the time is a placeholder, to keep the subject unknown."""
    for event in root.iter("scoredevent"):
        if _text(event, "EventConcept").casefold() == "recording start time":
            clock = time_of_day(_text(event, "ClockTime").rpartition(" ")[2])
            length_s = _seconds(event, "Duration") if _text(event, "Duration") else 0.0
            return Timing(clock, recording_s=length_s)
    return Timing()
