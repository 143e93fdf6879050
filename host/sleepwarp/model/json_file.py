"""Models, as checksummed JSON."""

import base64
import hashlib
import json
import os
import re
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from sleepwarp.arguments import check_fields, check_types
from sleepwarp.data.model import (
    Agreement,
    Card,
    Discriminant,
    FallbackClassifier,
    Model,
)
from sleepwarp.errors import SleepwarpError
from sleepwarp.io.atomic import write_files
from sleepwarp.io.text import read_text
from sleepwarp.model.network_json import (
    read_network,
    read_normalisation,
    read_transitions,
    transitions_fields,
    with_arrays,
)

FORMAT = "sleepwarp-model"
# A model with a network or transitions is version 2. Any other is saved as 1, which 0.1.0 reads.
MODEL_VERSION = 2
# The first release refuses a card with keys that it does not know, but passes over these.
_BESIDE_THE_CARD = ("nights_left_out", "simulated_nights")


@check_types
def save_model(model: Model, path: str | os.PathLike[str]) -> None:
    """Save a model as JSON, with its card and float weights. The write is atomic.

    Parameters
    ----------
    model : Model
        From `train` or `load_model`.
    path : path
        The file to write.

    Raises
    ------
    SleepwarpError
        If the file cannot be written.

    Examples
    --------
    >>> sleepwarp.save_model(sleepwarp.load_model("wrist"), "model.json")
    >>> sleepwarp.load_model("model.json").name
    'wrist'
    """
    document: dict[str, Any] = {
        "format": FORMAT,
        "version": MODEL_VERSION if model.network or model.transitions else 1,
        "name": model.name,
        "classes": model.classes,
        "features": model.features,
        "card": model.card and asdict(model.card),
        "discriminant": model.discriminant and asdict(model.discriminant),
        "blob": base64.b64encode(model.blob).decode(),
    }
    if model.network:
        document["network"] = asdict(model.network)
    if model.transitions:
        document["transitions"] = transitions_fields(model.transitions)
    document = json.loads(json.dumps(document, default=np.ndarray.tolist))
    for name in _BESIDE_THE_CARD if model.card else ():
        if value := document["card"].pop(name):
            document[name] = value
    text = json.dumps(document | {"sha256": _checksum(document)}, indent=1)
    one_line_lists = re.sub(r"\[\n[\d\s,.e+-]+\]", lambda match: "".join(match[0].split()), text)
    write_files({Path(path): one_line_lists + "\n"})


def read_model_json(path: Path) -> Model:
    text = read_text(path, "a model from sleepwarp train or export")
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        if FORMAT in text:
            raise SleepwarpError(
                f"the model is damaged ({error}); copy or train it again"
            ) from error
        document = None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise SleepwarpError("this is not a sleepwarp model; make one with sleepwarp train")
    if document.get("version") not in (1, MODEL_VERSION):
        raise SleepwarpError(
            f"the model has format version {document.get('version')!r} and this sleepwarp reads "
            f"up to {MODEL_VERSION}; upgrade sleepwarp"
        )
    try:
        if document.pop("sha256", None) != _checksum(document):
            raise ValueError("its checksum fails")
        return _model(document)
    except (KeyError, TypeError, ValueError, OverflowError) as error:
        raise SleepwarpError(
            f"the model is damaged or was edited ({error}); copy or train it again"
        ) from error


def _checksum(document: dict[str, Any]) -> str:
    """Of the content alone: a formatter may change spacing, key order, and 1.0 into 1."""
    numbers_alike = json.loads(json.dumps(document), parse_int=float, parse_float=_unsigned_zero)
    canonical = json.dumps(numbers_alike, sort_keys=True, separators=(",", ":"))
    return hashlib.sha256(canonical.encode()).hexdigest()


def _unsigned_zero(text: str) -> float:
    return float(text) + 0.0


def _fallback(fields: dict[str, Any]) -> FallbackClassifier:
    arrays = with_arrays(fields, "weights", "bias", "thresholds")
    arrays["signals"] = tuple(fields["signals"])
    return FallbackClassifier(**arrays)


def _model(document: dict[str, Any]) -> Model:
    card = discriminant = None
    if fields := document["card"]:
        fields |= {name: document[name] for name in _BESIDE_THE_CARD if name in document}
        lists = {name: tuple(fields.get(name, ())) for name in ("left_out", "nights_left_out")}
        card = Card(**fields | lists | {"agreement": Agreement(**fields["agreement"])})
        for part in (card, card.agreement):
            check_fields(part, *vars(part))
    if fields := document["discriminant"]:
        fields = with_arrays(fields, "weights", "bias", "thresholds", "log_priors", "posterior")
        fields["smoothing_epochs"] = tuple(fields["smoothing_epochs"])
        normalisation = read_normalisation(fields.pop("normalisation"))
        fields["side_epochs"] = tuple(fields.get("side_epochs", ()))
        fields["heads"] = tuple(map(_fallback, fields.get("heads", ())))
        discriminant = Discriminant(normalisation, **fields)
    return Model(
        name=str(document["name"]),
        classes=tuple(document["classes"]),
        features=tuple(document["features"]),
        blob=base64.b64decode(document["blob"], validate=True),
        discriminant=discriminant,
        card=card,
        network=read_network(document["network"]) if "network" in document else None,
        transitions=read_transitions(document["transitions"])
        if "transitions" in document
        else None,
    )
