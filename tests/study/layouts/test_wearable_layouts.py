"""The folders of BIDS and of DREAMT."""

import gzip
import json

from sleepwarp import make_study
from sleepwarp.study.study_file import read_entry, read_study


def write(folder, files):
    for name, text in files.items():
        (path := folder / name).parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(gzip.compress(text.encode()) if name.endswith(".gz") else text.encode())


def test_bids(tmp_path):
    levels = {"0": "Wake", "1": "REM", "2": "N2", "8": "PSG disconnection"}
    physio = {"SamplingFrequency": 10, "StartTime": -1, "Columns": ["respiratory", "trigger"]}
    files = {
        "dataset_description.json": "{}",
        "participants.tsv": "participant_id\tpid\nsub-1\t7\nsub-2\t8\nsub-3\t7\n",
        "task-Sleep_events.json": json.dumps({"stage_hum": {"Levels": levels}}),
        "task-Sleep_physio.json": json.dumps(physio),
    }
    events = "onset\tduration\tstage_hum\n0\t30\t0\n30\t30\t1\n60\t30\t8\n"
    for subject in ("sub-1", "sub-2", "sub-3"):
        stem = f"{subject}/ses-1/eeg/{subject}_ses-1_task-Sleep"
        files[f"{stem}_recording-belt_physio.tsv.gz"] = "".join(f"{at}\t0\n" for at in range(910))
        files[f"{stem}_events.tsv"] = files[f"derivatives/auto/{stem}_events.tsv"] = events
        files[f"{stem}_channels.tsv"] = "name\ttype\n"
    write(tmp_path, files)
    nights = read_study(make_study(tmp_path))
    assert [one.subject for one in nights] == ["sub-1", "sub-1", "sub-2"]
    night = read_entry(nights[0], None, None)
    assert (night.duration_s, night.signal("resp").values[0]) == (90, 10)
    assert night.labelled_stages(3) == ["wake", "rem", "unscored"]


def test_dreamt_lists_each_night_once(tmp_path):
    names = [
        "data_64Hz/S002_whole_df.csv",
        "data_100Hz/S002_PSG_df.csv",
        "data_100Hz/S003_PSG_df.csv",
    ]
    write(tmp_path, dict.fromkeys([*names, "participant_info.csv"], "unread"))
    listed = [(one.subject, *one.files) for one in read_study(make_study(tmp_path))]
    assert listed == [("S002", tmp_path / names[0]), ("S003", tmp_path / names[2])]
