"""Knows a wearable's own file, archive or folder, and unpacks any other file that is packed."""

import os
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import IO, NamedTuple

from sleepwarp.errors import SleepwarpError
from sleepwarp.io import unpacking
from sleepwarp.io.contents import Contents
from sleepwarp.io.exports import apple_health, fit, fitbit, samsung
from sleepwarp.io.limits import check_size
from sleepwarp.io.wearables import (
    bids_physio,
    cwa_and_geneactiv,
    dreamt,
    empatica,
    gt3x,
    opensignals,
    wellue,
)

_OPENING_BYTES = 4096
_DEEPEST = 3  # Takeout/Fitbit/Global Export Data
_READERS: tuple[tuple[Callable[[bytes], bool], Callable[[Path], Contents]], ...] = (
    (cwa_and_geneactiv.is_cwa, cwa_and_geneactiv.read_cwa),
    (cwa_and_geneactiv.is_geneactiv, cwa_and_geneactiv.read_geneactiv),
    (fit.is_fit, fit.read_fit),
    (wellue.is_wellue, wellue.read_wellue),
    (opensignals.is_opensignals, opensignals.read_opensignals),
    (samsung.is_samsung, lambda path: samsung.read_samsung(path, [path])),
)


class _Bundle(NamedTuple):
    """A folder or a zip archive."""

    names: list[str]
    open: Callable[[str], IO[bytes]]
    path_of: Callable[[str], Path]

    def matching(self, pattern: re.Pattern[str]) -> list[str]:
        return sorted(one for one in self.names if pattern.fullmatch(unpacking.base_name(one)))


def read_or_unpack(path: Path) -> Contents | Path:
    """Read a wearable's own format. For any other, return the plain file to read."""
    if path.is_dir():
        names = list(_files_below(path))
        bundle = _Bundle(names, lambda name: (path / name).open("rb"), path.joinpath)
        return _read_bundle(path, bundle) or path
    if not path.is_file():
        return path
    check_size(path.stat().st_size)
    plain, opening = path, _opening(path)
    if opening.startswith(unpacking.GZIP):
        plain = unpacking.gunzipped(path)
        if bids_physio.is_physio(path):
            return bids_physio.read_physio(path, plain)
    elif opening.startswith(unpacking.ZIP):
        with unpacking.open_zip(path) as archive:
            if gt3x.is_gt3x(names := unpacking.members_of(archive)):
                return gt3x.read_gt3x(path, archive)
            bundle = _Bundle(
                names,
                lambda name: unpacking.open_member(archive, name),
                lambda name: unpacking.unzipped(archive, name, f"{path}: {name}"),
            )
            if contents := _read_bundle(path, bundle):
                return contents
            plain = unpacking.unzipped(archive, unpacking.only_member(archive), path)
    return _read_plain(plain) or plain


def _opening(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(_OPENING_BYTES)


def _files_below(folder: Path) -> Iterator[str]:
    for parent, folders, names in os.walk(folder):
        within = Path(parent).relative_to(folder)
        if len(within.parts) >= _DEEPEST:
            folders.clear()
        yield from (str(within / name) for name in names if Path(parent, name).is_file())


def _read_plain(path: Path) -> Contents | None:
    opening = _opening(path)
    for is_own, read in _READERS:
        if is_own(opening):
            return read(path)
    if header := empatica.e4_header(opening):
        return empatica.read_e4(path, header)
    if dreamt.is_dreamt(opening):
        return dreamt.read_dreamt(path, opening)
    with path.open("rb") as file:
        if apple_health.is_apple_health(opening):
            return apple_health.read_apple_health(path, file)
        if fitbit.is_fitbit(opening):
            return fitbit.read_fitbit(path, file)
    return None


def _read_bundle(path: Path, bundle: _Bundle) -> Contents | None:
    def opening(name: str) -> bytes:
        with bundle.open(name) as file:
            return file.read(_OPENING_BYTES)

    # The name of export.xml is in the phone's language.
    shallow = [name for name in bundle.names if len(Path(name).parts) <= 2]
    documents = [name for name in shallow if name.lower().endswith(".xml")]
    if exports := [one for one in documents if apple_health.is_apple_health(opening(one))]:
        _check_one(exports)
        with bundle.open(exports[0]) as file:
            return apple_health.read_apple_health(path, file)
    if names := bundle.matching(fitbit.EXPORT_FILE):
        for prefix in ("heart_rate", "sleep"):  # older exports keep these in two folders
            _check_one_folder([one for one in names if Path(one).name.startswith(prefix)])
        return fitbit.read_fitbit_export(path, names, bundle.open)
    if names := bundle.matching(samsung.EXPORT_FILE):
        _check_one_folder(names)
        return samsung.read_samsung(path, list(map(bundle.path_of, names)))
    names = [name for name in shallow if unpacking.base_name(name) in empatica.SESSION_FILES]
    if any(empatica.e4_header(opening(name)) for name in names):
        _check_one_folder(names)
        return empatica.read_session(list(map(bundle.path_of, sorted(names))))
    return None


def _check_one_folder(names: list[str]) -> None:
    _check_one(sorted({str(Path(name).parent) for name in names}))


def _check_one(names: list[str]) -> None:
    if len(names) > 1:
        raise SleepwarpError(
            f"it holds several exports or sessions, such as {names[0]} and {names[1]}; give one"
        )
