"""Sleep staging with the same fixed-point C core on the host and on a microcontroller.

The names in ``__all__``, and ``sleepwarp.warp``, are the public interface; the sub-packages are
not. Not a medical device.
"""

from importlib import import_module

from sleepwarp.version import __version__ as __version__

# Nothing slow is imported here, not even typing: the command cannot yet handle Ctrl-C.
TYPE_CHECKING = False
if TYPE_CHECKING:
    from sleepwarp import warp
    from sleepwarp.data.device import CollectedNight, DeviceStatus, FoundDevice
    from sleepwarp.data.hil import HilCheck, HilResult, InstructionCounts
    from sleepwarp.data.model import Agreement, Card, Discriminant, FallbackClassifier, Model
    from sleepwarp.data.night import Night, Signal
    from sleepwarp.data.normalisation import Normalisation
    from sleepwarp.data.readings import Readings
    from sleepwarp.data.recipe import NightLeftOut
    from sleepwarp.data.results import Beats, Breaths, FeatureRows, RestPeriod, Staging
    from sleepwarp.data.stages import Hypnogram
    from sleepwarp.data.verdict import Doubt
    from sleepwarp.device.ble.port import Advertisement
    from sleepwarp.device.collect.fetch import collect_nights
    from sleepwarp.device.control import device_status, replay_night, start_night, stop_night
    from sleepwarp.device.discovery import find_devices
    from sleepwarp.device.install.flash import flash_device
    from sleepwarp.device.strap.record import record_strap
    from sleepwarp.emulation.hil import run_hil
    from sleepwarp.emulation.own_firmware.prove import compare_log
    from sleepwarp.errors import DoubtWarning, SleepwarpError, SleepwarpWarning
    from sleepwarp.evaluation.comparison import compare
    from sleepwarp.evaluation.evaluate import evaluate
    from sleepwarp.evaluation.results import (
        BlandAltman,
        Calibration,
        Comparison,
        DiscriminativePower,
        Evaluation,
        Fold,
        ForecastSkill,
        LearningCurvePoint,
        Prediction,
        SelectionStability,
        Spread,
    )
    from sleepwarp.evaluation.train import train
    from sleepwarp.firmware.export import export_model
    from sleepwarp.io.night import read_night
    from sleepwarp.model.catalogue import load_model
    from sleepwarp.model.choice import pick_model
    from sleepwarp.model.json_file import save_model
    from sleepwarp.reports.night_files import write_results
    from sleepwarp.scoring.detection import detect_beats, detect_breaths
    from sleepwarp.scoring.features import extract_features
    from sleepwarp.scoring.metrics import Metrics
    from sleepwarp.scoring.staging import score
    from sleepwarp.simulation.night import simulate_night
    from sleepwarp.study.from_folder import make_study

__all__ = [
    "Advertisement",
    "Agreement",
    "Beats",
    "BlandAltman",
    "Breaths",
    "Calibration",
    "Card",
    "CollectedNight",
    "Comparison",
    "DeviceStatus",
    "Discriminant",
    "DiscriminativePower",
    "Doubt",
    "DoubtWarning",
    "Evaluation",
    "FallbackClassifier",
    "FeatureRows",
    "Fold",
    "ForecastSkill",
    "FoundDevice",
    "HilCheck",
    "HilResult",
    "Hypnogram",
    "InstructionCounts",
    "LearningCurvePoint",
    "Metrics",
    "Model",
    "Night",
    "NightLeftOut",
    "Normalisation",
    "Prediction",
    "Readings",
    "RestPeriod",
    "SelectionStability",
    "Signal",
    "SleepwarpError",
    "SleepwarpWarning",
    "Spread",
    "Staging",
    "collect_nights",
    "compare",
    "compare_log",
    "detect_beats",
    "detect_breaths",
    "device_status",
    "evaluate",
    "export_model",
    "extract_features",
    "find_devices",
    "flash_device",
    "load_model",
    "make_study",
    "pick_model",
    "read_night",
    "record_strap",
    "replay_night",
    "run_hil",
    "save_model",
    "score",
    "simulate_night",
    "start_night",
    "stop_night",
    "train",
    "warp",
    "write_results",
]

# Loaded on first use, so that start-up imports nothing heavy.
_HOMES = {
    "data.device": ["CollectedNight", "DeviceStatus", "FoundDevice"],
    "data.hil": ["HilCheck", "HilResult", "InstructionCounts"],
    "data.model": ["Agreement", "Card", "Discriminant", "FallbackClassifier", "Model"],
    "data.night": ["Night", "Signal"],
    "data.normalisation": ["Normalisation"],
    "data.readings": ["Readings"],
    "data.recipe": ["NightLeftOut"],
    "data.results": ["Beats", "Breaths", "FeatureRows", "RestPeriod", "Staging"],
    "data.stages": ["Hypnogram"],
    "data.verdict": ["Doubt"],
    "device.ble.port": ["Advertisement"],
    "device.collect.fetch": ["collect_nights"],
    "device.control": ["device_status", "replay_night", "start_night", "stop_night"],
    "device.discovery": ["find_devices"],
    "device.install.flash": ["flash_device"],
    "device.strap.record": ["record_strap"],
    "emulation.hil": ["run_hil"],
    "emulation.own_firmware.prove": ["compare_log"],
    "evaluation.comparison": ["compare"],
    "evaluation.evaluate": ["evaluate"],
    "evaluation.results": [
        "BlandAltman",
        "Calibration",
        "Comparison",
        "DiscriminativePower",
        "Evaluation",
        "Fold",
        "ForecastSkill",
        "LearningCurvePoint",
        "Prediction",
        "SelectionStability",
        "Spread",
    ],
    "errors": ["DoubtWarning", "SleepwarpError", "SleepwarpWarning"],
    "evaluation.train": ["train"],
    "io.night": ["read_night"],
    "model.catalogue": ["load_model"],
    "model.choice": ["pick_model"],
    "firmware.export": ["export_model"],
    "model.json_file": ["save_model"],
    "reports.night_files": ["write_results"],
    "scoring.detection": ["detect_beats", "detect_breaths"],
    "scoring.features": ["extract_features"],
    "scoring.metrics": ["Metrics"],
    "scoring.staging": ["score"],
    "simulation.night": ["simulate_night"],
    "study.from_folder": ["make_study"],
}


def __dir__() -> list[str]:
    return list(__all__)


if not TYPE_CHECKING:  # so that a type checker still rejects unknown names

    def __getattr__(name: str) -> object:
        if name == "warp":
            return import_module("sleepwarp.warp")
        for home, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"sleepwarp.{home}"), name)
        raise AttributeError(f"module 'sleepwarp' has no attribute {name!r}")
