"""Every caveat on a scored night. The terminal, summary.json, Python and the report show these."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from sleepwarp.data.arrays import Names
from sleepwarp.data.model import Model
from sleepwarp.data.night import Night
from sleepwarp.data.results import Staging
from sleepwarp.data.signals import TITLES, choose_inputs, in_words
from sleepwarp.data.stages import EPOCH_S
from sleepwarp.data.verdict import VERDICTS
from sleepwarp.data.words import duration
from sleepwarp.model.conditions import optional_signals
from sleepwarp.scoring.accuracy import accuracy_for
from sleepwarp.scoring.model_notices import model_notices
from sleepwarp.scoring.rest_notices import main_period, rest_notices

SIMULATED = "This night is simulated. It shows how sleepwarp works, and nothing about its accuracy."
FROM_PULSE_WAVE = (
    "The beats come from a pulse wave. Staging from a pulse wave has not been validated end to "
    "end: the model's accuracy was measured with other sensors."
)
_NOTABLE_UNSCORED_SHARE = 0.1
_NOTABLE_DROPOUT_EPOCHS = 4


def notices(night: Night, model: Model, staging: Staging, first: int = 0) -> list[str]:
    """Return what a reader must know before trusting the figures, the worst doubt first.

    ``first`` is the epoch of the night at which the staging begins.
    """
    doubts = sorted(staging.doubts, key=lambda doubt: -VERDICTS.index(doubt.verdict))
    found = [*(doubt.notice for doubt in doubts), *[SIMULATED] * night.simulated, *night.notes]
    if main := main_period(staging):
        found += rest_notices(night, staging, main)
        staging, first = main.staging, main.first
    elif staging.states is not None:  # the doubt says why nothing is staged
        return found
    if (share := _unscored_share(staging)) >= _NOTABLE_UNSCORED_SHARE:
        found.append(unscored_notice(staging))
    if share < 1:
        accuracy = accuracy_for(night, model, staging, first)
        found += _on_signals(night, model, staging, is_measured=accuracy is not None)
        found += model_notices(model, staging, accuracy)
    return list(dict.fromkeys(found))


def _unscored_share(staging: Staging) -> float:
    return float((staging.stages[slice(*staging.in_bed or [None])] == "unscored").mean())


def unscored_notice(staging: Staging) -> str:
    if (share := _unscored_share(staging)) == 1:
        return (
            "No epoch could be scored. That takes five minutes of good signal; check the "
            "recording's length, the sensor, and which channel was used."
        )
    return f"{int(100 * share)} % of the recording is unscored; figures cover the rest."


def missing_signals(night: Night, staging: Staging) -> list[str]:
    """Return the model's signals that the night never had. Their epochs are no gaps."""
    return [
        signal
        for signal, quality in staging.features.qualities.items()
        if not choose_inputs([signal], night.kinds) and (quality == "gap").all()
    ]


def follows_beats(signal: str, qualities: dict[str, Names]) -> bool:
    """Beats take their heart rate with them, so it needs no mention of its own."""
    return signal == "heart_rate" and np.array_equal(qualities[signal], qualities.get("beats", []))


def _on_signals(night: Night, model: Model, staging: Staging, is_measured: bool) -> Iterator[str]:
    """Where a signal failed, or was never there, and the others went on."""
    scored, qualities = staging.stages != "unscored", staging.features.qualities
    missing = missing_signals(night, staging)
    if "ppg" in choose_inputs(qualities, night.kinds).values():
        yield FROM_PULSE_WAVE
    for signal, quality in qualities.items():
        if signal in missing:
            continue
        faults = Counter(quality[scored & (quality != "good")].tolist())
        causes = ", ".join(name.replace("_", " ") for name, _ in faults.most_common())
        late = staging.late_faults.get(signal, 0)
        if late >= _NOTABLE_DROPOUT_EPOCHS:
            yield (
                f"Up to {duration(late * EPOCH_S / 60)} of live stages rest on {TITLES[signal]} "
                f"that only later proved faulty ({causes}). Final scoring leaves it out."
            )
        known = faults.total() - late
        if known >= _NOTABLE_DROPOUT_EPOCHS and not follows_beats(signal, qualities):
            yield (
                f"For {duration(known * EPOCH_S / 60)}, stages come from the other "
                f"signals, without {TITLES[signal]} ({causes})."
            )
    normal = optional_signals(model).intersection(missing)
    if lacking := [one for one in qualities if "good" not in qualities[one] and one not in normal]:
        yield (
            f"The model also expects {in_words(lacking)}, which this recording does not give"
            f"{'' if is_measured else ', so it may be less accurate than stated'}."
        )
