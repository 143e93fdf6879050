from argparse import Namespace

from sleepwarp.cli.console import show, tell
from sleepwarp.device.install.flash import export_firmware, flash_device
from sleepwarp.errors import SleepwarpError


def run(arguments: Namespace) -> None:
    names = "settings", "hook", "only", "new_key"
    options = {name: getattr(arguments, name) for name in names}
    if arguments.hex is None and arguments.board:
        raise SleepwarpError("--board goes with --hex, which writes a file for your programmer")
    if arguments.hex is None:
        show(*flash_device(arguments.device, arguments.model, **options))
    elif arguments.device or any(options.values()):
        raise SleepwarpError("--hex only writes a file; give it nothing but --model and --board")
    elif arguments.board == "nrf52840":
        export_firmware(arguments.hex, arguments.model, arguments.board)
        tell(
            f"wrote {arguments.hex}; program it page by page, as erasing the chip erases its nights"
        )
    else:
        export_firmware(arguments.hex, arguments.model)
        tell(f"wrote {arguments.hex}; copying it to a micro:bit v1 erases the nights there")
