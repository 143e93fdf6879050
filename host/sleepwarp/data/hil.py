"""What a device and the host made of a replayed night, and how they compare."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Instructions:
    """Over the epochs with a good signal, since gaps cost next to nothing."""

    mean: int
    max: int
    longest_step: int


@dataclass(frozen=True)
class Check:
    """One part of a comparison, such as the features."""

    name: str
    values: int
    mismatches: int
    first_mismatch: str | None


@dataclass(frozen=True)
class HilResult:
    """A figure is None where the target cannot measure it.

    Attributes
    ----------
    emulated : None behind a port, where the host cannot tell.
    values : how many features, qualities, scores, probabilities, stages and counts were compared.
    ram_bytes : the core's arena plus the peak stack.
    flash_bytes : the core's code and tables plus the model.
    checks : the parts of which ``values`` and ``mismatches`` are the sums.
    """

    target: str
    device: str
    emulated: bool | None
    model: str
    epochs: int
    scored_epochs: int
    values: int
    mismatches: int
    first_mismatch: str | None
    ram_bytes: int
    arena_bytes: int
    stack_bytes: int | None
    flash_bytes: int
    model_bytes: int
    firmware_bytes: int | None
    instructions_per_epoch: Instructions | None
    checks: tuple[Check, ...] = ()


@dataclass(frozen=True)
class Outputs:
    """Rows and results in their portable form, and saturations: the front end's, then scores."""

    rows: list[bytes]
    results: list[bytes]
    saturations: tuple[int, ...]
    live_results: list[bytes]  # none if the model does not score live


@dataclass(frozen=True)
class Replay:
    """A figure is None where the target cannot measure it."""

    device: str
    emulated: bool | None
    outputs: Outputs
    arena_bytes: int
    code_bytes: int
    stack_bytes: int | None = None
    firmware_bytes: int | None = None
    epoch_instructions: list[int] | None = None
    longest_step_instructions: int | None = None
