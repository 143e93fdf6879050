"""How large a file may be."""

from sleepwarp.data.night import LONGEST_NIGHT_S
from sleepwarp.errors import SleepwarpError

LARGEST_FILE_BYTES = 8 << 30


def is_within_limits(duration_s: float, size_bytes: float = 0) -> bool:
    """A header that claims more is damaged, and its file not merely cut short."""
    return duration_s <= LONGEST_NIGHT_S and size_bytes <= LARGEST_FILE_BYTES


def check_size(size_bytes: int) -> None:
    if size_bytes > LARGEST_FILE_BYTES:
        raise SleepwarpError(
            f"it holds {size_bytes / (1 << 30):.4g} GB and the limit is 8; "
            "split the recording, or export fewer channels"
        )
