"""Writes that leave either the old file or the whole new one."""

import errno
import os
import secrets
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from sleepwarp.errors import SleepwarpError, about


def check_outputs(outputs: Iterable[Path], inputs: Sequence[str | Path]) -> None:
    """Lets a job fail before its work, not after, and never write over what it reads."""
    for path in outputs:
        with about(path):
            if path.is_file() and any(Path(one).exists() and path.samefile(one) for one in inputs):
                raise SleepwarpError("this is also an input; write the result elsewhere")
            _check_writable(path)


def is_stream(path: Path) -> bool:
    return path.exists() and not path.is_file() and not path.is_dir()


def _check_writable(path: Path) -> None:
    if is_stream(path):
        return
    if path.is_dir():
        raise SleepwarpError("this is a folder; give a file name")
    folder = next(parent for parent in path.absolute().parents if parent.exists())
    if not folder.is_dir():
        raise SleepwarpError(f"{folder} is a file; give a folder")
    if not os.access(folder, os.W_OK):
        raise SleepwarpError(f"no permission to write in {folder}")


def write_files(contents: Mapping[Path, str | bytes], *, private: bool = False) -> None:
    """Replaces no file until all have been written, so a full disk cannot leave a mixed set."""
    drafts: dict[Path, Path] = {}
    try:
        for path, content in contents.items():
            data = content.encode("utf-8", "replace") if isinstance(content, str) else content
            with about(path):
                if is_stream(path):
                    path.write_bytes(data)  # a pipe or device must not be replaced
                    continue
                _check_writable(path)
                target = path.resolve()  # writes through a link
                target.parent.mkdir(parents=True, exist_ok=True)
                drafts[target] = target.with_name(f".sleepwarp-{secrets.token_hex(8)}")
                _write_durably(drafts[target], data, target, private)
        for target, draft in drafts.items():
            with about(target):
                draft.replace(target)
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)


def sync_folders(folder: Path) -> None:
    """Makes new names in it durable, and its own. Windows has no such call."""
    for one in (folder.resolve(), *folder.resolve().parents) if os.name == "posix" else ():
        if not os.access(one, os.R_OK | os.W_OK):  # so we have made no name in it
            continue
        descriptor = os.open(one, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        except OSError as error:
            if error.errno not in (errno.EINVAL, errno.ENOTSUP):  # some network drives cannot
                raise
        finally:
            os.close(descriptor)


def _write_durably(path: Path, data: bytes, like: Path, private: bool) -> None:
    mode = 0o600 if private else 0o666
    with open(path, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as file:
        if like.exists() and not private:
            path.chmod(like.stat().st_mode)  # results are health data: keep them as private
        file.write(data)
        file.flush()
        os.fsync(file.fileno())
