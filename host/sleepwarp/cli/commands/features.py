from argparse import Namespace

from sleepwarp.cli.parser import channels_of
from sleepwarp.data.features import FEATURES
from sleepwarp.data.signals import FEATURE_SIGNALS, choose_inputs
from sleepwarp.files.night import read_night
from sleepwarp.reports.tables import features_csv
from sleepwarp.workflows.scoring import extract_features


def run(arguments: Namespace) -> None:
    night = read_night(*arguments.files, channels=channels_of(arguments))
    signals = choose_inputs(FEATURE_SIGNALS, night.kinds)
    every = [name for name, feature in FEATURES.items() if feature.signal in signals]
    rows = extract_features(night, arguments.profile, every if arguments.reference else None)
    print(features_csv(rows), end="")
