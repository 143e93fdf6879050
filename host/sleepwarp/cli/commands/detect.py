from argparse import Namespace

from sleepwarp.cli.reading import night_of
from sleepwarp.data.signals import BEAT_WAVEFORMS
from sleepwarp.errors import warn
from sleepwarp.reports.text.night_tables import beats_csv, breaths_csv
from sleepwarp.scoring.detection import detect_beats, detect_breaths


def run(arguments: Namespace) -> None:
    if arguments.events == "beats":
        night = night_of(arguments, signals=BEAT_WAVEFORMS)
        table = beats_csv(detect_beats(night))
    else:
        night = night_of(arguments, signals=["resp"])
        table = breaths_csv(detect_breaths(night))
    if table.count("\n") == 1:
        warn(f"{night.name}: found no {arguments.events}; the signal is flat, noise or too short")
    print(table, end="")
