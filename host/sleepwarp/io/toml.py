"""Reads a settings file, checks its values, and says what a wrong one should be."""

import re
import tomllib
from pathlib import Path
from typing import Any

from sleepwarp.errors import SleepwarpError, one_of
from sleepwarp.io.text import read_text

_LARGEST_BYTES = 64 << 10
_MOST_DOTS = 256  # the parser's memory grows as the square of a dotted name's parts
# What word processors and web pages put in place of plain spaces, quotes and signs.
_TYPESET = str.maketrans(
    "\xa0\u202f\u201c\u201d\u201e\u2018\u2019\u2212", '  """\'\'-', "\0\x1a\ufeff\u200b"
)


def read_toml(path: Path, what: str) -> dict[str, Any]:
    if (size := path.stat().st_size) > _LARGEST_BYTES:
        raise SleepwarpError(
            f"it holds {size / 1024:.0f} kB and the limit is 64; expected the {what} in TOML"
        )
    text = read_text(path, f"the {what} in TOML")
    for number, line in enumerate(text.split("\n"), start=1):
        if line.count(".") > _MOST_DOTS:
            raise SleepwarpError(
                f"line {number} has {line.count('.')} dots and the limit is {_MOST_DOTS}; "
                "write it as name = value, and a long list on several lines"
            )
    try:
        try:
            return tomllib.loads(text)
        except tomllib.TOMLDecodeError:
            return tomllib.loads(text.translate(_TYPESET))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise SleepwarpError(
            f"it holds no {what} in TOML: {error}{_remedy(text, error)}"
        ) from error


def _remedy(text: str, error: Exception) -> str:
    place = re.search(r"at line (\d+)", str(error))
    line = text.rstrip().split("\n")[int(place[1]) - 1 if place else -1 :][:1]
    cause = "".join(line).strip()[:60]
    if "overwrite" in str(error) or "twice" in str(error):
        return f"; {cause!r} repeats an earlier line, so keep one"
    if re.search(r"=\s*-?\d+,\d", cause):
        return f"; in {cause!r}, write a decimal point, or brackets around a list"
    return f"; write {cause!r} as name = value, with text in quotes, or put # before it"


def flatten(document: dict[str, Any]) -> dict[str, Any]:
    """With names in lower case."""
    flat: dict[str, Any] = {}
    for key, value in document.items():
        table = value if isinstance(value, dict) else {None: value}
        for inner, item in table.items():
            name = (key if inner is None else f"{key}.{inner}").lower()
            if flat.setdefault(name, item) is not item:
                raise SleepwarpError(f"it sets {name} twice; keep one")
    return flat


def unquoted(value: Any) -> Any:
    """Return the number or truth value that a text spells, or else the value as it is."""
    if isinstance(value, str) and re.fullmatch(r"-?(0|[1-9]\d{0,17})(\.\d+)?|true|false", value):
        return tomllib.loads(f"value = {value}")["value"]
    return value


def _lowered(value: Any) -> Any:
    return value.lower() if isinstance(value, str) else value


class Settings:
    def __init__(self, given: dict[str, Any], defaults: dict[str, Any]) -> None:
        for key in given:
            one_of(key, defaults, "setting")
        self._values = defaults | given

    def choice(self, key: str, *options: str) -> str:
        return one_of(_lowered(self._values[key]), options, key)

    def flag(self, key: str) -> bool:
        if not isinstance(value := self._values[key], bool):
            raise SleepwarpError(f"{key} is true or false, without quotes")
        return value

    def items(self, key: str, may_be_empty: bool = False) -> list[Any]:
        """A single value counts as a list of one."""
        values = self._values[key] if isinstance(self._values[key], list) else [self._values[key]]
        if values == [None] or not (values or may_be_empty):
            raise SleepwarpError(f"it lists no {key}")
        values = list(map(_lowered, values))
        for value in values:
            if values.count(value) > 1:
                raise SleepwarpError(f"{key} lists {value!r} twice")
        return values

    def numbers(
        self, key: str, least: float, highest: float, most: int, may_be_empty: bool = False
    ) -> tuple[float, ...]:
        values = self._within(key, least, highest, most, may_be_empty, (int, float), "number")
        return tuple(map(float, values))

    def whole_numbers(
        self, key: str, least: int, highest: int, most: int, may_be_empty: bool = False
    ) -> tuple[int, ...]:
        return tuple(self._within(key, least, highest, most, may_be_empty, (int,), "whole number"))

    def _within(
        self,
        key: str,
        least: float,
        highest: float,
        most: int,
        may_be_empty: bool,
        types: tuple[type, ...],
        what: str,
    ) -> list[Any]:
        values = self.items(key, may_be_empty)
        if len(values) > most or not all(
            type(v) in types and least <= v <= highest for v in values
        ):
            amount = f"a {what}" if most == 1 else f"up to {most} {what}s"
            quotes = "; remove the quotes" * any(unquoted(value) != value for value in values)
            raise SleepwarpError(f"{key} takes {amount} from {least:g} to {highest:g}{quotes}")
        return values
