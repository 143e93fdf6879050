"""Puts a float classifier, its transitions and a profile together as a model."""

from collections.abc import Sequence

from sleepwarp.core.blob import LoadedBlob
from sleepwarp.data.model import Discriminant, Model
from sleepwarp.data.network import Network
from sleepwarp.data.profiles import LIVE_EPOCHS, Profile, lag_epochs
from sleepwarp.data.transitions import Transitions
from sleepwarp.errors import SleepwarpError
from sleepwarp.model.blob_writer import write_blob
from sleepwarp.model.quantise import scoring_sections, transitions_section
from sleepwarp.model.quantise_network import network_sections


def build_model(
    name: str,
    classes: Sequence[str],
    profile: Profile,
    classifier: Discriminant | Network,
    features: Sequence[str] | None = None,
    transitions: Transitions | None = None,
) -> Model:
    """Quantise a classifier, and return it with its blob but no card.

    ``features`` are the columns of the model's rows. A network's default to those that it reads.
    """
    if isinstance(classifier, Network):
        features = features or tuple(dict.fromkeys(classifier.features))
        sections = network_sections(classifier, features, classes)
        _check_live_delay(classifier, features, profile)
    elif features is None:
        raise TypeError("a discriminant does not name its features; give them")
    else:
        sections = scoring_sections(classifier, features, classes)
    if transitions is not None:
        sections |= transitions_section(transitions, classes)
    blob = write_blob(profile, features, sections)
    LoadedBlob(blob)  # raises if the core would refuse it
    return Model(
        name,
        tuple(classes),
        tuple(features),
        blob,
        discriminant=classifier if isinstance(classifier, Discriminant) else None,
        network=classifier if isinstance(classifier, Network) else None,
        transitions=transitions,
    )


def _check_live_delay(network: Network, features: Sequence[str], profile: Profile) -> None:
    allowed = LIVE_EPOCHS - lag_epochs(features, profile)
    if network.live is not None and network.live.lookahead > allowed:
        raise SleepwarpError(
            f"the live network looks {network.live.lookahead} epochs ahead, and with these "
            f"features a stage may wait for {max(allowed, 0)}; make more of its taps causal"
        )
