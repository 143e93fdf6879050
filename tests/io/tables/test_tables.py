from datetime import datetime

import numpy as np
import pytest

from sleepwarp import SleepwarpError, SleepwarpWarning, read_night
from support.edf import edf_bytes

VALUES = [round(np.sin(i), 2) for i in range(12)]
ROWS = [f"{i / 2},{value}" for i, value in enumerate(VALUES)]
CLEAN = "\n".join(["time_s,resp", *ROWS, ""])


@pytest.fixture
def read(tmp_path):
    def read(*contents):
        paths = [tmp_path / f"file{number}" for number in range(len(contents))]
        for path, content in zip(paths, contents, strict=True):
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_night(*paths)

    return read


SAVED_FORMS = {
    "clean": CLEAN,
    "mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "title": ("Nuit d'été\nStart,22:00\n\n" + CLEAN).encode("cp1252"),
    "title like a header": "Date,ECG study\nStart,Monday\nSignal,RR\n" + CLEAN,
    "numbers in the title": "Subject 12\n2025\n" + CLEAN,
    "spaces": CLEAN.replace(",", "  "),
    "units": "time,resp\n(ms),mV\n" + "".join(f"{500 * i},{v}\n" for i, v in enumerate(VALUES)),
    "capitals": CLEAN.replace("time_s,resp", '"Time (s)", RESP'),
    "empty rows": CLEAN.replace("\n", "\n,\n\n"),
    "unsorted and repeated": "\n".join(["time_s,resp", *ROWS[::-1], *ROWS[:3]]),
    "milliseconds": "resp,time_ms\n" + "".join(f"{v},{500 * i}\n" for i, v in enumerate(VALUES)),
}


@pytest.mark.parametrize("form", SAVED_FORMS)
def test_a_table_reads_the_same_however_it_was_saved(read, form):
    night = read(SAVED_FORMS[form])
    assert night.signal("resp").values.tolist() == VALUES
    assert (night.signal("resp").rate_hz, night.duration_s) == (2, 6)


@pytest.mark.parametrize("spelling", ["1,234.5", "1.234,5", "1\xa0234,5", "1'234.5"])
def test_thousands_are_read_where_they_cannot_be_decimals(read, spelling):
    night = read(f"time_s;resp\n0;{spelling}\n1;990\n2;-{spelling}\n")
    assert night.signal("resp").values.tolist() == [1234.5, 990, -1234.5]


def test_a_pause_and_empty_cells_are_gaps(read):
    rows = [f"{i / 2},{'' if 20 <= i < 30 else i}" for i in [*range(60), *range(200, 260)]]
    signal = read("\n".join(["time_s,resp", *rows])).signal("resp")
    assert signal.runs == ((0, 0), (15, 20), (100, 50))


def test_rounded_times_give_the_true_rate(read):
    rows = "".join(f"{i / 128:.3f},{i}\n" for i in range(5000))
    signal = read("time_s,resp\n" + rows).signal("resp")
    assert signal.rate_hz == 128
    assert signal.values.tolist() == list(range(5000))


def test_a_last_line_cut_short_is_left_out(read):
    with pytest.warns(SleepwarpWarning, match="cut short"):
        assert read(CLEAN + "6").signal("resp").values.tolist() == VALUES


def test_files_are_aligned_by_their_clocks_across_midnight(read):
    stages = "time,stage\n2025-02-02 00:00:00,N2\n2025-02-02 00:00:30,REM\n"
    night = read(stages, edf_bytes({"Resp": np.zeros((90, 5))}))
    assert night.start == datetime(2025, 2, 1, 23, 59, 30)
    assert night.labelled_stages(3) == ["unscored", "n2", "rem"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "it is empty"),
        ("time_s,resp\n", "no rows"),
        ("1,2\n3,4\n", "expected EDF, WFDB, or a table"),
        (b"PK\x03\x04abc", "zip archive"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "it is a picture"),
        (b"\x89\0\0\1\2\0\0\0\3", "format is unknown"),
        (CLEAN.replace("0.84", "high"), "line 3 has 'high'"),
        (CLEAN.replace("0.84", "0,84"), "line 3 has 3 cells"),
        (CLEAN.replace("0.5,", ",", 1), "line 3 has no time"),
        ("time_s;resp\n0;1,234\n1;2,345\n", "decimals or thousands"),
        ("time_s;resp\n0,0;990\n0,5;1.020\n", "point in '1.020' may mark"),
        ("time_s,resp\nms,mV\n0,1\n1,2\n", "gives 'time_s' another unit"),
        ("time_s,resp,resp\n0,1,2\n1,2,3\n", "more than one column"),
        ("time_s,resp\n" + "0,1\n0,2\n1,3\n1,4\n", "second value for the same time"),
        ('time_s,resp,note\n0,1,\n1,2,"slipped\n2,3,\n3,4,\n', "a quote on line 3 swallows"),
        ("start_s,stage\n0,W\n90,N1\n300,N2\n600,W\n", "add a duration_s column"),
        ("onset,duration,stage\n0,45,W\n", "line 2: it lasts 45 s"),
        ("onset,duration,stage\n0,,W\n", "line 2: it lasts nan s"),
        ("start_s,stage\n0,2\n", "labs number stages differently"),
        ("start_s,stage\n0,W\n0,N1\n", "already has another stage"),
        ("start_s,stage\n0,W\n20,N1\n", "20 s apart"),
    ],
)
def test_what_is_invalid_or_ambiguous_is_refused_by_name(read, content, cause):
    with pytest.raises(SleepwarpError, match=f"file0: .*{cause}"):
        read(content)


def table_of(times):
    return "time_s,resp\n" + "".join(f"{at:.3f},{row}\n" for row, at in enumerate(times))


@pytest.mark.parametrize("jitter", [0, 0.02])
@pytest.mark.parametrize("again", [(0, 400), (380, 420), (150.25, 900)])
def test_a_clock_that_steps_back_is_refused(read, again, jitter):
    times = np.concatenate([np.arange(100, 400, 0.5), np.arange(*again, 0.5)])
    times += np.random.default_rng(0).uniform(0, jitter, len(times))
    with pytest.raises(SleepwarpError, match=r"go back from 399\.5.* clock change"):
        read(table_of(times))


@pytest.mark.parametrize("order", ["shuffled", "reversed", "swapped", "repeated", "by value"])
def test_rows_in_any_order_are_no_clock_fault(read, order):
    values, at = np.rint(20 * np.sin(np.arange(600))), np.arange(600)
    rows = {
        "shuffled": np.random.default_rng(0).permutation(600),
        "reversed": at[::-1],
        "swapped": np.roll(at, 250),
        "repeated": np.concatenate([at[:400], at[200:]]),
        "by value": np.argsort(values, kind="stable"),
    }[order]
    night = read("time_s,resp\n" + "".join(f"{i / 2},{values[i]}\n" for i in rows))
    assert np.array_equal(night.signal("resp").values, values)


@pytest.mark.parametrize(
    ("times", "warning"),
    [
        (10800 + np.arange(100), "first sample is at 10800 s"),
        (np.arange(86300, 86500) % 86400, "start again at midnight"),
        ([*range(100), 900000], "check for a wrong time"),
    ],
)
def test_times_that_stretch_the_night_are_warned_of(read, times, warning):
    with pytest.warns(SleepwarpWarning, match=warning):
        read(table_of(times))


def test_a_note_may_span_lines(read):
    night = read('time_s,resp,note\n0,1,"belt\nmoved"\n1,2,\n2,3,\n')
    assert night.signal("resp").values.tolist() == [1, 2, 3]


def test_durations_become_epochs(read):
    night = read(CLEAN, "onset,duration (min),stage\n0,1,W\n60,1.5,N2\n180,0.5,REM\n")
    assert night.labelled_stages(7) == ["wake"] * 2 + ["n2"] * 3 + ["unscored", "rem"]


def test_stages_that_start_earlier_do_not_move_the_night(read):
    edf = edf_bytes({"Resp": np.zeros((90, 5))})
    night = read(edf, "time,stage\n2025-02-01 23:59:00,W\n2025-02-01 23:59:30,N1\n")
    assert (night.start, night.duration_s) == (read(edf).start, 90)
    assert night.labelled_stages(2) == ["n1", "unscored"]
    with pytest.warns(SleepwarpWarning, match="all the stages lie outside"):
        read(edf, "time,stage\n2025-01-31 23:59:00,W\n")
