"""The commands and their flags. Imports nothing heavy, so that --help is instant."""

from argparse import ArgumentParser, ArgumentTypeError, BooleanOptionalAction, Namespace
from pathlib import Path
from typing import NoReturn

from sleepwarp import __version__


class _Parser(ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"sleepwarp: error: {message}; see {self.prog} --help\n")


def _path(text: str) -> Path:
    if not text:  # an unset shell variable would otherwise mean the current folder
        raise ArgumentTypeError("the path is empty")
    return Path(text)


def _kind_and_label(text: str) -> tuple[str, str]:
    kind, _, label = text.partition("=")
    if not label:
        raise ArgumentTypeError(f"{text!r} is not KIND=LABEL, such as ecg=V5")
    return kind.strip().lower(), label


def _add_channels(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--channel",
        action="append",
        default=[],
        type=_kind_and_label,
        metavar="KIND=LABEL",
        help="the channel to read as ecg, heart_rate, spo2 or activity (default: by its label)",
    )
    parser.add_argument(
        "--resp",
        metavar="LABEL",
        help="the breathing channel: its label, part of it, 'belt' or 'airflow' (default: a belt)",
    )


def channels_of(arguments: Namespace) -> dict[str, str]:
    """The labels that --channel and --resp give, by kind."""
    return dict(arguments.channel) | ({} if arguments.resp is None else {"resp": arguments.resp})


def _add_files(parser: ArgumentParser) -> None:
    text = "the files of one night: EDF, EDF+, BDF, WFDB or CSV"
    parser.add_argument("files", nargs="+", type=_path, metavar="FILE", help=text)


def _add_night(parser: ArgumentParser) -> None:
    _add_files(parser)
    _add_channels(parser)


def _add_study(parser: ArgumentParser) -> None:
    parser.add_argument("study", type=_path, metavar="STUDY", help="a CSV of subject,night,file")
    text = "a shipped recipe, such as long2017-sws, or a TOML file; add :NAME for a variant"
    parser.add_argument("--recipe", required=True, metavar="NAME|PATH", help=text)
    text = "another study to learn from, which may have other signals; may be repeated"
    parser.add_argument(
        "--also", action="append", default=[], type=_path, metavar="STUDY", help=text
    )
    _add_channels(parser)


def _add_model(parser: ArgumentParser) -> None:
    text = "a shipped model, or a model file (default: the shipped one that suits the signals)"
    parser.add_argument("--model", metavar="NAME|PATH", help=text)


def _add_json(parser: ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print JSON")


def _add_out(parser: ArgumentParser, metavar: str, text: str, required: bool = False) -> None:
    parser.add_argument("--out", type=_path, metavar=metavar, required=required, help=text)


def build_parser() -> ArgumentParser:
    parser = _Parser(
        prog="sleepwarp",
        description="Sleep staging with one fixed-point core on host and device.",
        epilog="Start with: sleepwarp demo. This is not a medical device.",
        allow_abbrev=False,  # or a new flag could break a script
    )
    parser.add_argument("--version", action="version", version=f"sleepwarp {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)

    def command(name: str, text: str) -> ArgumentParser:
        sentence = f"{text[0].upper()}{text[1:]}."
        return commands.add_parser(name, help=text, description=sentence, allow_abbrev=False)

    demo = command("demo", "score a simulated night and write its report")
    _add_out(demo, "DIR", "where to write (default: sleepwarp-demo)")

    inspect = command("inspect", "list the signals in a night's files")
    _add_files(inspect)
    _add_json(inspect)

    score = command("score", "stage a night: writes epochs.csv, summary.json and report.html")
    _add_night(score)
    _add_model(score)
    _add_out(score, "DIR", "where to write (default: NAME-scored, after the first file)")
    text = "fix each stage within five minutes, as a device does during the night"
    score.add_argument("--live", action="store_true", help=text)
    text = "for --live: the results folder of the wearer's last night, or its baseline.bin"
    score.add_argument("--previous", type=_path, metavar="PATH", help=text)
    for which in ("off", "on"):
        text = "seconds from the start, or a clock time such as 23:10"
        score.add_argument(f"--lights-{which}", metavar="TIME", help=text)

    command("models", "list the shipped models, with their cards")

    detect = command("detect", "print the heartbeats or breaths in a recording as CSV")
    detect.add_argument("events", choices=["beats", "breaths"], help="what to detect")
    _add_night(detect)

    features = command("features", "print each epoch's features as CSV")
    _add_night(features)
    features.add_argument(
        "--profile",
        choices=["paper", "wearable", "tiny"],
        default="wearable",
        help="how much work the core spends (default: wearable)",
    )
    text = "add the slow ones that only the reference computes"
    features.add_argument("--reference", action="store_true", help=text)

    train = command("train", "train a model on a study")
    _add_study(train)
    _add_out(train, "MODEL.json", "where to write the model", required=True)
    train.add_argument(
        "--credit", default="", metavar="TEXT", help="the data's source, for reports"
    )
    train.add_argument("--population", default="", metavar="TEXT", help="whom the data is of")
    train.add_argument("--limits", default="", metavar="TEXT", help="where not to trust the model")
    text = "also evaluate the recipe, and put the figures on the model's card"
    train.add_argument("--validate", action="store_true", help=text)

    evaluate = command("evaluate", "measure a recipe on subjects that its models never saw")
    _add_study(evaluate)
    _add_json(evaluate)
    _add_out(evaluate, "DIR", "also write evaluation.json, predictions.csv and report.html here")
    scheme = evaluate.add_mutually_exclusive_group()
    text = "split the subjects into K groups; 0 leaves one out at a time (default: the recipe's)"
    scheme.add_argument("--folds", type=int, metavar="K", help=text)
    text = "train on all of STUDY, and test on this one"
    scheme.add_argument("--test", type=_path, metavar="STUDY", help=text)
    text = "a second recipe, compared subject by subject in the same folds"
    evaluate.add_argument("--against", metavar="NAME|PATH", help=text)
    evaluate.add_argument("--live", action="store_true", help="measure live scoring")
    text = "also train on fewer subjects, which is some five times slower (default: with --out)"
    evaluate.add_argument("--learning-curve", action=BooleanOptionalAction, help=text)

    export = command("export", "write a model for a device")
    export.add_argument("model", metavar="MODEL", help="a shipped model, or a model file")
    export.add_argument("--format", choices=["blob", "c", "micropython"], required=True)
    _add_out(export, "PATH", "where to write; for c, a name ending in .h gives a header", True)
    export.add_argument("--study", type=_path, help="measure agreement with float on these nights")
    _add_channels(export)

    hil = command("hil", "run a night on a device and compare every value with the host's")
    _add_night(hil)
    text = "qemu-m4, qemu-m0, micropython, or the serial port of a board that runs the firmware"
    hil.add_argument("--target", required=True, help=text)
    _add_model(hil)
    _add_json(hil)
    return parser
