from argparse import Namespace

from sleepwarp.cli.reading import night_of
from sleepwarp.reports.text.night_tables import features_csv
from sleepwarp.scoring.features import extract_features


def run(arguments: Namespace) -> None:
    night = night_of(arguments)
    rows = extract_features(night, arguments.profile, reference=arguments.reference)
    print(features_csv(rows), end="")
