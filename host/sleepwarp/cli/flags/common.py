"""Flags that many commands share."""

from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

AddCommand = Callable[[str, str], ArgumentParser]


def a_path(text: str) -> Path:
    if not text:  # an unset shell variable would otherwise mean the current folder
        raise ArgumentTypeError("the path is empty")
    return Path(text)


def an_amount(text: str) -> float:
    with suppress(ValueError):
        if 0 <= float(text) < float("inf"):
            return float(text)
    raise ArgumentTypeError(f"{text!r} is not a number of 0 or more")


def a_list(text: str) -> list[str]:
    return [word.lower() for word in text.replace(",", " ").split()]


def add_model(parser: ArgumentParser) -> None:
    text = "a shipped model, a model file, or auto: the one that suits the signals (default: auto)"
    parser.add_argument("--model", metavar="NAME|PATH", help=text)
    text = "wake and sleep; with REM; or with light and deep too (default: as the model has)"
    parser.add_argument("--stages", type=int, choices=[2, 3, 4], help=text)


def add_json(parser: ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print JSON")


def add_out(parser: ArgumentParser, metavar: str, text: str, required: bool = False) -> None:
    parser.add_argument("--out", type=a_path, metavar=metavar, required=required, help=text)
