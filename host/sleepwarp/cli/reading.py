"""Reads the night that a command's flags name."""

import re
from argparse import Namespace
from collections.abc import Iterator, Sequence

from sleepwarp.cli.console import tell
from sleepwarp.cli.flags.reading import channels_of
from sleepwarp.data.features import signals_of
from sleepwarp.data.model import Model
from sleepwarp.data.night import Night
from sleepwarp.data.signals import choose_inputs, in_words
from sleepwarp.errors import SleepwarpError
from sleepwarp.io.days.choice import Day, parse_choice
from sleepwarp.io.night import read_night, read_nights
from sleepwarp.model.catalogue import AUTO, load_model
from sleepwarp.model.choice import classes_for
from sleepwarp.scoring.choice import with_model


def night_of(arguments: Namespace, signals: Sequence[str] | None = None) -> Night:
    return read_night(
        *arguments.files,
        channels=channels_of(arguments),
        signals=signals,
        coding=arguments.coding,
        night=_chosen_night(arguments),
        timezone=arguments.timezone,
    )


def _chosen_night(arguments: Namespace) -> str | None:
    """The times of the lights go before an estimate of bedtime."""
    night: str | None = arguments.night
    if night is None or parse_choice(night).times:
        return night
    lights = [vars(arguments).get(f"lights_{which}") or "" for which in ("off", "on")]
    if not any(lights):
        return night
    if not all(re.fullmatch(r"\d\d?:\d\d", one.strip()) for one in lights):
        raise SleepwarpError(
            "with --night, give both --lights-off and --lights-on as times such as 23:10, "
            "or give the night its times, as in --night '2 22:30-07:00'"
        )
    return f"{night} {lights[0].strip()}-{lights[1].strip()}"


def night_and_model(arguments: Namespace) -> tuple[Night, Model]:
    model = named_model(arguments)
    return or_auto(night_of(arguments, _signals_of(model)), model, _stages(arguments))


def nights_and_models(arguments: Namespace) -> Iterator[tuple[Day, Night, Model]]:
    """Yield each night of ``--night all``."""
    model = named_model(arguments)
    choice, signals = (
        parse_choice(_chosen_night(arguments) or ""),
        _signals_of(model),
    )
    channels = channels_of(arguments)
    for day, night in read_nights(
        arguments.files, choice, channels, signals, arguments.coding, arguments.timezone
    ):
        yield day, *or_auto(night, model, _stages(arguments))


def _signals_of(model: Model | None) -> Sequence[str] | None:
    return None if model is None else signals_of(model.features)


def _stages(arguments: Namespace) -> int | None:
    return vars(arguments).get("stages")


def named_model(arguments: Namespace) -> Model | None:
    """Return the model of ``--model``, checked against ``--stages``; None if the night decides."""
    if arguments.model in (None, AUTO):
        return None
    model = load_model(arguments.model)
    classes_for(model, _stages(arguments))
    return model


def or_auto(night: Night, model: Model | None, stages: int | None) -> tuple[Night, Model]:
    """Without a model, choose one and say so."""
    if model is not None:
        return night, model
    night, model = with_model(night, AUTO, stages)
    inputs = in_words(signal.kind for signal in night.inputs(signals_of(model.features)))
    could_have_more = stages is None and choose_inputs(["heart_rate"], night.kinds)
    hint = "; --stages 4 would also give light, deep and REM sleep"
    tell(
        f"using the shipped model {model.name!r}, on {inputs}"
        f"{hint if could_have_more and len(model.classes) < 4 else ''}"
    )
    return night, model
