"""``ROOT`` is the folder that holds csrc/ and edge/, in a checkout or an installed package."""

from sleepwarp.firmware.sources import ROOT

__all__ = ["ROOT"]
