"""Checks the values of a settings file, and says what a wrong one should be."""

import difflib
from collections.abc import Collection
from typing import Any

from sleepwarp.errors import SleepwarpError


def one_of(value: Any, options: Collection[str], what: str) -> str:
    if isinstance(value, str) and value in options:
        return value
    close = difflib.get_close_matches(str(value).casefold(), options, n=1)
    remedy = f"did you mean {close[0]!r}?" if close else f"choose from {', '.join(options)}"
    raise SleepwarpError(f"{what} {value!r} is unknown; {remedy}")


def flatten(document: dict[str, Any]) -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for key, value in document.items():
        if isinstance(value, dict):
            flat |= {f"{key}.{inner}": item for inner, item in value.items()}
        else:
            flat[key] = value
    return flat


class Settings:
    def __init__(self, given: dict[str, Any], defaults: dict[str, Any]) -> None:
        for key in given:
            one_of(key, defaults, "setting")
        self._values = defaults | given

    def choice(self, key: str, *options: str) -> str:
        return one_of(self._values[key], options, key)

    def flag(self, key: str) -> bool:
        if not isinstance(value := self._values[key], bool):
            raise SleepwarpError(f"{key} is true or false, without quotes")
        return value

    def items(self, key: str, may_be_empty: bool = False) -> list[Any]:
        """A single value counts as a list of one."""
        values = self._values[key] if isinstance(self._values[key], list) else [self._values[key]]
        if values == [None] or not (values or may_be_empty):
            raise SleepwarpError(f"it lists no {key}")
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
            raise SleepwarpError(f"{key} takes {amount} from {least:g} to {highest:g}")
        return values
