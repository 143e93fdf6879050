"""The commands and their flags, read from the parser that a program really runs."""

import argparse
import runpy
from unittest import mock

PROGRAMS = {"sleepwarp": "sleepwarp", "python -m sleepwarp_hil": "sleepwarp_hil"}
_SAMPLE_VALUES = ("0", "3", "0.5", "ecg=V5", "word")


class _Parsing(BaseException):
    pass


def parser_of(module):
    """Run ``python -m module`` up to where it parses its arguments."""

    def stop(parser, *_, **__):
        raise _Parsing(parser)

    try:
        with mock.patch.object(argparse.ArgumentParser, "parse_args", stop):
            runpy.run_module(module, run_name="__main__")
    except _Parsing as parsing:
        return parsing.args[0]
    raise AssertionError(f"python -m {module} parsed no arguments")


def describe_programs():
    for program, module in PROGRAMS.items():
        yield from describe_parser(program, parser_of(module))


def parsers_under(command, parser):
    yield command, parser
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for name, child in action.choices.items():
                yield from parsers_under(f"{command} {name}", child)


def describe_parser(program, top):
    for command, parser in parsers_under(program, top):
        yield f"{command}: command"
        positionals = [action for action in parser._actions if not action.option_strings]
        for action in parser._actions:
            if isinstance(action, argparse._HelpAction | argparse._SubParsersAction):
                continue
            for name in action.option_strings or [f"argument {positionals.index(action) + 1}"]:
                yield from (f"{command} {name}: {fact}" for fact in _describe_action(action))
                if action.required and action.nargs not in ("?", "*"):
                    yield f"{command}: requires {name}"
        for group in parser._mutually_exclusive_groups:
            flags = [flag for action in group._group_actions for flag in action.option_strings]
            for flag in flags:
                yield from (f"{command} {flag}: excludes {one}" for one in flags if one != flag)


def _describe_action(action):
    counts = {None: "one value", 0: "no value", "?": "one value or none", "*": "any values"}
    yield f"takes {(counts | {'+': 'one value or more'}).get(action.nargs, action.nargs)}"
    if isinstance(action, argparse._AppendAction):
        yield "may be repeated"
    if not action.required and action.default is not argparse.SUPPRESS:
        yield f"default {action.default!r}"
    if action.nargs != 0:
        values = action.choices or [one for one in _SAMPLE_VALUES if _converts(action, one)]
        yield from (f"accepts {value}" for value in _summarise(list(values)))


def _summarise(values):
    return ["any text"] if values == list(_SAMPLE_VALUES) else values


def _converts(action, text):
    try:
        (action.type or str)(text)
    except (ValueError, argparse.ArgumentTypeError):
        return False
    return True
