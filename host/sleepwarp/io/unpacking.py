"""Opens gzip files and zip archives, within the limit on a file's size."""

import gzip
import shutil
import weakref
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from tempfile import mkdtemp
from typing import IO, TYPE_CHECKING

from sleepwarp.errors import SleepwarpError, warn
from sleepwarp.io.limits import LARGEST_FILE_BYTES

GZIP, ZIP = b"\x1f\x8b", b"PK\x03\x04"

_CHUNK_BYTES = 1 << 16
_BEST_RATIO = 1032  # that deflate can reach
_MOST_NAMED = 5

if TYPE_CHECKING:
    _NativePath = Path
else:
    _NativePath = type(Path())  # Path itself takes subclasses only from Python 3.12


class _UnpackedPath(_NativePath):
    """A temporary file that messages call by its archive's name. It lasts as long as this does."""

    shown = ""

    def __fspath__(self) -> str:
        return super().__str__()

    def __str__(self) -> str:
        return self.shown or super().__str__()


def _temporary(name: str, shown: object) -> Path:
    folder = mkdtemp(prefix="sleepwarp-")
    plain = "".join(one if one.isalnum() or one in "._- " else "_" for one in name[-100:])
    path = _UnpackedPath(folder, plain.strip(". ") or "unpacked")
    path.shown = str(shown)
    weakref.finalize(path, shutil.rmtree, folder, ignore_errors=True)
    return path


def check_unpacked_size(size_bytes: int) -> None:
    if size_bytes > LARGEST_FILE_BYTES:
        raise SleepwarpError(
            "once unpacked it holds over the limit of 8 GB; "
            "split the recording, or export fewer channels"
        )


def gunzipped(path: Path) -> Path:
    """Unpack a gzip file. One that is cut short gives its whole lines, with a warning."""
    copy = _temporary(path.stem, path)
    try:
        if path.stat().st_size * _BEST_RATIO > LARGEST_FILE_BYTES:  # measure before filling a disk
            _check_gzip_size(path)
        with gzip.open(path) as source, copy.open("wb") as target:
            lines_end = 0
            try:
                while chunk := source.read1(_CHUNK_BYTES):
                    if (at := chunk.rfind(b"\n")) >= 0:
                        lines_end = target.tell() + at + 1
                    target.write(chunk)
            except EOFError:
                if not lines_end:
                    raise SleepwarpError("this gzip file is cut short; copy it again") from None
                target.truncate(lines_end)
                warn(f"{path}: this gzip file is cut short; reading what it holds")
    except (gzip.BadGzipFile, zlib.error) as error:
        raise SleepwarpError(f"this gzip file is damaged ({error}); copy it again") from error
    return copy


def _check_gzip_size(path: Path) -> None:
    size_bytes = 0
    with gzip.open(path) as source:
        try:
            while chunk := source.read(1 << 22):
                check_unpacked_size(size_bytes := size_bytes + len(chunk))
        except EOFError:
            return


@contextmanager
def open_zip(path: Path) -> Iterator[zipfile.ZipFile]:
    """Open an archive, and explain whatever goes wrong in reading its members."""
    try:
        with zipfile.ZipFile(path) as archive:
            yield archive
    except (zipfile.BadZipFile, zlib.error, EOFError, UnicodeDecodeError) as error:
        raise SleepwarpError(
            f"it is a zip archive that is cut short or damaged ({error}); copy it again"
        ) from error
    except NotImplementedError as error:
        raise SleepwarpError(f"this zip archive cannot be read ({error}); unpack it") from error


def members_of(archive: zipfile.ZipFile) -> list[str]:
    """List its files, without the hidden ones that macOS adds."""
    return [
        member.filename
        for member in archive.infolist()
        if member.filename and not member.is_dir() and base_name(member.filename)[:1] != "."
    ]


def base_name(member: str) -> str:
    return PurePosixPath(member.replace("\\", "/")).name


def open_member(archive: zipfile.ZipFile, name: str) -> IO[bytes]:
    """Open a member, which zipfile never lets grow past the size that it states."""
    member = archive.getinfo(name)
    check_unpacked_size(member.file_size)
    if member.flag_bits & 1:
        raise SleepwarpError("this zip archive is encrypted; unpack it with its password")
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        # The other methods are unpacked without a bound on memory.
        raise SleepwarpError("this zip archive is compressed in a rare way; unpack it")
    return archive.open(member)


def unzipped(archive: zipfile.ZipFile, name: str, shown: object) -> Path:
    """Unpack one member."""
    copy = _temporary(base_name(name), shown)
    with open_member(archive, name) as source, copy.open("wb") as target:
        shutil.copyfileobj(source, target)
    return copy


def only_member(archive: zipfile.ZipFile) -> str:
    names = members_of(archive)
    if {"[Content_Types].xml", "mimetype"} & set(names):
        raise SleepwarpError("it is a workbook or a document; save the sheet as CSV")
    if not names:
        raise SleepwarpError("this zip archive is empty")
    if len(names) > 1:
        listed = ", ".join(repr(base_name(name)) for name in names[:_MOST_NAMED])
        raise SleepwarpError(
            f"this zip archive holds {len(names)} files ({listed}"
            f"{', ...' * (len(names) > _MOST_NAMED)}); unpack it, and name the night's files"
        )
    return names[0]
