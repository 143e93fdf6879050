"""Flags that say which files to read, and what of them."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace

from sleepwarp.cli.flags.common import a_path


def _kind_and_label(text: str) -> tuple[str, str]:
    kind, _, label = text.partition("=")
    if not label:
        raise ArgumentTypeError(f"{text!r} is not KIND=LABEL, such as ecg=V5")
    return kind.strip().lower(), label


def add_channels(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--channel",
        action="append",
        default=[],
        type=_kind_and_label,
        metavar="KIND=LABEL",
        help="the channel to read as resp, ecg, ppg, beats, heart_rate, spo2, activity, "
        "accel (X,Y,Z) or stages (default: by label)",
    )
    parser.add_argument(
        "--resp",
        metavar="LABEL",
        help="the breathing channel: its label, part of it, 'belt' or 'airflow' (default: a belt)",
    )


def channels_of(arguments: Namespace) -> dict[str, str]:
    """The labels that --channel and --resp give, by kind."""
    return dict(arguments.channel) | ({} if arguments.resp is None else {"resp": arguments.resp})


def add_files(parser: ArgumentParser) -> None:
    text = "the files of one night: its signals (EDF, BDF, WFDB, CSV and others) and any hypnogram"
    parser.add_argument("files", nargs="+", type=a_path, metavar="FILE", help=text)


def add_coding(parser: ArgumentParser) -> None:
    text = "what stages given as numbers mean: aasm, rk, ucddb, sleepecg, or such as 0=W,1=REM,2=N1"
    parser.add_argument("--coding", metavar="NAME|MAP", help=text)


def add_night(parser: ArgumentParser, takes_all: bool = False) -> None:
    add_files(parser)
    add_channels(parser)
    add_coding(parser)
    text = "where the night was recorded, such as Europe/Berlin or +01:00; settles clock changes"
    parser.add_argument("--timezone", metavar="ZONE", help=text)
    text = "of several days, the night to read; its times may follow, as in '2 22:30-07:00'"
    text += "; or 'all', for a folder a night" * takes_all
    parser.add_argument("--night", metavar="DATE|NUMBER", help=text)
