"""Tables in gzip files and zip archives."""

import gc
import gzip
import tempfile
import zipfile

import pytest

from sleepwarp import SleepwarpError, SleepwarpWarning, read_night
from sleepwarp.io import unpacking

TABLE = "time_s,hr\n" + "".join(f"{at},{50 + at % 40}\n" for at in range(600))


def packed(path, text=TABLE, others=("__MACOSX/._pulse.csv",)):
    if path.suffix == ".gz":
        path.write_bytes(gzip.compress(text.encode()))
    else:
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            for name in ("export/pulse.csv", *others):
                archive.writestr(name, text)
    return path


@pytest.mark.parametrize("name", ["pulse.csv.gz", "pulse.zip"])
def test_a_packed_table_is_read_and_named_as_it_was_given(tmp_path, monkeypatch, name):
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    stages = packed(tmp_path / "stages.gz", "start_s,stage\n0,W\n30,N2\n")
    night = read_night(packed(tmp_path / name), stages)
    assert (night.duration_s, night.labelled_stages(2)) == (600, ["wake", "n2"])
    gc.collect()
    assert not list(scratch.iterdir())
    with pytest.raises(SleepwarpError) as caught:
        read_night(packed(tmp_path / name, TABLE + "600,sixty\n"))
    assert str(caught.value).startswith(f"{tmp_path / name}: line 602")


@pytest.mark.parametrize("name", ["pulse.csv.gz", "pulse.zip"])
def test_the_limit_is_on_the_unpacked_size(tmp_path, monkeypatch, name):
    monkeypatch.setattr(unpacking, "LARGEST_FILE_BYTES", len(TABLE) - 1)
    with pytest.raises(SleepwarpError, match="once unpacked"):
        read_night(packed(tmp_path / name))


def test_a_cut_gzip_file_gives_only_whole_rows(tmp_path):
    path = packed(tmp_path / "pulse.csv.gz")
    path.write_bytes(path.read_bytes()[:700])
    with pytest.warns(SleepwarpWarning, match="cut short"):
        values = read_night(path).signal("heart_rate").values
    assert values.tolist() == [50 + at % 40 for at in range(len(values))]


def test_an_archive_that_cannot_be_read_says_why(tmp_path):
    path = packed(tmp_path / "night.zip", others=["other.csv"])
    with pytest.raises(SleepwarpError, match=r"holds 2 files .*unpack it"):
        read_night(path)
    path.write_bytes(path.read_bytes()[:300])
    with pytest.raises(SleepwarpError, match="cut short"):
        read_night(path)
