"""The manual's examples run, and its links lead somewhere."""

import re
import shlex
import subprocess

import pytest

from sleepwarp import export_model, score
from sleepwarp.cli.parser import build_parser
from sleepwarp.data.stages import STAGES
from sleepwarp.device.install.settings import read_settings, sensor_kinds
from sleepwarp.firmware.sources import ROOT
from support.compiling import build_with_core
from support.manual_files import write_manual_files

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
NEED_A_DEVICE = {"hil", "flash", "collect", "record"}  # hil/suites runs these on its rigs


def examples(language, pages=PAGES):
    text = "".join(page.read_text() for page in pages)
    return re.findall(f"```{language}\n(.*?)```", text, flags=re.DOTALL)


def test_the_python_example_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (example,) = examples("python")
    exec(example, {})
    assert (tmp_path / "out" / "report.html").exists()


def test_the_c_example_gives_the_hosts_stages(night, tmp_path):
    (example,) = examples("c", [ROOT / "docs" / "devices.md"])[-1:]
    export_model("breathing", tmp_path / "model.h", "c")
    program = build_with_core(example, tmp_path)
    samples = "\n".join(map(str, night.signal("resp").values))
    stages = subprocess.check_output([program], input=samples, text=True).split()
    assert [STAGES[int(stage)] for stage in stages] == score(night).stages.tolist()


def test_the_settings_example_is_accepted(tmp_path):
    example = re.search("```toml\n(.*?)```", (ROOT / "docs/wearable.md").read_text(), re.DOTALL)[1]
    (tmp_path / "wearable.toml").write_text(example)
    assert sensor_kinds(read_settings(tmp_path / "wearable.toml")) == ["resp", "ecg", "accel"]


def commands(pages=PAGES):
    lines = re.findall(r"^sleepwarp (.*)", "".join(examples("sh", pages)), flags=re.MULTILINE)
    return [shlex.split(line, comments=True) for line in lines]


def test_every_command_shown_parses():
    shown = {build_parser().parse_args(words).command for words in commands()}
    assert {"score", "train", "export", "study", *NEED_A_DEVICE} <= shown


def test_the_commands_that_need_no_device_run(cli, tmp_path):
    write_manual_files(tmp_path)
    lines = commands([page for page in PAGES if page.name != "strap.md"])  # it scores a recording
    for words in dict.fromkeys(tuple(words) for words in lines if words[0] not in NEED_A_DEVICE):
        done = cli(*words)
        assert done.status == 0, (words, done.err)
    for made in ("out/report.html", "lab/study.csv", "model.h", "evaluation/report.html"):
        assert (tmp_path / made).exists()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for path, anchor in re.findall(r"\]\(([^)#:]+)#?([\w-]*)\)", page.read_text()):
        assert (page.parent / path).exists()
        if anchor:
            assert f"# {anchor.replace('-', ' ')}\n" in (page.parent / path).read_text().lower()
