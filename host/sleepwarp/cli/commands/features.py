from argparse import Namespace

from sleepwarp.cli.reading import night_and_model, night_of
from sleepwarp.core.blob import LoadedBlob
from sleepwarp.core.rows import view
from sleepwarp.errors import SleepwarpError
from sleepwarp.reports.text.night_tables import features_csv
from sleepwarp.scoring.features import extract, extract_features


def run(arguments: Namespace) -> None:
    if arguments.model is None:
        night = night_of(arguments)
        rows = extract_features(night, arguments.profile, reference=arguments.reference)
    elif arguments.reference:
        raise SleepwarpError("a model has its own features; give --model or --reference, not both")
    else:
        night, model = night_and_model(arguments)
        rows = view(extract(night, LoadedBlob(model.blob)))
    print(features_csv(rows), end="")
