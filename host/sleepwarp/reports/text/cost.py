"""A model's cost on a device, as text."""

from sleepwarp.data.model import Model
from sleepwarp.model.cost import STACK_BYTES, model_cost
from sleepwarp.reports.text.wording import columns


def cost_lines(model: Model) -> list[str]:
    cost = model_cost(model)
    rows = [
        ["Flash", f"{len(model.blob):,} bytes, beside the parts of the core that you build"],
        ["RAM", f"at most {cost.arena_bytes:,} bytes of arena and {STACK_BYTES} of stack"],
    ]
    if (raw_bytes := cost.raw_arena_bytes - cost.arena_bytes) > 0:
        rows.append(["  from an ECG or accelerometer", f"{raw_bytes:,} bytes more"])
    if cost.live_bytes:
        rows.append(["  to score live", f"at most {cost.live_bytes:,} bytes more"])
    millions = float(f"{cost.instructions / 1e6:.2g}")
    rows.append(["Instructions an epoch", f"about {millions:g} million"])
    return [
        *columns(rows),
        "That is an estimate for a Cortex-M4, with no ECG or accelerometer; sleepwarp hil counts.",
    ]
