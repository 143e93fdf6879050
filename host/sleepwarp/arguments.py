"""Checks the arguments of public functions against their annotations."""

import functools
import inspect
import io
import numbers
import os
import reprlib
import sys
import types
import typing
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from typing import Any, ParamSpec, TypeVar

from sleepwarp.errors import WrongTypeError

Paths = str | os.PathLike[str] | Sequence[str | os.PathLike[str]]

_Parameters = ParamSpec("_Parameters")
_Result = TypeVar("_Result")

_IN_WORDS = {
    type(None): "None",
    bool: "True or False",
    int: "an integer",
    float: "a number",
    str: "a string",
    bytes: "bytes",
    os.PathLike: "a path",
    Callable: "a function",
    Any: "any key",
}


def check_types(function: Callable[_Parameters, _Result]) -> Callable[_Parameters, _Result]:
    """Make a function raise WrongTypeError for an argument that its annotation rules out.

    The check is lenient: NumPy's scalars count as numbers, and any iterable as a sequence.
    """
    signature = inspect.signature(function)

    @functools.wraps(function)
    def checked(*args: _Parameters.args, **kwargs: _Parameters.kwargs) -> _Result:
        try:
            given = signature.bind(*args, **kwargs)
        except TypeError as error:
            raise TypeError(f"{function.__qualname__}(): {error}") from None
        for name, value in given.arguments.items():
            parameter = signature.parameters[name]
            # A generator can be read only once. An open file is an iterator too, but is wrong.
            if isinstance(value, Iterator) and not isinstance(value, io.IOBase):
                value = given.arguments[name] = list(value)
            for one in value if parameter.kind is parameter.VAR_POSITIONAL else [value]:
                _check(function.__qualname__, name, one, parameter.annotation)
            if parameter.annotation is bool:
                given.arguments[name] = bool(value)
        return function(*given.args, **given.kwargs)

    return checked


def check_fields(instance: object, *names: str) -> None:
    """Check these fields of a dataclass, as ``check_types`` checks arguments."""
    kind: Any = type(instance)
    for name in names:
        _check(kind.__name__, name, getattr(instance, name), _field_types(kind)[name])


_field_types = functools.cache(typing.get_type_hints)


def _check(owner: str, name: str, value: object, annotation: Any) -> None:
    if not _matches(value, annotation):
        raise WrongTypeError(
            f"{owner}: {name} must be {_describe_type(annotation)}, not {_describe_value(value)}"
        )


def _matches(value: Any, annotation: Any) -> bool:
    kind, inner = typing.get_origin(annotation) or annotation, typing.get_args(annotation)
    if kind in (Any, inspect.Parameter.empty):
        return True
    if kind in (typing.Union, types.UnionType):
        return any(_matches(value, one) for one in inner)
    if kind in (bool, int, float):
        return _is_scalar(value, kind)
    if kind in (Sequence, Iterable, tuple):
        is_flat = isinstance(value, Iterable) and getattr(value, "ndim", 1) == 1
        if not is_flat or isinstance(value, str | bytes | io.IOBase):
            return False
        if isinstance(value, Mapping) and inner[0] is not str:  # its keys may be names, not paths
            return False
        if kind is tuple and ... not in inner:
            fits = isinstance(value, Collection) and len(value) == len(inner)
            return fits and all(map(_matches, value, inner))
        # Looking into an iterator would use it up.
        return not isinstance(value, Collection) or all(_matches(one, inner[0]) for one in value)
    if kind is Mapping:
        return isinstance(value, Mapping) and all(
            all(map(_matches, item, inner)) for item in value.items()
        )
    # What has no class to test against, such as a protocol, is left to the function.
    is_class = isinstance(kind, type) and not getattr(kind, "_is_protocol", False)
    return not is_class or isinstance(value, kind)


def _is_scalar(value: Any, kind: type) -> bool:
    numpy = sys.modules.get("numpy")  # not imported here, as start-up does without it
    if numpy and isinstance(value, numpy.generic | numpy.ndarray) and value.ndim == 0:
        value = value.item()
    if kind is bool:
        return value is None or isinstance(value, numbers.Integral)
    return isinstance(value, numbers.Integral if kind is int else numbers.Real)


def _describe_type(annotation: Any) -> str:
    kind, inner = typing.get_origin(annotation) or annotation, typing.get_args(annotation)
    if kind in (typing.Union, types.UnionType):
        *first, last = dict.fromkeys(map(_describe_type, inner))
        return f"{', '.join(first)} or {last}"
    if kind is tuple and ... not in inner:
        return f"({', '.join(map(_describe_type, inner))})"
    if kind in (Sequence, Iterable, tuple):
        return f"a list (each item {_describe_type(inner[0])})"
    if kind is Mapping:
        return f"a dict (from {_describe_type(inner[0])} to {_describe_type(inner[1])})"
    return _IN_WORDS.get(kind) or _with_article(kind)


def _describe_value(value: object) -> str:
    if value is None:
        return "None"
    if isinstance(value, str | bytes | numbers.Number | list | tuple | dict):
        return f"the {type(value).__name__} {reprlib.repr(value)}"
    return _with_article(type(value))


def _with_article(kind: type) -> str:
    name = kind.__name__.replace("ndarray", "array")
    return f"{'an' if name[0] in 'AEIOUaeiou' else 'a'} {name}"
