from argparse import Namespace

from sleepwarp.files.night import read_night
from sleepwarp.reports.tables import features_csv
from sleepwarp.workflows.scoring import extract_features


def run(arguments: Namespace) -> None:
    night = read_night(*arguments.files, resp=arguments.resp)
    print(features_csv(extract_features(night, arguments.profile)), end="")
