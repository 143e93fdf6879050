"""What each release promised is still there. Add to the product freely; never edit a pin."""

import pytest

import sleepwarp
from released.surface.commands import describe_programs
from released.surface.headers import header_breaks
from released.surface.micropython import STUB, describe_stub
from released.surface.pins import RELEASES, breaks, read_pins
from released.surface.python_api import describe_package
from sleepwarp_hil.sources import ROOT

pytestmark = pytest.mark.parametrize("release", RELEASES)


def test_python_names_parameters_and_fields(release):
    assert breaks(read_pins(release, "python"), describe_package(sleepwarp, expand=True)) == []


def test_commands_and_flags(release):
    assert breaks(read_pins(release, "commands"), describe_programs()) == []


def test_c_headers(release):
    assert header_breaks(read_pins(release, "headers"), ROOT) == []


def test_micropython_stub(release):
    assert breaks(read_pins(release, "micropython"), describe_stub((ROOT / STUB).read_text())) == []
