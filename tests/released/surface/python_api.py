"""The Python interface: exported names, and every type that a user reaches through them.

A type that is not exported is named by the way to it, as in ``sleepwarp.Model.card``, so its own
name and module are free to change.
"""

import dataclasses
import inspect
import typing
from contextlib import suppress
from functools import cached_property

_METHODS = {"__len__", "__iter__", "__getitem__", "__enter__", "__call__"}


def describe_package(package, *, expand=False):
    """With ``expand``, an exported type is also described wherever it is reached."""
    exported = dict(exported_names(package))
    names = {id(thing): name for name, thing in exported.items()}
    root = package.__name__.partition(".")[0]

    def reached(path, annotation, within):
        for kind in classes_in(annotation):
            if kind.__module__.partition(".")[0] != root or kind in within:
                continue
            if id(kind) in names:
                yield f"{path}: gives {names[id(kind)]}"
            if expand or id(kind) not in names:
                yield from a_class(path, kind, within)

    def a_function(path, function, within):
        yield from parameters(path, function)
        yield from reached(f"{path}()", _return_type(function), within)
        for name in inspect.signature(function).parameters:
            with suppress(NameError):
                for kind in classes_in(_annotation(function, name)):
                    if id(kind) not in names or expand:
                        yield from reached(f"{path}(type of {name})", kind, within)

    def a_class(path, kind, within):
        within = (*within, kind)
        for base in kind.__mro__[1:-1]:
            if base.__module__ == "builtins":
                yield f"{path}: is a {base.__name__}"
        if issubclass(kind, BaseException):
            return
        if issubclass(kind, tuple):
            yield f"{path}: unpacks to {', '.join(kind._fields)}"
        yield from parameters(path, kind)
        hints = typing.get_type_hints(kind)
        for name in field_names(kind):
            yield f"{path}.{name}: attribute"
            yield from reached(f"{path}.{name}", hints[name], within)
        for name, member in members(kind):
            if isinstance(member, property | cached_property):
                getter = member.fget if isinstance(member, property) else member.func
                yield f"{path}.{name}: attribute"
                yield from reached(f"{path}.{name}", _return_type(getter), within)
            else:
                is_bound = isinstance(member, classmethod | staticmethod)
                yield f"{path}.{name}: {'class method' if is_bound else 'method'}"
                yield from a_function(f"{path}.{name}", getattr(kind, name), within)

    for name, thing in exported.items():
        if inspect.isclass(thing):
            yield f"{name}: class"
            yield from a_class(name, thing, ())
        else:
            yield f"{name}: function"
            yield from a_function(name, thing, ())


def exported_names(module):
    """Yield the full name and the object of all in ``__all__``, and in that of modules there."""
    for name in module.__all__:
        thing = getattr(module, name)
        if inspect.ismodule(thing):
            yield from exported_names(thing)
        else:
            yield f"{module.__name__}.{name}", thing


def field_names(kind):
    if dataclasses.is_dataclass(kind):
        return [one.name for one in dataclasses.fields(kind) if not one.name.startswith("_")]
    return list(getattr(kind, "_fields", ()))


def members(kind):
    """Yield the public methods and properties of a class, but for those of Python's own bases."""
    for base in kind.__mro__:
        if base.__module__ != "builtins":
            for name, member in vars(base).items():
                is_code = inspect.isfunction(member) or isinstance(
                    member, property | cached_property | classmethod | staticmethod
                )
                if is_code and (not name.startswith("_") or name in _METHODS):
                    yield name, member


def classes_in(annotation):
    if inspect.isclass(annotation):
        yield annotation
    for argument in annotation if isinstance(annotation, list) else typing.get_args(annotation):
        yield from classes_in(argument)


def parameters(path, function):
    listed = [one for one in inspect.signature(function).parameters.values() if one.name != "self"]
    for position, one in enumerate(listed):
        place = {
            one.POSITIONAL_ONLY: f"at {position}",
            one.POSITIONAL_OR_KEYWORD: f"at {position} or by name",
            one.VAR_POSITIONAL: f"any number from {position}",
            one.KEYWORD_ONLY: "by name",
            one.VAR_KEYWORD: "any names",
        }[one.kind]
        yield f"{path}({one.name}): {place}"
        if one.default is not one.empty:
            yield f"{path}({one.name}): default {_default(function, one)}"
        elif one.kind not in (one.VAR_POSITIONAL, one.VAR_KEYWORD):
            yield f"{path}: requires {one.name}"


def _default(function, parameter):
    field = getattr(function, "__dataclass_fields__", {}).get(parameter.name)
    if field and field.default_factory is not dataclasses.MISSING:
        return repr(field.default_factory())
    return "a function" if callable(parameter.default) else repr(parameter.default)


def _return_type(function):
    return _annotation(function, "return")


def _annotation(function, name):
    """One at a time, since a parameter's may name a type that only a type checker imports."""
    function = inspect.unwrap(function)
    annotation = function.__annotations__.get(name)
    return eval(annotation, function.__globals__) if isinstance(annotation, str) else annotation
