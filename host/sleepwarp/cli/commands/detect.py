from argparse import Namespace

from sleepwarp.errors import warn
from sleepwarp.files.night import read_night
from sleepwarp.reports.tables import breaths_csv
from sleepwarp.workflows.scoring import detect_breaths


def run(arguments: Namespace) -> None:
    night = read_night(*arguments.files, resp=arguments.resp)
    breaths = detect_breaths(night)
    if len(breaths.time_s) == 0:
        warn(f"{night.name}: found no breaths; the signal is flat, noise or too short")
    print(breaths_csv(breaths), end="")
