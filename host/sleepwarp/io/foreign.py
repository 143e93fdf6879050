"""Formats that sleepwarp knows and does not read, and how to get from each to one that it does."""

import re
from pathlib import Path
from typing import NamedTuple

_AS_TABLE = "save the signal as CSV, with a header such as time_s,ecg"
_BY_MNE = 'convert it with MNE: mne.io.read_raw(FILE).export("night.edf")'
_SAMPLE_BYTES = 4096


class _Format(NamedTuple):
    name: str
    way_out: str
    opening: bytes | None = None  # a pattern for its first bytes
    suffixes: tuple[str, ...] = ()  # where it has no mark of its own


def _edf_from(program: str) -> str:
    return f"export it as EDF from {program}"


_FORMATS = (
    _Format(
        "a MATLAB or EEGLAB file", f"use writetable or pop_writeeeg to {_AS_TABLE}", b"MATLAB "
    ),
    _Format("an HDF5 file", f"open it with h5py, and {_AS_TABLE}", b"\x89HDF\r\n"),
    _Format("a Parquet table", "convert it with pandas: read_parquet(FILE).to_csv(...)", b"PAR1"),
    _Format("an Arrow table", "convert it with pandas: read_feather(FILE).to_csv(...)", b"ARROW1"),
    _Format(
        "a NumPy array", f"give it to sleepwarp.Signal in Python, or {_AS_TABLE}", b"\x93NUMPY"
    ),
    _Format("a Python pickle, which could run code", _AS_TABLE, None, (".pkl", ".pickle")),
    _Format("an R data file", f"use write.csv to {_AS_TABLE}", None, (".rds", ".rdata", ".rda")),
    _Format(
        "an Avro file, as from an EmbracePlus",
        f"open it with fastavro, and {_AS_TABLE}",
        b"Obj\x01",
    ),
    _Format("an XDF recording", f"open it with pyxdf, and {_AS_TABLE}", b"XDF:"),
    _Format(
        "a BrainVision recording",
        f"{_BY_MNE}, with the .vhdr file",
        rb"\W{0,3}Brain ?Vision",
        (".eeg",),
    ),
    _Format("a GDF recording", _BY_MNE, rb"GDF \d"),
    _Format("an MNE recording", _BY_MNE, None, (".fif",)),
    _Format("an EEGLAB recording", f"{_BY_MNE}, with the .set file", None, (".set", ".fdt")),
    _Format("a Nox recording", _edf_from("Noxturnal"), None, (".ndf", ".ndb")),
    _Format("an Embla recording", _edf_from("RemLogic"), b"Embla data file", (".ebm", ".esedb")),
    _Format("a Compumedics study", _edf_from("Profusion"), None, (".slp", ".eegdata")),
    _Format("a Biopac recording", _edf_from("AcqKnowledge"), None, (".acq",)),
    _Format(
        "a LabChart recording", "export it as text with times from LabChart", None, (".adicht",)
    ),
    _Format("an ISHNE Holter recording", _edf_from("EDFbrowser, which converts it"), b"ISHNE1.0"),
    _Format(
        "a MotionWatch recording",
        "export it as AWD from MotionWare",
        rb"(?s).{0,200}<motionfile",
        (".mtn",),
    ),
    _Format("an Actiware database", "export its epochs as CSV from Actiware", None, (".aw5",)),
    _Format("a movisens recording", f"use UnisensViewer to {_AS_TABLE}", rb"(?s).{0,200}<unisens"),
    _Format(
        "a TCX or GPX workout",
        "export the original FIT file, or CSV from Polar Flow",
        rb"(?s).{0,400}<(TrainingCenterDatabase|gpx)\b",
    ),
    _Format(
        "a Polar HRM file",
        "save the lines under [HRData] alone, if they are RR intervals, under the header rr_ms",
        rb"\W{0,3}\[Params\]",
    ),
    _Format("a PDF report, which holds no samples", "export the recording as EDF or CSV", b"%PDF-"),
    _Format(
        "a picture, which holds no samples",
        "export the recording as EDF or CSV",
        b"\x89PNG|\xff\xd8\xff",
    ),
    _Format(
        "a 7-Zip or RAR archive", "unpack it, and give the files in it", b"7z\xbc\xaf|Rar!\x1a"
    ),
    _Format(
        "a web page",
        "if it came from a download link, download the file itself",
        rb"(?i)\W{0,9}<(!doctype html|html)",
    ),
    _Format(
        "a Git LFS pointer, and not the file",
        "fetch that with git lfs pull",
        rb"version \S+git-lfs",
    ),
)


def foreign_format(path: Path) -> str | None:
    """Name the format of a file that no reader took, with the way to export it."""
    if not path.is_file():
        return None
    with path.open("rb") as file:
        sample = file.read(_SAMPLE_BYTES)
    marked = (one for one in _FORMATS if one.opening and re.match(one.opening, sample))
    named = (one for one in _FORMATS if sample and path.suffix.lower() in one.suffixes)
    found = next(marked, None) or next(named, None)
    return (
        f"it is {found.name}; sleepwarp does not read that, so {found.way_out}" if found else None
    )
