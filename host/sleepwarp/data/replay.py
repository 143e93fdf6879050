"""What a device, or the host, made of a replayed night."""

from dataclasses import dataclass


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
