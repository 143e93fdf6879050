"""Every public function, class, method and property, by its name below ``sleepwarp``."""

import inspect

import sleepwarp
from released.surface.python_api import exported_names, members


def _public_names():
    for full_name, thing in exported_names(sleepwarp):
        yield (name := full_name.removeprefix("sleepwarp.")), thing
        if inspect.isclass(thing):
            for member, _ in members(thing):
                yield f"{name}.{member}", getattr(thing, member)


PUBLIC = dict(_public_names())


def parameters_of(thing):
    if inspect.isclass(thing) and issubclass(thing, BaseException):
        return {}
    found = inspect.signature(thing).parameters
    return {name: one for name, one in found.items() if name != "self"}
