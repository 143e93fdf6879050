"""Fuzzes our own parsers. The same seed and --runs repeat exactly."""

import argparse
import re
import sys
import tempfile
from pathlib import Path

from hil.campaigns.fuzz.building import build_driver
from hil.campaigns.fuzz.targets import ENDLESS, SHARES, fuzz
from hil.campaigns.running import Violation
from sleepwarp.firmware.sources import ROOT
from sleepwarp.firmware.tools import run_tool


def _options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    size = parser.add_mutually_exclusive_group()
    size.add_argument("--seconds", type=float, default=240, help="of CPU time, in all")
    size.add_argument("--runs", type=int, help="for each target")
    size.add_argument("--input", type=Path, help="run only this kept input of --target")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--target", choices=SHARES, action="append", help="default: all")
    parser.add_argument("--keep", type=Path, default=ROOT / "build" / "fuzz", metavar="DIR")
    parser.add_argument("--lines", action="store_true", help="count the lines reached, with gcov")
    options = parser.parse_args()
    if options.input and len(options.target or ()) != 1:
        parser.error("--input needs one --target")
    return options


def _print_lines(folder: Path) -> None:
    report = run_tool(["gcov", "--no-output", *sorted(folder.glob("*.gcda"))], "gcov", folder)
    for name, percent, lines in re.findall(
        r"File '(.*\.c)'\nLines executed:(.*)% of (\d+)", report
    ):
        if (path := Path(name).relative_to(ROOT)).parts[0] in ("csrc", "edge"):
            print(f"{float(percent):5.1f} % of {lines:>3} lines  {path}")


def main() -> None:
    options, violations = _options(), []
    targets = options.target or list(SHARES)
    inputs = [options.input.read_bytes()] if options.input else []
    with tempfile.TemporaryDirectory(prefix="fuzzer-") as name:
        driver = build_driver(Path(name), counts_lines=options.lines)
        print(f"{'target':<9}{'runs':>11}{'accepted':>11}{'branches':>10}")
        for target in targets:
            share = SHARES[target] / sum(SHARES[one] for one in targets)
            runs = len(inputs) or options.runs or ENDLESS
            seconds = options.seconds * share if runs == ENDLESS else ENDLESS
            try:
                tally = fuzz(target, driver, options.keep, options.seed, runs, seconds, inputs)
            except Violation as violation:
                violations.append(f"violation in {violation}")
                continue
            counts = f"{tally.runs:>11,}{tally.accepted:>11,}{tally.branches or '':>10}"
            print(f"{target:<9}{counts}", flush=True)
        if options.lines:
            _print_lines(Path(name))
    if violations:
        sys.exit("\n".join(violations))
    print(f"no violation with seed {options.seed}")


if __name__ == "__main__":
    main()
