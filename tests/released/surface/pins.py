"""A release's pins: a folder of text files, with one ``subject: fact`` on each line."""

import base64
import zlib
from pathlib import Path

HOME = Path(__file__).parent.parent
RELEASES = sorted(folder.name for folder in HOME.glob("*.*.*") if folder.is_dir())


def read_pins(release, name):
    return (HOME / release / f"{name}.txt").read_text().splitlines()


def unpack_sample(name):
    return zlib.decompress(base64.decodebytes((HOME / f"{name}.zlib.b64").read_bytes()))


def breaks(pinned, current):
    """List the ways in which the current facts break a program that relies on the pinned ones.

    Facts may be added and may not be lost. For ``requires`` and ``excludes``, which restrict the
    user, it is the other way round.
    """
    pinned, current = (
        {tuple(line.split(": ", 1)) for line in lines} for lines in (pinned, current)
    )
    # These two facts say only that a type is reached there. It is described under its own name.
    known = {one for one, fact in pinned if not fact.startswith(("gives ", "attribute"))}
    found = []
    for subject, fact in sorted(pinned - current):
        is_widened = fact.startswith("accepts ") and (subject, "accepts any text") in current
        if not (is_widened or fact.startswith(("requires ", "excludes "))):
            found.append(f"lost or changed: {subject}: {fact}")
    for subject, fact in sorted(current - pinned):
        verb, _, other = fact.partition(" ")
        is_old_pair = verb == "excludes" and f"{subject.rpartition(' ')[0]} {other}" in known
        if subject in known and (verb == "requires" or is_old_pair):
            found.append(f"new restriction: {subject}: {fact}")
    return found
