"""The channels and nights that files hold, as JSON and as text."""

from collections import Counter
from datetime import timedelta
from typing import Any

from sleepwarp.data.night import Night
from sleepwarp.data.words import duration
from sleepwarp.io.channels import why_ignored
from sleepwarp.io.days.choice import Day
from sleepwarp.io.survey import Survey
from sleepwarp.reports.text.wording import columns, number


def inventory(survey: Survey) -> dict[str, Any]:
    return {
        "format": "sleepwarp-inventory",
        "version": 1,
        "start": survey.start and survey.start.isoformat(),
        "duration_s": survey.duration_s,
        "signals": [
            {"kind": c.kind, "label": c.label, "rate_hz": c.rate_hz, "samples": c.samples}
            for c in survey.channels
            if c.kind
        ],
        "ignored": [channel.label for channel in survey.channels if not channel.kind],
        "why_ignored": [why_ignored(channel) for channel in survey.channels if not channel.kind],
        "notes": _notes(survey),
    }


def inventory_lines(survey: Survey) -> list[str]:
    start = survey.start.isoformat(" ") if survey.start else "unknown"
    length = (
        f"{survey.duration_s:.10g} s ({duration(round(survey.duration_s / 60))}), gaps included"
    )
    channels = [
        [c.kind or "(ignored)", c.label, number(c.rate_hz, ".6g"), str(c.samples)]
        for c in survey.channels
    ]
    return [
        *columns([["Start", start], ["Duration", length]]),
        "",
        *columns([["kind", "label", "rate_hz", "samples"], *channels]),
        *_ignored_lines(survey),
        *(line for note in _notes(survey) for line in ("", note)),
    ]


def _ignored_lines(survey: Survey) -> list[str]:
    labels: dict[str, list[str]] = {}
    for channel in survey.channels:
        if not channel.kind:
            labels.setdefault(why_ignored(channel), []).append(repr(channel.label))
    lines = [f"Ignored {', '.join(alike)}: {why}." for why, alike in labels.items()]
    return ["", *lines] if lines else []


def chosen_document(night: Night) -> dict[str, Any]:
    """Describe the night that the flags choose."""
    return {
        "start": night.start and night.start.isoformat(),
        "duration_s": float(night.duration_s),
        "signals": [{"kind": signal.kind, "label": signal.label} for signal in night.signals],
        "stages": night.hypnogram and dict(Counter(night.hypnogram.labels)),
    }


def chosen_lines(night: Night) -> list[str]:
    start = f" from {night.start.isoformat(' ')}" if night.start else ""
    rows = [[signal.kind, signal.label] for signal in night.signals]
    if night.hypnogram:
        counts = Counter(night.hypnogram.labels)
        rows.append(["stages", ", ".join(f"{count} {name}" for name, count in counts.items())])
    return ["", f"These flags read {night.duration_s:.10g} s{start}:", *columns(rows)]


def _notes(survey: Survey) -> list[str]:
    return list(dict.fromkeys(note for one in survey.sources for note in one.contents.notes))


def nights_document(days: list[Day]) -> list[dict[str, Any]]:
    return [
        {
            "number": day.number,
            "date": day.noon and day.noon.date().isoformat(),
            "start": day.noon
            and (day.noon + timedelta(seconds=day.first_s - day.noon_s)).isoformat(),
            "duration_s": day.end_s - day.first_s,
        }
        for day in days
    ]


def nights_lines(days: list[Day]) -> list[str]:
    if len(days) < 2:
        return []
    rows = [
        [str(night["number"]), night["date"] or "-", f"{night['duration_s'] / 3600:.1f}"]
        for night in nights_document(days)
    ]
    table = columns([["night", "evening", "hours from noon to noon"], *rows])
    return ["", *table, "", "Choose one with --night NUMBER or --night DATE, or score --night all."]
