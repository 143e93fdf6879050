"""The command line's parser. Imports nothing heavy, so that --help is instant."""

from argparse import ArgumentParser
from typing import NoReturn

from sleepwarp.cli.flags import cohorts, firmware, nights, wearable
from sleepwarp.version import __version__


class _Parser(ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"sleepwarp: error: {message}; see {self.prog} --help\n")


def build_parser() -> ArgumentParser:
    parser = _Parser(
        prog="sleepwarp",
        description="Sleep staging with one fixed-point core on host and device.",
        epilog="Start with: sleepwarp demo. This is not a medical device.",
        allow_abbrev=False,  # or a new flag could break a script
    )
    parser.add_argument("--version", action="version", version=f"sleepwarp {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)

    def command(name: str, text: str) -> ArgumentParser:
        sentence = f"{text[0].upper()}{text[1:]}."
        return commands.add_parser(name, help=text, description=sentence, allow_abbrev=False)

    for group in (nights, cohorts, firmware, wearable):
        group.add_commands(command)
    return parser
