"""Exported packages, built and run on this computer."""

import subprocess

from support.compiling import STRICT

C99 = ("-std=c99", "-pedantic", *STRICT)


def compile_library(folder):
    """Of a single-file package: all but the example's own code."""
    command = ["cc", *C99, "-I.", "-nostdlib", "-r", "sleepwarp.c", "example/sleepwarp_test.c"]
    subprocess.run([*command, "-o", "library.o"], cwd=folder, check=True)


def run_band(folder, work, edits=()):
    """Returns what the example prints, with band.c edited by pairs of texts."""
    text = (folder / "example/band.c").read_text()
    for old, new in edits:
        assert old in text
        text = text.replace(old, new)
    (work / "band.c").write_text(text)
    command = ["cc", f"-I{folder}", f"-I{folder}/example", "band.c", folder / "example/desktop.c"]
    subprocess.run([*command, folder / "library.o", "-o", "band"], cwd=work, check=True)
    capture = work / "capture.txt"
    capture.write_bytes(subprocess.run([work / "band"], capture_output=True).stdout)
    return capture
