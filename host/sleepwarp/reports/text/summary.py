"""The content of summary.json."""

import hashlib
from dataclasses import asdict
from typing import Any

from sleepwarp.data.arrays import Names
from sleepwarp.data.features import QUALITIES
from sleepwarp.data.model import Model
from sleepwarp.data.night import Night
from sleepwarp.data.results import Staging
from sleepwarp.data.stages import EPOCH_S
from sleepwarp.reports.text.accuracy import accuracy_document
from sleepwarp.reports.text.rest_periods import periods_document
from sleepwarp.reports.text.wording import NOT_MEDICAL
from sleepwarp.scoring.accuracy import accuracy_for
from sleepwarp.scoring.notices import missing_signals, notices
from sleepwarp.scoring.statistics import agreement_with_reference, sleep_statistics
from sleepwarp.version import __version__


def night_summary(night: Night, model: Model, staging: Staging) -> dict[str, Any]:
    statistics = sleep_statistics(staging)
    rows, agreement = staging.features, agreement_with_reference(night, staging)
    missing = missing_signals(night, staging)
    had = {signal: one for signal, one in rows.qualities.items() if signal not in missing}
    return {
        "format": "sleepwarp-summary",
        "version": 1,
        "sleepwarp": __version__,
        "name": night.name,
        "start": night.start and night.start.isoformat(),
        "duration_s": float(night.duration_s),
        "simulated": night.simulated,
        "signals": [
            {
                "kind": one.kind,
                "label": one.label,
                "rate_hz": None if one.kind == "beats" else float(one.rate_hz),
            }
            for one in night.inputs(rows.qualities)
        ],
        "model": {
            "name": model.name,
            "classes": model.classes,
            "blob_sha256": hashlib.sha256(model.blob).hexdigest(),
            "validation": model.card and _without_conditions(model.card.validation),
            "simulated_nights": model.card and model.card.simulated_nights,
            "credit": model.card.credit if model.card else "",
        },
        "classes": staging.classes,
        "epochs": len(rows.raw),
        "resp_quality": _counted(had.get("resp")),
        "quality": {signal: _counted(had.get(signal)) for signal in rows.qualities},
        "missing_signals": missing,
        "saturations": staging.features.saturations | {"scores": staging.saturated_scores},
        "live": staging.live,
        "in_bed_s": [EPOCH_S * epoch for epoch in staging.in_bed or (0, len(rows.raw))],
        "rest_periods": periods_document(night, staging),
        "statistics": asdict(statistics),
        "accuracy": accuracy_document(accuracy_for(night, model, staging)),
        "agreement": agreement and asdict(agreement),
        "compared_device": (night.hypnogram and night.hypnogram.device) or None,
        "verdict": staging.verdict,
        "reasons": [doubt.reason for doubt in staging.doubts],
        "notices": [*notices(night, model, staging), NOT_MEDICAL],
    }


def _without_conditions(validation: dict[str, Any] | None) -> dict[str, Any] | None:
    """The one that holds for the night is in ``accuracy``."""
    return validation and {key: one for key, one in validation.items() if key != "conditions"}


def _counted(qualities: Names | None) -> dict[str, int]:
    """A signal that the night never had has no epoch of any quality."""
    return {name: 0 if qualities is None else int((qualities == name).sum()) for name in QUALITIES}
