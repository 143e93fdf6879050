"""The keys that this computer shares with its devices."""

import json
import os
from pathlib import Path

from sleepwarp.data.device import device_name
from sleepwarp.device.home import (
    home_folder,
)
from sleepwarp.errors import SleepwarpError, about, warn
from sleepwarp.io.atomic import sync_folders, write_files

_FORMAT, _VERSION, KEY_BYTES = "sleepwarp-key", 1, 32


def key_path(identity: bytes) -> Path:
    return home_folder() / "keys" / f"{identity.hex()}.json"


def names_with_keys() -> set[str]:
    paths = (home_folder() / "keys").glob("[0-9a-f]" * 16 + ".json")
    return {device_name(bytes.fromhex(path.stem)) for path in paths}


def read_key(identity: bytes) -> bytes | None:
    path = key_path(identity)
    with about(path):
        if not path.exists():
            return None
        if os.name == "posix" and path.stat().st_mode & 0o077:
            warn(f"{path}: other users may read this key; run chmod 600 on it")
        try:
            document = json.loads(path.read_bytes())
            stated, version = document["format"], document["version"]
            key = bytes.fromhex(document["key"]) if version == _VERSION else b""
        except (ValueError, KeyError, TypeError):
            stated, version, key = "", _VERSION, b""
        if version != _VERSION:
            raise SleepwarpError("a newer sleepwarp wrote this key; upgrade")
        if stated != _FORMAT or len(key) != KEY_BYTES:
            raise SleepwarpError("this key is damaged; run sleepwarp flash over USB")
    return key


def save_key(identity: bytes, key: bytes) -> None:
    path = key_path(identity)
    document = {"format": _FORMAT, "version": _VERSION, "id": identity.hex(), "key": key.hex()}
    with about(path):
        path.parent.mkdir(0o700, parents=True, exist_ok=True)
        write_files({path: json.dumps(document, indent=2) + "\n"}, private=True)
        sync_folders(path.parent)
