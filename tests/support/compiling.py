"""The warnings that all our C must pass, and a user's program built with them."""

import subprocess

from sleepwarp_hil.sources import core_includes, core_sources

STRICT = ("-Wall", "-Wextra", "-Wconversion", "-Wshadow", "-Werror")


def build_with_core(source, folder):
    (folder / "main.c").write_text(source)
    command = ["cc", "-std=c99", *STRICT, *core_includes(), "main.c", *core_sources()]
    subprocess.run(command, cwd=folder, check=True)
    return folder / "a.out"
