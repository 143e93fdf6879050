"""The board's side of `sleepwarp flash`. mpremote runs this, and then calls its functions."""

import hashlib
import json
import os
import sys

import machine

_FOLDER = "sleepwarp/"
_INCOMING = _FOLDER + "incoming/"
_OURS = b'"""Starts the sleepwarp wearable'


def _read(path: str) -> bytes:
    if not _exists(path):
        return b""
    with open(path, "rb") as file:
        return bytes(file.read())


def _exists(path: str) -> bool:
    try:
        os.stat(path)
    except OSError:
        return False
    return True


def _remove(path: str) -> None:
    if _exists(path) and os.stat(path)[0] & 0x4000:
        for name in os.listdir(path):
            _remove(path + "/" + name)
        os.rmdir(path)
    elif _exists(path):
        os.remove(path)


def _tell(**facts: object) -> None:
    print("\nsleepwarp:", json.dumps(facts))


def survey() -> None:
    """Also clears away what an interrupted installation left."""
    _remove(_INCOMING[:-1])
    if _exists(_FOLDER + "app"):
        _remove(_FOLDER + "app.old")
    store = os.statvfs(".")
    _tell(
        version=list(sys.implementation.version)[:3],
        mpy=getattr(sys.implementation, "_mpy", 0),
        board=getattr(sys.implementation, "_machine", sys.platform),
        id=(machine.unique_id() + bytes(8))[:8].hex(),
        free_bytes=store[1] * store[3],
        model=_read(_FOLDER + "model.bin").hex(),
        key=_read(_FOLDER + "key.bin").hex(),
        settings=_read(_FOLDER + "settings.json").hex(),
    )


def make_folder() -> None:
    if not _exists(_FOLDER[:-1]):
        os.mkdir(_FOLDER[:-1])


def _verify() -> bool:
    """Check every incoming file, and name the first that is damaged."""
    for path, expected in json.loads(_read(_INCOMING + "manifest.json")).items():
        digest = hashlib.sha256()
        with open(_INCOMING + path, "rb") as file:
            while content := file.read(1024):
                digest.update(content)
        if digest.digest().hex() != expected:
            _tell(damaged=path)
            return False
    return True


def install_hook() -> None:
    if _verify():
        os.rename(_INCOMING + "hook.py", _FOLDER + "hook.py")
        _remove(_INCOMING[:-1])
        _tell(moved="")


def install() -> None:
    """Verifies every incoming file before any takes the place of the old."""
    if not _verify():
        return
    if _exists(_FOLDER + "app"):
        os.rename(_FOLDER + "app", _FOLDER + "app.old")
    for name in ("app", "key.bin", "hook.py"):
        if _exists(_INCOMING + name):
            os.rename(_INCOMING + name, _FOLDER + name)
    moved = ""
    if _exists("main.py") and not _read("main.py").startswith(_OURS):
        moved = "main-before-sleepwarp.py"
        while _exists(moved):
            moved = "_" + moved
        os.rename("main.py", moved)
    os.rename(_INCOMING + "main.py", "main.py")
    for stale in ("incoming", "app.old", "repl", "fault.txt"):
        _remove(_FOLDER + stale)
    _tell(moved=moved)
