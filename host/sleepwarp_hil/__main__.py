"""Builds the firmware or the MicroPython module: python -m sleepwarp_hil TARGET --out PATH."""

import sys
from argparse import ArgumentParser
from pathlib import Path

from sleepwarp.cli.console import messages_to_stderr
from sleepwarp.errors import SleepwarpError
from sleepwarp.firmware.baremetal import BOARDS, cached_firmware
from sleepwarp.firmware.native_module import ARCHITECTURES, native_module
from sleepwarp.io.atomic import write_files


def main() -> None:
    parser = ArgumentParser(
        prog="python -m sleepwarp_hil",
        description="Build the firmware for a board (ELF), or the MicroPython native module "
        "for an architecture (name it sleepwarp_core.mpy).",
        allow_abbrev=False,
    )
    parser.add_argument("target", choices=[*BOARDS, *ARCHITECTURES])
    parser.add_argument("--out", type=Path, required=True, metavar="PATH")
    arguments = parser.parse_args()
    try:
        build = cached_firmware if arguments.target in BOARDS else native_module
        with messages_to_stderr():
            write_files({arguments.out: build(arguments.target).read_bytes()})
    except (SleepwarpError, OSError) as error:
        sys.exit(f"sleepwarp: error: {error}")


if __name__ == "__main__":
    main()
