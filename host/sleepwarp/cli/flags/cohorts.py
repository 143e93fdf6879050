"""The commands that work on a study."""

from argparse import ArgumentParser, BooleanOptionalAction

from sleepwarp.cli.flags.common import AddCommand, a_path, add_json, add_out
from sleepwarp.cli.flags.reading import add_channels, add_coding


def _add_study(parser: ArgumentParser, needs_recipe: bool) -> None:
    parser.add_argument("study", type=a_path, metavar="STUDY", help="a CSV of subject,night,file")
    text = "a shipped recipe, such as long2017-sws, or a TOML file; add :NAME for a variant"
    parser.add_argument("--recipe", required=needs_recipe, metavar="NAME|PATH", help=text)
    text = "another study to learn from, which may have other signals; may be repeated"
    parser.add_argument(
        "--also", action="append", default=[], type=a_path, metavar="STUDY", help=text
    )
    text = "a study without stages, for a network to label and learn from; may be repeated"
    parser.add_argument(
        "--unstaged", action="append", default=[], type=a_path, metavar="STUDY", help=text
    )
    text = "a folder of further hypnograms, without signals, to learn transitions from"
    parser.add_argument("--hypnograms", type=a_path, metavar="DIR", help=text)
    add_channels(parser)
    where = parser.add_mutually_exclusive_group()
    text = "how many nights or folds to work on at once (default: one for each core)"
    where.add_argument("--jobs", type=int, metavar="N", help=text)
    text = "work on this Dask cluster, whose workers have the same sleepwarp and see the same files"
    where.add_argument("--scheduler", metavar="ADDRESS", help=text)


def add_commands(command: AddCommand) -> None:
    study = command("study", "pair the signals and hypnograms in a folder, and write its study.csv")
    text = "laid out as slpdb, UCDDB, Sleep-EDF, sleep-accel or NSRR, or with files named alike"
    study.add_argument("folder", type=a_path, metavar="DIR", help=text)
    add_out(study, "STUDY.csv", "where to write (default: DIR/study.csv)")
    add_coding(study)
    study.add_argument("--force", action="store_true", help="replace a study that differs")

    train = command("train", "train a model on a study")
    _add_study(train, needs_recipe=False)
    text = "adapt this model, shipped or your own, to the study; it needs no recipe"
    train.add_argument("--from", dest="start", metavar="MODEL", help=text)
    add_out(train, "MODEL.json", "where to write the model", required=True)
    train.add_argument(
        "--credit", default="", metavar="TEXT", help="the data's source, for reports"
    )
    train.add_argument("--population", default="", metavar="TEXT", help="whom the data is of")
    train.add_argument("--limits", default="", metavar="TEXT", help="where not to trust the model")
    text = "also evaluate the recipe, and put the figures on the model's card"
    train.add_argument("--validate", action="store_true", help=text)

    evaluate = command("evaluate", "measure a recipe on subjects that its models never saw")
    _add_study(evaluate, needs_recipe=True)
    add_json(evaluate)
    add_out(evaluate, "DIR", "also write evaluation.json, predictions.csv and report.html here")
    scheme = evaluate.add_mutually_exclusive_group()
    text = "split the subjects into K groups; 0 leaves one out at a time (default: the recipe's)"
    scheme.add_argument("--folds", type=int, metavar="K", help=text)
    text = "train on all of STUDY, and test on this one"
    scheme.add_argument("--test", type=a_path, metavar="STUDY", help=text)
    text = "a second recipe, compared subject by subject in the same folds"
    evaluate.add_argument("--against", metavar="NAME|PATH", help=text)
    evaluate.add_argument("--live", action="store_true", help="measure live scoring")
    text = "also train on fewer subjects, which is some five times slower (default: with --out)"
    evaluate.add_argument("--learning-curve", action=BooleanOptionalAction, help=text)
