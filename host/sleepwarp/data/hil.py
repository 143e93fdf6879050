"""What a device and the host made of a replayed night, and how they compare."""

from dataclasses import dataclass


@dataclass(frozen=True)
class InstructionCounts:
    """Processor instructions per epoch, over those with a good signal, since gaps cost little.

    Attributes
    ----------
    mean, max : int
        Instructions in one 30-s epoch.
    longest_step : int
        Instructions in the longest single call of the core.

    Examples
    --------
    >>> night = sleepwarp.simulate_night(hours=0.1)
    >>> counts = sleepwarp.run_hil(night, "qemu-m4", "breathing").instructions_per_epoch
    >>> counts.longest_step < counts.mean <= counts.max
    True
    """

    mean: int
    max: int
    longest_step: int


@dataclass(frozen=True)
class HilCheck:
    """One part of the comparison between a target and the host, such as the features.

    Attributes
    ----------
    name : str
        What was compared.
    values, mismatches : int
        How many values were compared, and how many differ.
    first_mismatch : str or None
        Where the first difference is, and both values.

    Examples
    --------
    >>> night = sleepwarp.simulate_night(hours=0.1)
    >>> result = sleepwarp.run_hil(night, "qemu-m4", "breathing")
    >>> [check.name for check in result.checks if check.mismatches]
    []
    """

    name: str
    values: int
    mismatches: int
    first_mismatch: str | None


@dataclass(frozen=True)
class HilResult:
    """The result of `run_hil`. A figure is None where the target cannot measure it.

    Attributes
    ----------
    target : str
        As it was given.
    device : str
        What the target calls itself.
    emulated : bool or None
        None behind a port, where the host cannot tell.
    model : str
        The model's name.
    epochs, scored_epochs : int
        How many 30-s epochs were replayed, and how many got a stage.
    values : int
        How many features, qualities, scores, probabilities, stages and counts were compared.
    mismatches : int
        How many of them differ.
    first_mismatch : str or None
        Where the first difference is, and both values.
    ram_bytes : int
        ``arena_bytes`` plus ``stack_bytes``.
    arena_bytes : int
        The core's working memory. It is 0 for your own firmware, whose sizes are not measured.
    stack_bytes : int or None
        The peak use of the stack.
    flash_bytes : int
        The core's code and tables, plus ``model_bytes``.
    model_bytes : int
        The size of the blob.
    firmware_bytes : int or None
        The size of the whole firmware.
    instructions_per_epoch : InstructionCounts or None
        The processor's work.
    checks : tuple of HilCheck
        The parts of which ``values`` and ``mismatches`` are the sums.
    unexercised_inputs : tuple of str
        The kinds of signal that the model can read, and of which the night had no good epoch.
    unexercised_features : tuple of str
        The model's features that never had two different values.
    likely_cause : str or None
        Of a mismatch in your own firmware, where its result shows one.

    Examples
    --------
    >>> night = sleepwarp.simulate_night(hours=0.1)
    >>> result = sleepwarp.run_hil(night, "qemu-m4", "breathing")
    >>> result.emulated, result.epochs, result.first_mismatch
    (True, 12, None)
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
    instructions_per_epoch: InstructionCounts | None
    checks: tuple[HilCheck, ...] = ()
    unexercised_inputs: tuple[str, ...] = ()
    unexercised_features: tuple[str, ...] = ()
    likely_cause: str | None = None


@dataclass(frozen=True)
class Outputs:
    """Rows and results, serialised, and saturations: the front end's, then scores."""

    rows: list[bytes]
    results: list[bytes]
    saturations: tuple[int, ...]
    live_results: list[bytes]  # none if the model does not score live
    # The search for rest after each row and at the end, and the results of the periods it found.
    # None from a device that was not asked for them, or cannot give them.
    rest: list[bytes] | None = None
    rest_results: list[bytes] | None = None
    verdict: bytes | None = None  # likewise. With it, the rows hold evidence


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
