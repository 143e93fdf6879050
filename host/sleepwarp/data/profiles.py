"""Front-end settings, which trade work for fidelity."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from sleepwarp.data.features import FEATURES
from sleepwarp.errors import SleepwarpError


@dataclass(frozen=True)
class Search:
    band: int
    window: int  # earlier epochs searched
    lookahead: int  # later ones


@dataclass(frozen=True)
class Profile:
    dtw: Search
    dfw: Search
    trend: Search  # in heart rate and SpO2
    decimation: int  # DTW takes every so-manyth 10 Hz sample
    bin_step: int  # the spectrum takes every so-manyth bin
    hysteresis: float = 0.75  # a breath's least swing, in mean deviations of the signal
    cutoff_hz: float = 0.7
    filter_order: int = 10
    slowest_reading_s: int = 0  # between readings, that the model holds at; 0 leaves it unstated

    @property
    def filter_delay(self) -> int:
        """The filter's group delay for breathing, in 10 Hz samples."""
        return round(1.08 * self.filter_order / self.cutoff_hz)

    def searching(self, feature: str, band: int, window: int) -> "Profile":
        """With another search for ``resp_dtw`` or ``resp_dfw``, on as many sides as before."""
        search = Search(band, window, window if self.dtw.lookahead else 0)
        return replace(self, dtw=search) if feature == "resp_dtw" else replace(self, dfw=search)


LIVE_EPOCHS = 8  # that a live stage may wait, for its row and for later ones

PROFILES = {
    "paper": Profile(Search(60, 200, 200), Search(5, 250, 250), Search(29, 200, 200), 1, 1, 0.5),
    "wearable": Profile(Search(30, 100, 0), Search(3, 100, 0), Search(6, 100, 0), 2, 2),
    "tiny": Profile(Search(15, 30, 0), Search(2, 30, 0), Search(3, 30, 0), 4, 3),
}


def lag_epochs(features: Sequence[str], profile: Profile) -> int:
    """How many epochs late the core completes a row."""
    searches = {"resp_dtw": profile.dtw, "resp_dfw": profile.dfw}
    searches |= dict.fromkeys(["hr_dtw", "spo2_dtw"], profile.trend)
    return max(
        searches[name].lookahead if name in searches else FEATURES[name].lag_epochs
        for name in features
    )


def named_profile(name: str) -> Profile:
    if name not in PROFILES:
        raise SleepwarpError(f"no profile is called {name!r}; choose from {', '.join(PROFILES)}")
    return PROFILES[name]
