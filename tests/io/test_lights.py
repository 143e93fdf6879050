"""Times in bed from an EDF+ file's annotations."""

import numpy as np
import pytest

from sleepwarp import read_night, score
from sleepwarp.io.lights import dark_spans_s
from support.edf import edf_bytes


@pytest.mark.parametrize(
    ("marks", "nights"),
    [
        ({8: "Lights off@@EEG F4-A1", 16: "Lights on@@EEG F4-A1"}, [(8, 16)]),
        ({8: "LIGHTS_OUT", 9: "Light off", 16: "LightsOn", 17: "Lights on"}, [(8, 16)]),
        ({8: "Lights off", 11: "Lights on", 11.2: "Lights off", 16: "Lights on"}, [(8, 16)]),
        (
            {8: "Lights off", 16: "Lights on", 32: "Lights off", 40: "Lights on"},
            [(8, 16), (32, 40)],
        ),
        ({8: "Lights off", 32: "Lights off", 40: "Lights on"}, [(32, 40)]),
        ({8: "Lights off", 40: "Lights on"}, []),
        ({8: "Light offset", 16: "Lights on", 47: "Lights off"}, []),
    ],
)
def test_marks_pair_into_nights(marks, nights):
    annotations = [(3600 * hour, None, text) for hour, text in marks.items()]
    assert dark_spans_s(annotations, 48 * 3600) == tuple((3600 * a, 3600 * b) for a, b in nights)


@pytest.mark.filterwarnings("ignore:.*scoring from the rest")
@pytest.mark.parametrize(("hours", "periods"), [(9, []), (13, [(7200, 28800, "file")])])
def test_the_lights_of_a_long_file_come_first_and_one_night_stays_whole(tmp_path, hours, periods):
    seconds, path = range(3600 * hours), tmp_path / "pulse.edf"
    pulse = np.random.default_rng(0).integers(58, 64, (len(seconds), 1))
    notes = {7200: b"+7200\x14Lights off\x14\0", 28800: b"+28800\x14Lights on\x14\0"}
    path.write_bytes(edf_bytes({"HR": pulse}, seconds, limits={"HR": (-32768, 32767)}, notes=notes))
    staging = score(read_night(path), "wrist")
    assert [(one.start_s, one.end_s, one.source) for one in staging.rest_periods] == periods
