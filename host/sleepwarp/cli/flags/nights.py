"""The commands that work on one night."""

from argparse import ArgumentParser

from sleepwarp.cli.flags.common import AddCommand, a_path, add_json, add_model, add_out
from sleepwarp.cli.flags.reading import add_night


def add_commands(command: AddCommand) -> None:
    demo = command("demo", "have a virtual wearable record a simulated night, and collect it")
    add_out(demo, "DIR", "where to write (default: sleepwarp-demo)")

    inspect = command("inspect", "list the signals in a night's files")
    inspect.epilog = (
        "It takes all the flags of score, and shows what they would read. It writes nothing."
    )
    _add_scoring(inspect)
    add_json(inspect)

    score = command("score", "stage a night: writes epochs.csv, report.html and more")
    _add_scoring(score)

    command("models", "list the shipped models, with their cards")

    detect = command("detect", "print the heartbeats or breaths in a recording as CSV")
    detect.add_argument("events", choices=["beats", "breaths"], help="what to detect")
    add_night(detect)

    features = command("features", "print each epoch's features as CSV")
    add_night(features)
    how = features.add_mutually_exclusive_group()
    text = "only the features of this model, or of auto, as it computes them (default: all)"
    how.add_argument("--model", metavar="NAME|PATH", help=text)
    how.add_argument(
        "--profile",
        choices=["paper", "wearable", "tiny"],
        default="wearable",
        help="how much work the core spends (default: wearable)",
    )
    text = "add the slow ones that only the reference computes"
    features.add_argument("--reference", action="store_true", help=text)


def _add_scoring(parser: ArgumentParser) -> None:
    add_night(parser, takes_all=True)
    add_model(parser)
    add_out(
        parser, "DIR", "where to write (default: NAME-scored, after the first file and any --night)"
    )
    text = "fix each stage within five minutes, as a device does during the night"
    parser.add_argument("--live", action="store_true", help=text)
    text = "for --live: the results folder of the wearer's last night, or its baseline.bin"
    parser.add_argument("--previous", type=a_path, metavar="PATH", help=text)
    for which in ("off", "on"):
        text = "seconds from the start, or a clock time such as 23:10"
        parser.add_argument(f"--lights-{which}", metavar="TIME", help=text)
