"""Calls the user's hook.py. Its faults are reported, and never end a night."""

import struct
import sys

from wearable import files

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_STAGES = ("unscored", "wake", "sleep", "nrem", "rem", "light", "deep", "other")
_NO_FORECAST = 65535
_EPOCH_S = 30


class LiveStage:
    """What on_stage is given. docs/wearable.md describes each attribute."""

    def __init__(
        self, result: bytes, classes: bytes, epochs: int, minute_of_day: "int | None"
    ) -> None:
        self.epoch: int = struct.unpack_from("<I", result)[0]
        self.stage = _STAGES[result[4]]
        self.probabilities = {
            _STAGES[stage]: struct.unpack_from("<H", result, 9 + 6 * at)[0] / 32768
            for at, stage in enumerate(classes)
        }
        forecast = struct.unpack("<H", result[-2:])[0]
        self.deep_ahead = None if forecast == _NO_FORECAST else forecast / 32768
        self.elapsed_min = epochs * _EPOCH_S // 60
        self.minute_of_day = minute_of_day


class Hook:
    def __init__(self) -> None:
        """Compiles it now, while the heap has room for that."""
        self.fault = ""
        self._names: dict[str, Any] = {}
        self._code: Any = None
        self._try(self._compile)

    def start(self, settings: "dict[str, Any]") -> None:
        """Runs it anew, so that no night has the last one's state."""
        if self._code:
            self.fault, self._names = "", {"__name__": "hook"}
            self._try(exec, self._code, self._names)
            self.call("on_start", settings)

    def call(self, name: str, *arguments: object) -> None:
        if name in self._names:
            self._try(self._names[name], *arguments)

    def stop(self) -> None:
        self.call("on_stop")
        self._names = {}

    def _compile(self) -> None:
        self._code = compile(files.read(files.FOLDER + "hook.py"), "hook.py", "exec")

    def _try(self, function: "Any", *arguments: object) -> None:
        try:
            function(*arguments)
        except (Exception, SystemExit) as error:
            sys.print_exception(error)  # type: ignore[arg-type, unused-ignore]
            self.fault = "hook.py: " + repr(error)
