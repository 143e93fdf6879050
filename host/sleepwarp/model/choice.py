"""Which shipped model suits a night's signals, and how many stages a model can give."""

from collections.abc import Collection

from sleepwarp.arguments import check_types
from sleepwarp.data.model import Model
from sleepwarp.data.signals import FEATURE_SIGNALS, choose_inputs, in_words
from sleepwarp.data.stages import CLASS_SCHEMES
from sleepwarp.errors import SleepwarpError, about
from sleepwarp.io.night_source import NightSource, night_from
from sleepwarp.model.catalogue import DEFAULT_MODEL

# The first whose signals a night has. The order fixes how many stages each night gets by default,
# which scripts count on.
_RELEASED_CHOICES = (
    ("cardiorespiratory", {"resp", "beats"}),
    ("wrist", {"heart_rate", "activity"}),
    ("breathing-activity", {"resp", "activity"}),
    ("breathing", {"resp"}),
    ("heart", {"beats"}),
    ("oximetry", {"heart_rate", "spo2"}),
    ("activity", {"activity"}),
    ("wrist", {"heart_rate"}),
    ("oximetry", {"spo2"}),
)
_FOUR_STAGE_MODEL = "cardiac"
# Each has the classes of the model that it replaces.
SUCCESSORS = {"wrist": _FOUR_STAGE_MODEL, "heart": _FOUR_STAGE_MODEL, "breathing": "respiratory"}

_CLASSES = {len(classes): classes for classes in CLASS_SCHEMES if "wake" in classes}


@check_types
def pick_model(night: NightSource, stages: int | None = None) -> str:
    """Choose the shipped model that best suits a night's signals.

    Parameters
    ----------
    night : Night, path or sequence of path
        The night, or its files for `read_night`.
    stages : {2, 3, 4}, optional
        How many stages it must tell apart at least. By default the signals decide.

    Returns
    -------
    str
        The model's name.

    Raises
    ------
    SleepwarpError
        If the files cannot be read, or no shipped model gives that many stages from the signals.

    Examples
    --------
    >>> night = sleepwarp.simulate_night(hours=1, kinds=["heart_rate", "spo2"])
    >>> sleepwarp.pick_model(night), sleepwarp.pick_model(night, stages=4)
    ('oximetry', 'cardiac')
    """
    night = night_from(night)
    check_stages(stages)
    with about(night.name):
        return suited_model(night.kinds, stages)


def suited_model(kinds: Collection[str], stages: int | None = None) -> str:
    if stages is None or stages == 2:
        name = released_choice(kinds)
        return SUCCESSORS.get(name, name)
    if not choose_inputs(["heart_rate"], kinds):
        raise SleepwarpError(
            f"{stages} stages take a heart signal (ECG, pulse wave, heartbeats or heart rate), and "
            f"from {in_words(kinds) if kinds else 'no signal'} the shipped models tell only wake "
            "from sleep; add such a signal, or ask for 2 stages"
        )
    return _FOUR_STAGE_MODEL


def released_choice(kinds: Collection[str]) -> str:
    """Return the model that 0.1.0 chose for these kinds of signal."""
    # Staging from a pulse wave is not validated, so it does not displace a model that is.
    if not {"resp", "heart_rate"}.isdisjoint(kinds):
        kinds = [kind for kind in kinds if kind != "ppg"]
    signals = choose_inputs(FEATURE_SIGNALS, kinds).keys()
    return next((name for name, needs in _RELEASED_CHOICES if signals >= needs), DEFAULT_MODEL)


def check_stages(stages: int | None) -> None:
    if stages is not None and stages not in _CLASSES:
        raise SleepwarpError(f"stages is {stages}; give 2, 3 or 4")


def classes_for(model: Model, stages: int | None) -> tuple[str, ...]:
    """Return the model's classes, merged into so many stages."""
    check_stages(stages)
    if stages is None:
        return model.classes
    if not can_give(model, _CLASSES[stages]):
        raise SleepwarpError(
            f"{model.name} tells apart only {', '.join(model.classes)}, which cannot make "
            f"{', '.join(_CLASSES[stages])}; leave out the model, or the number of stages"
        )
    return model.classes if stages == len(model.classes) else _CLASSES[stages]


def can_give(model: Model, classes: tuple[str, ...]) -> bool:
    """Say whether these are the model's classes, or a merging of them."""
    is_coarser = classes == _CLASSES.get(len(classes)) and len(classes) < len(model.classes)
    return classes == model.classes or (is_coarser and model.classes in _CLASSES.values())
