import json
import os
import subprocess
import sys
from pathlib import Path


def write_night(folder, day, minutes):
    folder.mkdir(exist_ok=True)
    rows = (f"2025-01-{day} 23:{s // 60:02}:{s % 60:02},60\n" for s in range(0, 60 * minutes, 5))
    (folder / "night.csv").write_text("time,hr\n" + "".join(rows))
    return folder / "night.csv"


def test_another_nights_results_are_moved_aside_and_never_replaced(cli):
    monday, tuesday = write_night(Path("mon"), 13, 2), write_night(Path("tue"), 14, 3)
    assert "another recording" not in cli("score", monday).err + cli("score", monday).err
    assert "now in night-scored-2025-01-13" in cli("score", tuesday).err
    assert cli("score", write_night(Path("tue"), 15, 4)).status == 0
    lengths_s = {
        path.parent.name: json.loads(path.read_text())["duration_s"]
        for path in Path().glob("*/summary.json")
    }
    assert lengths_s == {
        "night-scored-2025-01-13": 120,
        "night-scored-2025-01-14": 180,
        "night-scored": 240,
    }


def test_files_are_written_though_nobody_reads_the_messages(tmp_path):
    reading, writing = os.pipe()
    os.close(reading)
    command = [sys.executable, "-m", "sleepwarp", "score", write_night(tmp_path, 13, 2)]
    done = subprocess.run(command, stdout=writing, stderr=writing, cwd=tmp_path)
    os.close(writing)
    assert (done.returncode, (tmp_path / "night-scored/report.html").exists()) == (141, True)
