from argparse import Namespace
from contextlib import nullcontext
from dataclasses import replace

from sleepwarp.cli.console import show
from sleepwarp.cli.flags.reading import channels_of
from sleepwarp.cli.reading import named_model, night_of
from sleepwarp.data.features import signals_of
from sleepwarp.data.night import Night
from sleepwarp.errors import SleepwarpWarning, about, silenced
from sleepwarp.io.channels import with_named_kinds
from sleepwarp.io.days.choice import ALL_NIGHTS, parse_choice
from sleepwarp.io.night import nights_in, options_of, signal_labels
from sleepwarp.io.options import reading_with
from sleepwarp.io.survey import Survey, survey
from sleepwarp.io.writing import to_json
from sleepwarp.reports.text.inventory import (
    chosen_document,
    chosen_lines,
    inventory,
    inventory_lines,
    nights_document,
    nights_lines,
)


def run(arguments: Namespace) -> None:
    labels = channels_of(arguments)
    if arguments.night is not None and parse_choice(arguments.night).which == ALL_NIGHTS:
        arguments.night = None
    # Reading the chosen night gives every warning again.
    quiet = silenced(SleepwarpWarning) if _chooses(arguments) else nullcontext()
    with quiet, reading_with(options_of(labels, arguments.timezone)):
        found = survey(arguments.files)
        with about(found):
            found = _with_named_kinds(found, signal_labels(labels))
        nights = nights_in(found)
    if arguments.json:
        document = inventory(found) | {"nights": nights_document(nights)}
        night = _chosen(arguments)
        print(to_json(document | {"chosen": night and chosen_document(night)}), end="")
    else:
        show(*inventory_lines(found), *nights_lines(nights))
        if night := _chosen(arguments):
            show(*chosen_lines(night))


def _with_named_kinds(found: Survey, labels: dict[str, str]) -> Survey:
    channels = iter(with_named_kinds(found.channels, labels))
    sources = (
        replace(
            one,
            contents=replace(
                one.contents, channels=tuple(next(channels) for _ in one.contents.channels)
            ),
        )
        for one in found.sources
    )
    return replace(found, sources=tuple(sources))


def _chooses(arguments: Namespace) -> bool:
    return bool(channels_of(arguments) or arguments.night or arguments.coding or arguments.model)


def _chosen(arguments: Namespace) -> Night | None:
    """Read the night as score would, if a flag chooses anything."""
    if not _chooses(arguments):
        return None
    model = named_model(arguments)
    return night_of(arguments, signals_of(model.features) if model else None)
