"""A known-answer test of a device: six simulated minutes must give the host's bits."""

from collections.abc import Sequence

from sleepwarp.core.blob import LoadedBlob
from sleepwarp.core.feed import feed_for
from sleepwarp.core.outputs import replay_on_host
from sleepwarp.data.model import Model
from sleepwarp.data.signals import choose_inputs
from sleepwarp.device.link.client import Link
from sleepwarp.device.link.comparison import compare
from sleepwarp.device.link.replay import TooLittleMemoryError, replay_over_link
from sleepwarp.errors import SleepwarpError
from sleepwarp.model.catalogue import load_model
from sleepwarp.simulation.night import simulate_night


def self_test_outcome(link: Link, model: Model, sensors: Sequence[str] = ()) -> str:
    """Says how it went. The test holds the model in RAM, which a bare-metal night does not."""
    try:
        return f"Self-test passed: all {self_test(link, model, sensors):,} values are the host's."
    except TooLittleMemoryError:
        if link.runs_micropython:
            raise
    values = self_test(link, load_model("activity"))
    return (
        f"The self-test has no room for this model. It passed with 'activity': all {values:,} "
        "values are the host's."
    )


def self_test(link: Link, model: Model, sensors: Sequence[str] = ()) -> int:
    """From these kinds of signal where the model can use them. Returns how many values matched."""
    blob = LoadedBlob(model.blob)
    inputs = choose_inputs(blob.signals, sensors)
    kinds = list(dict.fromkeys(inputs.get(signal, signal) for signal in blob.signals))
    feed = feed_for(simulate_night(hours=0.1, kinds=kinds), blob.signals)
    outputs = replay_over_link(link, model.blob, feed).outputs
    found = compare(model, replay_on_host(blob, feed)[0], outputs)
    if found.first_mismatch:
        raise SleepwarpError(f"it fails its self-test: {found.first_mismatch}; do not use it")
    return found.values
