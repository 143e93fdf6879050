"""The commands that give a model to firmware, and check it there."""

from sleepwarp.cli.flags.common import (
    AddCommand,
    a_list,
    a_path,
    add_json,
    add_model,
    add_out,
    an_amount,
)
from sleepwarp.cli.flags.reading import add_channels, add_night


def add_commands(command: AddCommand) -> None:
    export = command("export", "write a model for a device, alone or in a package with the core")
    export.add_argument("model", metavar="MODEL", help="a shipped model, or a model file")
    formats = ["blob", "c", "micropython", "single", "arduino", "zephyr", "esp-idf"]
    text = "the first three are the model alone; the others are packages"
    export.add_argument("--format", choices=formats, required=True, help=text)
    text = "the file, or a package's folder; for c, a name ending in .h gives a header"
    add_out(export, "PATH", text, True)
    export.add_argument("--study", type=a_path, help="measure agreement with float on these nights")
    add_channels(export)
    package = export.add_argument_group("packages")
    text = "what the product has, such as ppg,accel (default: all that the model can read)"
    package.add_argument("--sensors", type=a_list, action="extend", metavar="KINDS", help=text)
    text = "parts to leave out: blocks, files, readings, rest, verdict"
    package.add_argument(
        "--without", type=a_list, action="extend", default=[], metavar="PARTS", help=text
    )
    text = "the night to cut the self-test's vectors from (default: a simulated one)"
    package.add_argument(
        "--vectors", dest="files", nargs="+", type=a_path, metavar="FILE", help=text
    )
    text = "their length (default: what fits some 50 kB)"
    package.add_argument("--vector-minutes", type=an_amount, metavar="N", help=text)
    package.add_argument("--night", metavar="DATE|NUMBER", help="of several days, the one to cut")
    package.add_argument("--force", action="store_true", help="overwrite your own or edited files")
    export.set_defaults(coding=None, timezone=None)

    hil = command("hil", "run a night on a device and compare every value with the host's")
    add_night(hil)
    text = (
        "qemu-m4, qemu-m0, renode-nrf52840, micropython, qemu-micropython, "
        "qemu-micropython-armv6m, or a board's serial port or BLE address"
    )
    subject = hil.add_mutually_exclusive_group(required=True)
    subject.add_argument("--target", help=text)
    text = "a night log that your firmware wrote from these samples, or a capture of its console"
    subject.add_argument("--log", type=a_path, metavar="PATH", help=text)
    text = "files and folders of your own program, to build and run on qemu-m4 or qemu-m0"
    hil.add_argument("--source", nargs="+", action="extend", type=a_path, metavar="PATH", help=text)
    add_model(hil)
    add_json(hil)
    add_out(hil, "DIR", "also write hil.json and junit.xml here")
    text = "also have it log the night, and compare what is collected"
    hil.add_argument("--stored", action="store_true", help=text)
