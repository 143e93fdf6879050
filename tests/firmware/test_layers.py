"""Which files of the two firmwares may use which."""

import ast
import re
from graphlib import TopologicalSorter

from sleepwarp.emulation.cpython import core
from sleepwarp.firmware.sources import APP_SOURCES, ROOT


def imported_by(source):
    """Also those that only the type checker follows, and those inside a function."""
    for node in ast.walk(ast.parse(source.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (node.module, *(f"{node.module}.{alias.name}" for alias in node.names))


def test_no_file_of_the_app_imports_one_that_imports_it():
    graph = {
        ".".join(source.relative_to(APP_SOURCES).with_suffix("").parts): set(imported_by(source))
        for source in (APP_SOURCES / "wearable").rglob("*.py")
    }
    order = list(TopologicalSorter(graph).static_order())
    assert order.index("wearable.requests") < order.index("wearable.app")


def test_no_firmware_includes_a_private_header_of_the_core():
    private = ROOT / "csrc" / "src"
    included = {
        name
        for source in (ROOT / "edge").rglob("*.[ch]")
        for name in re.findall(r'#include "(.*)"', source.read_text())
    }
    assert "sleepwarp/link.h" in included
    assert [name for name in included if "csrc" in name or (private / name).exists()] == []


def test_the_stub_the_native_module_and_the_virtual_board_have_the_same_constants():
    stub = set(re.findall(r"^(\w+): Final", (APP_SOURCES / "sleepwarp_core.pyi").read_text(), re.M))
    sources = "".join(source.read_text() for source in APP_SOURCES.glob("*.c"))
    assert set(re.findall(r"MP_QSTR_([A-Z][A-Z\d_]+)\b", sources)) == stub
    assert all(isinstance(getattr(core, name), int) for name in stub)
    for name, constant in re.findall(r"add_number\(MP_QSTR_(\w+), (SLW_\w+)\)", sources):
        assert getattr(core, name) == getattr(core.lib, constant)
