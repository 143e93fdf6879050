"""What pyproject.toml cannot say: the cffi module, and device sources that travel in the wheel."""

import shutil
from pathlib import Path

from setuptools import find_packages, setup
from setuptools.command.build_py import build_py


class BuildWithDeviceSources(build_py):
    def run(self) -> None:
        super().run()
        if not self.editable_mode:
            for folder in ("csrc", "edge"):
                copy = Path(self.build_lib, "sleepwarp", "firmware", "source_tree", folder)
                shutil.rmtree(copy, ignore_errors=True)
                shutil.copytree(folder, copy, ignore=shutil.ignore_patterns("__pycache__"))
            shutil.copy("LICENSE", copy.parent)  # exported packages carry it


setup(
    packages=find_packages("host"),
    package_dir={"sleepwarp": "host/sleepwarp", "sleepwarp_hil": "host/sleepwarp_hil"},
    include_package_data=False,
    cffi_modules=["host/build_core.py:builder"],
    cmdclass={"build_py": BuildWithDeviceSources},
    options={"bdist_wheel": {"py_limited_api": "cp311"}},
)
