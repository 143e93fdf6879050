import os
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from sleepwarp import SleepwarpError
from sleepwarp.firmware.build_cache import KEPT_BUILDS, cached_build


class Project:
    """Its build turns one source into capitals."""

    def __init__(self, folder):
        self.source = folder / "source"
        self.source.write_text("first")
        self.builds = 0
        self.while_building = lambda: None

    def build(self, folder):
        self.builds += 1
        (folder / "out").write_text(self.source.read_text().upper())
        self.while_building()
        return folder / "out"

    def get(self, text=None):
        if text:
            self.source.write_text(text)
        return cached_build("capitals", ".txt", lambda: [self.source], self.build)


@pytest.fixture
def project(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    return Project(tmp_path)


def test_each_version_is_built_once(project):
    assert [project.get(text).read_text() for text in "abab"] == list("ABAB")
    assert project.builds == 2


def test_the_builds_used_longest_ago_are_dropped(project):
    files = [project.get(f"version {n}") for n in range(KEPT_BUILDS)]
    for second, file in enumerate(files):
        os.utime(file, (second, second))
    project.get("version 0")
    project.get("one more")
    assert [file for file in files if not file.exists()] == [files[1]]


def test_those_who_ask_at_once_share_one_build(project):
    project.while_building = lambda: time.sleep(0.2)
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(lambda _: project.get().read_text(), range(3))) == ["FIRST"] * 3
    assert project.builds == 1


def test_a_source_edited_during_its_build_is_built_again(project):
    project.while_building = lambda: project.source.write_text("second")
    assert project.get().read_text() == "SECOND"
    project.while_building = lambda: project.source.write_text(str(project.builds))
    with pytest.raises(SleepwarpError, match="kept changing"):
        project.get("third")


def test_an_unusable_cache_names_the_remedy(project, tmp_path):
    (tmp_path / "cache").write_text("a file")
    with pytest.raises(SleepwarpError, match="XDG_CACHE_HOME can name another folder"):
        project.get()
