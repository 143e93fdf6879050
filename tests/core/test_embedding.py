"""csrc/ alone, and exported models, as a firmware engineer builds them."""

import subprocess
from dataclasses import replace

import pytest

from sleepwarp import export_model, load_model
from sleepwarp.firmware.sources import ROOT, core_includes, core_sources
from support.compiling import STRICT, build_with_core

PROGRAM = """
#include <stdio.h>
#include "sleepwarp.h"
#include "%s"
int main(void) {
    slw_model_t model;
    fwrite(sleepwarp_my_model_blob, 1, sleepwarp_my_model_size, stdout);
    return (int)slw_model_load(&model, sleepwarp_my_model_blob, sleepwarp_my_model_size);
}
"""
AWKWARD = 'x */ \n#error no\n "\\ ??/ coding: rot13 \u2028 é \\'


@pytest.fixture
def awkward_model():
    model = load_model()
    return replace(model, name=AWKWARD, card=replace(model.card, credit=AWKWARD))


@pytest.mark.parametrize("name", ["my-model.c", "my-model.h"])
def test_exported_c_compiles_to_the_blob_whatever_the_names(awkward_model, tmp_path, name):
    export_model(awkward_model, tmp_path / name, "c")
    program = build_with_core(PROGRAM % name, tmp_path)
    assert subprocess.check_output([program]) == awkward_model.blob


def test_exported_micropython_holds_the_blob_whatever_the_names(awkward_model, tmp_path):
    export_model(awkward_model, tmp_path / "model.py", "micropython")
    names = {}
    exec((tmp_path / "model.py").read_bytes(), names)
    assert (names["BLOB"], names["CLASSES"]) == (awkward_model.blob, ("wake", "sleep"))


@pytest.mark.needs("cmake")
def test_the_cmake_library_links_from_cpp(tmp_path):
    export_model("breathing", tmp_path / "my-model.h", "c")
    (tmp_path / "main.cpp").write_text(PROGRAM % "my-model.h")
    for command in (
        ["cmake", ROOT / "csrc", "-DSLEEPWARP_KERNELS=ON"],
        ["cmake", "--build", "."],
        ["c++", *STRICT, f"-I{ROOT}/csrc/include", "main.cpp", "libsleepwarp.a"],
    ):
        subprocess.run(command, cwd=tmp_path, check=True)
    assert subprocess.check_output([tmp_path / "a.out"]) == load_model().blob


def test_the_sources_compile_as_one_file(tmp_path):
    """So no two files share the name of a static function, a constant or a macro."""
    (tmp_path / "all.c").write_text("".join(f'#include "{path}"\n' for path in core_sources()))
    command = ["cc", "-std=c99", "-fsyntax-only", *STRICT, *core_includes(), tmp_path / "all.c"]
    subprocess.run(command, check=True)
