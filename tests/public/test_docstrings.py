"""Every public name has a whole NumPy docstring, and every type that reaches users is exported."""

import inspect
import re
import typing

import pytest

import sleepwarp
from released.surface.python_api import classes_in, exported_names, field_names
from sleepwarp.firmware.sources import ROOT
from support.public import PUBLIC, parameters_of

# The docstrings call these "object", since their types are not public.
OPAQUE = {("Model", "network"), ("Model", "transitions"), ("record_strap", "clock")}
# These take nothing, or nothing that they could refuse.
NEVER_RAISE = {"warp.kernels"}


def sections_of(docstring):
    _, *parts = re.split(r"^(\w[\w ]*)\n-{3,}\n", docstring, flags=re.MULTILINE)
    return dict(zip(parts[::2], parts[1::2], strict=True))


def described_in(section):
    """The names that have both a type and a description."""
    entries = re.findall(r"^\**(\w[\w, ]*) : \S.*\n    \S", section, flags=re.MULTILINE)
    return {name for entry in entries for name in entry.split(", ")}


def faults_of(name, thing):
    docstring = inspect.cleandoc(thing.__doc__ or "")
    if not re.match(r"[A-Z].*\.(\n\n|$)", docstring):
        yield "it must open with one line that says what it does"
    if not callable(thing):  # a property needs no more
        return
    sections = sections_of(docstring)
    if ">>> " not in sections.get("Examples", ""):
        yield "it needs Examples"
    is_class = inspect.isclass(thing)
    expected = set((is_class and field_names(thing)) or parameters_of(thing))
    described = described_in(sections.get("Parameters", "") + sections.get("Attributes", ""))
    if expected != described:
        yield f"its Parameters or Attributes differ in {sorted(expected ^ described)}"
    if not is_class:
        returns = inspect.signature(thing).return_annotation is not None
        if returns and not sections.keys() & {"Returns", "Yields"}:
            yield "it needs Returns"
        is_method = "." in thing.__qualname__
        if not (is_method or name in NEVER_RAISE or "Raises" in sections):
            yield "it needs Raises"


@pytest.mark.parametrize("name", PUBLIC)
def test_a_public_docstring_is_whole(name):
    assert list(faults_of(name, PUBLIC[name])) == []


def test_each_lack_is_noticed():
    def made_up(night: str, live: bool) -> int:
        """at a profile

        Parameters
        ----------
        night : str
            Described.
        live : bool
        """

    made_up.__qualname__ = "made_up"
    assert len(list(faults_of("made_up", made_up))) == 5


def annotations_of(thing):
    owner = getattr(thing, "fget", None) or getattr(thing, "func", thing)
    hints = typing.get_type_hints(owner)
    names = field_names(thing) if inspect.isclass(thing) else hints
    return [hints[name] for name in names if (owner.__name__, name) not in OPAQUE]


def test_every_type_that_reaches_users_is_exported():
    reached = {
        kind
        for thing in PUBLIC.values()
        for annotation in annotations_of(thing)
        for kind in classes_in(annotation)
        if kind.__module__.startswith("sleepwarp.")
    }
    assert sleepwarp.Metrics in reached
    assert reached - {thing for _, thing in exported_names(sleepwarp)} == set()


def test_the_manual_lists_every_public_name():
    page = (ROOT / "docs" / "python.md").read_text()
    names = [name.removeprefix("sleepwarp.") for name, _ in exported_names(sleepwarp)]
    assert [name for name in names if f"`{name}`" not in page] == []
