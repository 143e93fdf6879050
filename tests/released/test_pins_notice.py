"""The pins notice each kind of removal and change, and let additions pass."""

import argparse
import json
import sys
from types import ModuleType

import pytest

from released.surface.commands import describe_parser
from released.surface.documents import describe_document
from released.surface.headers import describe_header, header_breaks
from released.surface.micropython import describe_stub
from released.surface.pins import breaks
from released.surface.python_api import describe_package

PACKAGE = """
from dataclasses import dataclass
from typing import NamedTuple
__all__ = ["Fault", "Pair", "Result", "score"]
class Fault(ValueError): pass
class Pair(NamedTuple):
    cost: int
    steps: int
@dataclass
class Inner:
    kappa: float
@dataclass
class Result:
    parts: tuple[Inner, ...]
    name: str = "night"
    @property
    def length(self) -> int: ...
    def table(self, start=None): ...
def score(night, model=None, *, live=False) -> Result: ...
"""
PARSER = """
score = commands.add_parser("score")
score.add_argument("files", nargs="+")
score.add_argument("--profile", choices=["paper", "tiny"], default="tiny")
score.add_argument("--also", action="append")
score.add_argument("--scan", type=float)
score.add_argument("--recipe", required=True)
group = score.add_mutually_exclusive_group()
group.add_argument("--keep", action="store_true")
"""
HEADER = """
#define SLW_LIMIT 5
#include <stdint.h>
typedef enum { SLW_OK = 0, SLW_BAD = 1 } slw_status_t;
typedef void (*slw_fn)(uint32_t at);
typedef struct { uint32_t first; uint32_t second; } slw_row_t;
slw_status_t slw_load(const slw_row_t *row, uint32_t size);
"""
STUB = """
RESP: int
class Night:
    def push(self, signal: int, /) -> int: ...
"""
JSON = json.dumps({"format": "ours", "model": {"name": "x", "kappa": None}, "folds": [{"n": 1}]})


def python_facts(source, is_current):
    module = sys.modules["made_up"] = ModuleType("made_up")
    try:
        exec(source, vars(module))
        return list(describe_package(module, expand=is_current))
    finally:
        del sys.modules["made_up"]


def command_facts(source, _):
    parser = argparse.ArgumentParser()
    exec(source, {"commands": parser.add_subparsers()})
    return describe_parser("tool", parser)


KINDS = {
    "python": (PACKAGE, python_facts),
    "commands": (PARSER, command_facts),
    "stub": (STUB, lambda text, _: describe_stub(text)),
    "json": (JSON, lambda text, _: describe_document("out", text, ".json")),
    "csv": ("start_s,stage", lambda text, _: describe_document("out", text, ".csv")),
    "xml": ('<a><b name="x"/></a>', lambda text, _: describe_document("out", text, ".xml")),
    "header": (HEADER, None),
}
BREAKING = [
    ("python", ', "score"]', "]"),
    ("python", "(night, ", "(recording, "),
    ("python", "model=None, *,", "*, model=None,"),
    ("python", "model=None,", "other=None, model=None,"),
    ("python", "live=False", "live=True"),
    ("python", "live=False", "live"),
    ("python", "live=False", "live=False, needed"),
    ("python", "-> Result", "-> Pair"),
    ("python", "kappa:", "agreement:"),
    ("python", "    name:", "    size: int = 0\n    name:"),
    ("python", "def length", "def size"),
    ("python", "    @property\n", ""),
    ("python", "start=None", "begin=None"),
    ("python", "(ValueError)", "(Exception)"),
    ("python", "steps: int", "steps: int\n    more: int = 0"),
    ("commands", '"score")', '"stage")'),
    ("commands", '"--also"', '"--more"'),
    ("commands", '"paper", ', ""),
    ("commands", 'default="tiny"', 'default="paper"'),
    ("commands", 'nargs="+"', "nargs=None"),
    ("commands", ', action="append"', ""),
    ("commands", "type=float", "type=int"),
    ("commands", "type=float", "type=float, required=True"),
    ("commands", '"store_true")', '"store_true")\nscore.add_argument("--new", required=True)'),
    ("commands", '"store_true")', '"store_true")\ngroup._group_actions.append(score._actions[2])'),
    ("header", "#define SLW_LIMIT 5", ""),
    ("header", "SLW_LIMIT 5", "SLW_LIMIT 6"),
    ("header", "SLW_BAD = 1", "SLW_BAD = 2"),
    ("header", ", SLW_BAD = 1", ""),
    ("header", "(uint32_t at)", "(uint16_t at)"),
    ("header", "uint32_t first; uint32_t second;", "uint32_t second; uint32_t first;"),
    ("header", "uint32_t second;", "uint32_t new; uint32_t second;"),
    ("header", "uint32_t second;", "int32_t second;"),
    ("header", "slw_load", "slw_open"),
    ("header", "const slw_row_t", "slw_row_t"),
    ("header", "uint32_t size", "uint32_t size, int flags"),
    ("stub", "RESP", "BREATHING"),
    ("stub", "def push", "def add"),
    ("stub", "int, /", "int, count: int, /"),
    ("stub", "-> int", "-> None"),
    ("json", '"kappa"', '"agreement"'),
    ("json", '"n": 1', '"n": "1"'),
    ("json", '[{"n": 1}]', '{"n": 1}'),
    ("json", "ours", "other"),
    ("csv", "stage", "label"),
    ("csv", "stage", "new,stage"),
    ("xml", "<b", "<c"),
    ("xml", "name", "title"),
]
HARMLESS = [
    ("python", '"score"]', '"score", "Inner"]'),
    ("python", "Inner", "Renamed"),
    ("python", "live=False", "live=False, stages=None"),
    ("python", "(night,", "(night=None,"),
    ("python", '= "night"', '= "night"\n    verdict: str = "ok"'),
    ("commands", '"paper", ', '"paper", "new", '),
    ("commands", ", required=True", ""),
    ("commands", "type=float", "type=str"),
    ("commands", '"store_true")', '"store_true")\ngroup.add_argument("--new")'),
    ("header", "SLW_BAD = 1", "SLW_BAD = 1, SLW_NEW = 2"),
    ("header", "uint32_t second;", "uint32_t second; uint8_t third;"),
    ("header", "uint32_t size", "uint32_t bytes"),
    ("stub", "int, /", "int, count: int = 1, /"),
    ("json", '"kappa": null', '"kappa": 0.5, "new": 1'),
    ("csv", "stage", "stage,new"),
    ("xml", "/>", ' time="1"/><c/>'),
]


def breaks_of(kind, old, new, folder):
    text, describe = KINDS[kind]
    assert old in text
    if kind != "header":
        return breaks(describe(text, False), describe(text.replace(old, new), True))
    (folder / "made_up.h").write_text(text)
    pinned = list(describe_header(folder, folder / "made_up.h"))
    (folder / "made_up.h").write_text(text.replace(old, new))
    return header_breaks(pinned, folder)


@pytest.mark.parametrize(("kind", "old", "new"), BREAKING)
def test_a_removal_or_a_change_is_noticed(kind, old, new, tmp_path):
    assert breaks_of(kind, old, new, tmp_path) != []


@pytest.mark.parametrize(("kind", "old", "new"), HARMLESS)
def test_an_addition_passes(kind, old, new, tmp_path):
    assert breaks_of(kind, old, new, tmp_path) == []
