"""The commands, the native module and the shipped models still give what each release gave."""

import pytest

from released.surface import outputs
from released.surface.bits import describe_model
from released.surface.micropython import describe_module
from released.surface.pins import HOME, RELEASES, breaks, read_pins

MODELS = [
    (release, fact.partition(":")[0])
    for release in RELEASES
    for fact in read_pins(release, "models")
    if ": blob " in fact
]


@pytest.mark.parametrize(
    "part", ["night", "study", "device", pytest.param("strap", marks=pytest.mark.needs("dbus"))]
)
def test_files_keys_and_columns(part, tmp_path):
    current = list(getattr(outputs, f"describe_{part}_outputs")(tmp_path))
    for release in RELEASES:
        assert breaks(read_pins(release, f"{part}-outputs"), current) == []


@pytest.mark.filterwarnings("ignore::sleepwarp.SleepwarpWarning")  # of the signals that it lacks
@pytest.mark.parametrize(("release", "name"), MODELS)
def test_a_shipped_model_keeps_its_blob_and_its_bits(release, name):
    pinned = [one for one in read_pins(release, "models") if one.split()[0].rstrip(":") == name]
    assert any(": results " in fact for fact in pinned)
    assert breaks(pinned, describe_model(name)) == []


@pytest.mark.needs("micropython")
@pytest.mark.parametrize("release", RELEASES)
def test_every_call_of_the_native_module(release, tmp_path):
    current = describe_module(HOME / release / "module_calls.py", tmp_path)
    assert breaks(read_pins(release, "module-calls"), current) == []
