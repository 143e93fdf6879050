"""What has been learnt about the models of 0.1.0 since their cards were written.

It goes by the blob, so it also holds for a renamed copy, a bare blob and a collected night.
"""

import hashlib
import json
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from sleepwarp.data.model import Model

CONDITIONS_FILE = Path(__file__).with_name("released_conditions.json")

# The start of each blob's SHA-256.
RELEASED = {
    "activity": "bae64f066cecad51",
    "breathing": "97fb2a09bf6a1c1f",
    "breathing-activity": "af1604c67f06fe92",
    "cardiorespiratory": "a34168836c89b647",
    "heart": "88b5fd289ac1ddbb",
    "microbit": "1401452044e64a4f",
    "oximetry": "f39580396502dcd9",
    "tiny": "a21451a06101af19",
    "wrist": "a6cb1458e19877cf",
}

_FAULTS = {
    "heart": (
        "The model “heart” finds almost no REM in healthy sleepers: a median of 3 % of sleep, "
        "where 20 to 25 % is normal, and up to 58 % deep sleep. Use the model “cardiac”."
    ),
    "breathing": (
        "The model “breathing” does not hold on other people: its kappa fell to 0.33 on four "
        "further men, and to 0.18 on an unbroken night. Use the model “respiratory”."
    ),
}


class HeldOut(NamedTuple):
    """A pooled kappa of final stages, on people who had no part in a model's development."""

    people: str
    signals: tuple[str, ...] | None  # None if not known
    reading_interval_s: float | None
    kappa: float


_WEARERS, _MEN = "7 further watch wearers", "4 further men with apnoea"
_WATCH = "heart_rate", "activity"
_HELD_OUT = {
    "wrist": (
        HeldOut(_WEARERS, _WATCH, 5, 0.54),
        HeldOut(_WEARERS, _WATCH[:1], 5, 0.52),
        HeldOut(_WEARERS, _WATCH, 60, 0.47),
        HeldOut(_WEARERS, _WATCH[:1], 300, 0.17),
        HeldOut("4 people of another study, against a headband", None, 300, 0.11),
    ),
    "heart": (HeldOut(_MEN, ("beats", "heart_rate"), 1, 0.44),),
    "breathing": (HeldOut(_MEN, ("resp",), None, 0.33),),
    "cardiorespiratory": (HeldOut(_MEN, ("resp", "beats", "heart_rate"), 1, 0.45),),
}


def _released_name(model: Model) -> str:
    digest = hashlib.sha256(model.blob).hexdigest()
    return next((name for name, start in RELEASED.items() if digest.startswith(start)), "")


def known_fault(model: Model) -> str:
    """Return the model's fault with its remedy, or nothing."""
    return _FAULTS.get(_released_name(model), "")


def held_out(model: Model) -> tuple[HeldOut, ...]:
    return _HELD_OUT.get(_released_name(model), ())


def released_conditions(model: Model) -> list[dict[str, Any]]:
    """Return what a newer card would hold as its ``conditions``."""
    name = _released_name(model)
    return _all_conditions().get(name, []) if name else []


@cache
def _all_conditions() -> dict[str, list[dict[str, Any]]]:
    return dict(json.loads(CONDITIONS_FILE.read_text(encoding="utf-8")))
