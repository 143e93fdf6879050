"""The commands that talk to a wearable."""

from argparse import ArgumentParser

from sleepwarp.cli.flags.common import AddCommand, a_path, add_json, add_model, add_out, an_amount
from sleepwarp.cli.flags.reading import add_night


def _add_device(parser: ArgumentParser, text: str = "a serial port or BLE address") -> None:
    parser.add_argument(
        "device", nargs="?", metavar="DEVICE", help=f"{text} (default: the only one)"
    )


def add_commands(command: AddCommand) -> None:
    devices = command("devices", "find devices on USB and BLE")
    add_json(devices)
    text = "how long to listen for BLE; 0 leaves it out (default: 4)"
    devices.add_argument("--scan", type=an_amount, default=4.0, metavar="SECONDS", help=text)

    flash = command("flash", "install the wearable on a board, and test it there")
    _add_device(flash, "a serial port, a micro:bit's drive or, with --only, a BLE address")
    text = "a shipped model, a model file, or auto for the best for its sensors (default: its own)"
    flash.add_argument("--model", metavar="NAME|PATH", help=text)
    text = "a TOML file: sensors, schedule and more (default: the board's, or a belt alone)"
    flash.add_argument("--settings", type=a_path, metavar="PATH", help=text)
    text = "your MicroPython code, to be given each live stage; 'smart-alarm'; or 'none'"
    flash.add_argument("--hook", metavar="NAME|PATH", help=text)
    text = "replace nothing else, over serial or BLE (a hook, only over serial)"
    flash.add_argument("--only", choices=["model", "settings", "hook"], help=text)
    flash.add_argument("--new-key", action="store_true", help="replace the device's key")
    text = "write the bare-metal firmware here, and flash nothing"
    flash.add_argument("--hex", type=a_path, metavar="PATH", help=text)
    text = "the board that --hex is for (default: microbit)"
    flash.add_argument("--board", choices=["microbit", "nrf52840"], help=text)

    _add_device(command("start", "start a night on a device"))
    _add_device(command("stop", "end a device's night, and wait while it scores"))
    _add_device(command("repl", "make a MicroPython board leave the app, for mpremote or Thonny"))

    replay = command("replay", "have a device record a night from files, in place of its sensors")
    add_night(replay)
    text = "first install this model, or auto for the one that score picks (default: the device's)"
    replay.add_argument("--model", metavar="NAME|PATH", help=text)
    replay.add_argument("--device", help="a serial port or BLE address (default: the only one)")

    collect = command("collect", "fetch new nights from devices, each as EDF+ with its report")
    text = "serial ports, BLE addresses, or night.log files (default: all of yours in reach)"
    collect.add_argument("devices", nargs="*", metavar="DEVICE", help=text)
    add_out(collect, "DIR", "where the nights are kept (default: nights)")
    collect.add_argument("--stop", action="store_true", help="first end a night in progress")
    erasing = collect.add_mutually_exclusive_group()
    erasing.add_argument("--keep", action="store_true", help="erase nothing from the device")
    text = "also erase a log that this version cannot read, once its copy is stored"
    erasing.add_argument("--erase-unreadable", action="store_true", help=text)

    monitor = command("monitor", "show a device's live stages, signal quality and storage")
    _add_device(monitor)
    monitor.add_argument("--once", action="store_true", help="show the present state, and end")
    monitor.add_argument("--json", action="store_true", help="print a line of JSON for each change")

    record = command("record", "record and score a night from a BLE heart-rate strap")
    text = "its address, or part of its name (default: the only one in range)"
    record.add_argument("--strap", metavar="NAME|ADDRESS", help=text)
    text = "end after this long (default: at Ctrl-C, or after 24)"
    record.add_argument("--hours", type=an_amount, help=text)
    add_out(record, "DIR", "where to write (default: named after the start)")
    add_model(record)

    virtual = command("virtual", "run a virtual board with simulated sensors, to try the commands")
    text = "how many times faster than life its nights pass (default: 60)"
    virtual.add_argument("--speed", type=an_amount, default=60.0, help=text)
