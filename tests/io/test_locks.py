import errno

import filelock
import pytest

from sleepwarp.io.locks import file_lock, is_locked


def test_a_lock_is_held_until_its_block_ends(tmp_path):
    with file_lock(tmp_path / "lock") as first, file_lock(tmp_path / "lock") as second:
        assert (first, second) == (True, False)
    with file_lock(tmp_path / "lock") as third:
        assert third


def test_the_lock_of_a_running_0_1_0_is_respected(tmp_path):
    fcntl = pytest.importorskip("fcntl")
    with (tmp_path / ".lock").open("ab") as file:
        fcntl.flock(file, fcntl.LOCK_EX)
        assert is_locked(tmp_path)
    assert not is_locked(tmp_path)


def test_a_drive_without_locks_keeps_nobody_out_and_other_faults_show(tmp_path, monkeypatch):
    def refuse(lock):
        raise OSError(number, "refused")

    monkeypatch.setattr(filelock.FileLock, "acquire", refuse)
    number = errno.ENOLCK
    assert not is_locked(tmp_path)
    number = errno.EROFS
    with pytest.raises(OSError, match="refused"):
        is_locked(tmp_path)
