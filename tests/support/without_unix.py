"""Usage: without_unix.py COMMAND_LINE...

Imports all of sleepwarp and runs the commands, without the modules and names that Windows lacks.
Other packages keep the modules, since they would choose others there.
"""

import builtins
import os
import pkgutil
import shlex
import signal
import sys
from importlib import import_module

MODULES = {"fcntl", "grp", "pty", "pwd", "resource", "syslog", "termios", "tty"}
NAMES = {
    os: "chown getuid killpg mkfifo openpty O_DIRECTORY O_NOFOLLOW sched_getaffinity sysconf",
    signal: "SIGALRM SIGHUP SIGKILL SIGPIPE SIGPROF SIGUSR1 alarm pause setitimer",
}
real_import = builtins.__import__


def refusing_import(name, globals=None, *others, **named):
    if name in MODULES and (globals or {}).get("__name__", "").startswith("sleepwarp"):
        raise ModuleNotFoundError(f"Windows has no {name}")
    return real_import(name, globals, *others, **named)


def main(lines):
    builtins.__import__ = refusing_import
    for module, names in NAMES.items():
        for name in names.split():
            vars(module).pop(name, None)
    for found in pkgutil.walk_packages(import_module("sleepwarp").__path__, "sleepwarp."):
        if not found.name.endswith("__main__"):
            import_module(found.name)
    for line in lines:
        if status := sys.modules["sleepwarp.cli.main"].main(shlex.split(line)):
            sys.exit(status)


if __name__ == "__main__":
    main(sys.argv[1:])
