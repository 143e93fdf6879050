"""Looks into collected nights."""

import json
import tempfile

from sleepwarp import collect_nights
from sleepwarp.core.blob import LoadedBlob
from sleepwarp.core.night_log import decode_log
from sleepwarp.core.outputs import replay_on_host
from sleepwarp.core.readings import model_feed


def log_of(collected):
    return decode_log((collected.folder / "night.log").read_bytes())


def notices_of(collected):
    return " ".join(json.loads((collected.folder / "summary.json").read_text())["notices"])


def collect_one(board, **options):
    (night,) = collect_nights(board.port, tempfile.mkdtemp(dir=board.folder), **options)
    assert night.mismatches == 0
    return night


def assert_same_bits(log, night):
    """As the host gets from the night's own samples."""
    blob = LoadedBlob(log.blob)
    host = replay_on_host(blob, model_feed(night, blob), keeps_evidence=bool(log.verdict))[0]
    assert log.rows == host.rows
    assert list(log.results.values()) == host.results
    assert list(log.live_results.values()) == host.live_results
