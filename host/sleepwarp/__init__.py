"""Sleep staging with the same fixed-point C core on the host and on a microcontroller.

The names in ``__all__``, and ``sleepwarp.warp``, are the public interface; the sub-packages are
not. Not a medical device.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from sleepwarp.errors import SleepwarpError, SleepwarpWarning

if TYPE_CHECKING:
    from sleepwarp import warp
    from sleepwarp.data.hil_result import HilResult
    from sleepwarp.data.model import Model
    from sleepwarp.data.night import Night, Signal
    from sleepwarp.data.results import Beats, Breaths, FeatureRows, Staging
    from sleepwarp.evaluation.comparison import compare
    from sleepwarp.evaluation.results import Comparison, Evaluation
    from sleepwarp.files.model_json import save_model
    from sleepwarp.files.night import read_night
    from sleepwarp.workflows.catalogue import load_model, pick_model
    from sleepwarp.workflows.exporting import export_model
    from sleepwarp.workflows.hil import run_hil
    from sleepwarp.workflows.scoring import (
        detect_beats,
        detect_breaths,
        extract_features,
        score,
        write_results,
    )
    from sleepwarp.workflows.simulation import simulate_night
    from sleepwarp.workflows.training import evaluate, train

__version__ = "0.1.0"

__all__ = [
    "Beats",
    "Breaths",
    "Comparison",
    "Evaluation",
    "FeatureRows",
    "HilResult",
    "Model",
    "Night",
    "Signal",
    "SleepwarpError",
    "SleepwarpWarning",
    "Staging",
    "compare",
    "detect_beats",
    "detect_breaths",
    "evaluate",
    "export_model",
    "extract_features",
    "load_model",
    "pick_model",
    "read_night",
    "run_hil",
    "save_model",
    "score",
    "simulate_night",
    "train",
    "warp",
    "write_results",
]

# Loaded on first use, so that start-up imports nothing heavy.
_HOMES = {
    "data.hil_result": ["HilResult"],
    "data.model": ["Model"],
    "data.night": ["Night", "Signal"],
    "data.results": ["Beats", "Breaths", "FeatureRows", "Staging"],
    "evaluation.comparison": ["compare"],
    "evaluation.results": ["Comparison", "Evaluation"],
    "files.model_json": ["save_model"],
    "files.night": ["read_night"],
    "workflows.catalogue": ["load_model", "pick_model"],
    "workflows.exporting": ["export_model"],
    "workflows.hil": ["run_hil"],
    "workflows.scoring": [
        "detect_beats",
        "detect_breaths",
        "extract_features",
        "score",
        "write_results",
    ],
    "workflows.simulation": ["simulate_night"],
    "workflows.training": ["evaluate", "train"],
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
