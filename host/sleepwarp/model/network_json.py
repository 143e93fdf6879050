"""A network and transitions, from and to what a model's JSON holds."""

from dataclasses import asdict
from typing import Any

import numpy as np

from sleepwarp.data.network import Block, Convolution, Dense, Network, NetworkWeights
from sleepwarp.data.normalisation import Normalisation
from sleepwarp.data.transitions import Transitions

Fields = dict[str, Any]


def with_arrays(fields: Fields, *names: str) -> Fields:
    """Return the fields, with those named as float arrays unless they are absent or null."""
    given = (name for name in names if fields.get(name) is not None)
    return fields | {name: np.array(fields[name], dtype=np.float64) for name in given}


def read_normalisation(fields: Fields) -> Normalisation:
    return Normalisation(**with_arrays(fields, "centre", "spread", "night_shares"))


def read_network(fields: Fields) -> Network:
    parts: Fields = {
        "features": tuple(fields["features"]),
        "flags": tuple(fields["flags"]),
        "normalisation": read_normalisation(fields["normalisation"]),
        "final": _weights(fields["final"]),
        "live": fields["live"] and _weights(fields["live"]),
    }
    return Network(**with_arrays(fields, "time_inputs") | parts)


def _weights(fields: Fields) -> NetworkWeights:
    def layer(one: Fields) -> Fields:
        return with_arrays(one, "weights", "bias")

    return NetworkWeights(
        Convolution(**layer(fields["stem"])),
        tuple(
            Block(Convolution(**layer(one["depthwise"])), Dense(**layer(one["pointwise"])))
            for one in fields["blocks"]
        ),
        Dense(**layer(fields["output"])),
        np.array(fields["thresholds"], dtype=np.float64),
    )


def transitions_fields(transitions: Transitions) -> Fields:
    """JSON has no infinity, so a forbidden step is null."""
    return {
        name: np.where(value == -np.inf, None, value) if isinstance(value, np.ndarray) else value  # type: ignore[call-overload]
        for name, value in asdict(transitions).items()
    }


def read_transitions(fields: Fields) -> Transitions:
    arrays = with_arrays(fields, "log_weights", "first")
    for name in ("log_weights", "first"):
        arrays[name][np.isnan(arrays[name])] = -np.inf
    return Transitions(**arrays)
