"""A simulated night as an EDF file."""

import io

import edfio
import numpy as np

from sleepwarp.data.night import Night
from sleepwarp.data.signals import WAVEFORMS
from sleepwarp.io.edf.collected_night import SIMULATED


def simulated_edf(night: Night) -> bytes:
    """An unbroken night's waveforms, in 12-bit counts, marked as simulated for its reports."""
    limits = (-2048, 2047)
    signals = [
        edfio.EdfSignal(
            signal.values.astype(np.float64),
            signal.rate_hz,
            label=signal.label,
            physical_range=limits,
            digital_range=limits,
        )
        for signal in night.signals
        if signal.kind in WAVEFORMS
    ]
    file = io.BytesIO()
    edfio.Edf(signals, recording=edfio.Recording(equipment_code=SIMULATED)).write(file)
    return file.getvalue()
