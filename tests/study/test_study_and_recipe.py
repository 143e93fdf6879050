import re
import unicodedata

import pytest

from sleepwarp import SleepwarpError
from sleepwarp.device.install.settings import read_settings
from sleepwarp.model.catalogue import load_recipe
from sleepwarp.model.recipe_file import read_recipe
from sleepwarp.study.study_file import StudyNight, read_study
from support.studies import write_recipe


@pytest.fixture
def study_of(tmp_path):
    def read(rows, columns=""):
        for name in "abc":
            (tmp_path / name).touch()
        (tmp_path / "study.csv").write_text(
            f"Subject,Night,File{columns}\n" + "\n".join(rows.split())
        )
        return read_study(tmp_path / "study.csv")

    return read


def test_a_study_groups_files_by_night_in_any_order(study_of):
    nights = study_of("q,1,c p,1,b p,1,a p,1,./a")
    found = [(night.subject, [file.name for file in night.files]) for night in nights]
    assert found == [("p", ["a", "b"]), ("q", ["c"])]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("", "lists no nights"),
        ("p,1,absent", "line 2: there is no file"),
        (",1,a", "subject is empty"),
        ("p,1,a q,1,a", "already belongs to p"),
        ("p,1,a P,2,b", "the same person"),
    ],
)
def test_a_faulty_study_is_refused(study_of, rows, cause):
    with pytest.raises(SleepwarpError, match=cause):
        study_of(rows)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"features": ["resp_dwt"]}, "did you mean 'resp_dtw'"),
        ({"features": []}, "lists no features"),
        ({"features": ["resp_sd", "resp_sd"]}, "twice"),
        ({"classes": ["wake", "rem"]}, "classes must be"),
        ({"smoothing__sigma": 2}, "did you mean 'smoothing.sigmas'"),
        ({"classifier__shrinkage": 2}, "from 0 to 1"),
        ({"profile": 3}, "choose from paper"),
        ({"version": 2}, "version is 2"),
        ({"two words": 1}, "no recipe in TOML"),
    ],
)
def test_a_faulty_recipe_is_refused(tmp_path, settings, cause):
    with pytest.raises(SleepwarpError, match=f"recipe.toml: .*{cause}"):
        read_recipe(write_recipe(tmp_path, **settings))


@pytest.mark.parametrize("name", ["no_smooth", "v1.2"])
def test_a_variants_name_may_have_punctuation(tmp_path, name):
    path = write_recipe(tmp_path)
    path.write_text(f'{path.read_text()}[variants."{name}"]\nsmoothing.sigmas = [5]\n')
    assert load_recipe(f"{path}:{name}").smoothing_epochs == (5,)


STUDY = "subject,night,file\nMüller,1,nights/Bär.edf\nMüller,1,nights/b.csv\n"


@pytest.mark.parametrize(
    "saved",
    [
        STUDY.encode("utf-16"),
        STUDY.encode("utf-8-sig"),
        STUDY.encode("cp1252"),
        unicodedata.normalize("NFD", STUDY).encode(),
        STUDY.replace(",", ";").replace("\n", ";\r\n;;;\r\n").encode(),
        STUDY.replace("/", "\\").replace("b.csv", "B.CSV").replace("file", "FILE").encode(),
        f"Our cohort, 2025\n\n{STUDY}{STUDY}".encode(),
    ],
)
def test_a_study_is_the_same_however_it_was_saved(tmp_path, saved):
    (tmp_path / "nights").mkdir()
    files = tmp_path / "nights/Bär.edf", tmp_path / "nights/b.csv"
    for file in files:
        file.touch()
    (tmp_path / "study.csv").write_bytes(saved)
    assert read_study(tmp_path / "study.csv") == [StudyNight("Müller", "1", files)]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("p,1,a,rk, p,1,b,ucddb,", "line 3: its night already has the coding 'rk'"),
        ("p,1,a,ours,", "line 2: the coding 'ours' is unknown"),
        ("p,1,a,,1 p,2,a,,1", "line 3: a already belongs to p"),
        ("p,1,a,,1 q,1,a,,2", "line 3: a already belongs to p"),
    ],
)
def test_faulty_options_of_a_study_are_refused(study_of, rows, cause):
    with pytest.raises(SleepwarpError, match=cause):
        study_of(rows, ",coding,chosen_night")


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.encode("utf-16"),
        lambda text: f"# für\n{text}".replace("\n", "\r\n\r\n").encode("cp1252"),
        lambda text: text.upper().encode("utf-8-sig"),
        lambda text: re.sub('"(.*?)"', "\u201c\\1\u201d", text).replace(" ", "\xa0").encode(),
    ],
)
def test_a_recipe_is_the_same_however_it_was_saved(tmp_path, save):
    path = write_recipe(tmp_path, profile="tiny")
    clean = read_recipe(path)
    path.write_bytes(save(path.read_text()))
    assert read_recipe(path) == clean


@pytest.mark.parametrize(
    ("line", "remedy"),
    [
        ("breathing.lowpass_hz = 0,7", "write a decimal point"),
        ("Our best recipe", "put # before it"),
        ('classes = ["wake", "sleep"]', "repeats an earlier line"),
        ('Classes = ["wake", "sleep"]', "sets classes twice"),
    ],
)
def test_a_line_that_is_no_toml_gets_its_remedy(tmp_path, line, remedy):
    path = write_recipe(tmp_path)
    path.write_text(f"{path.read_text()}{line}\n")
    with pytest.raises(SleepwarpError, match=remedy):
        read_recipe(path)


def test_a_wearables_settings_get_the_same_remedies_as_a_recipe(tmp_path):
    (tmp_path / "wearable.toml").write_text("button_pin = 1,5\n", encoding="utf-16")
    with pytest.raises(SleepwarpError, match=r"wearable\.toml: .* write a decimal point"):
        read_settings(tmp_path / "wearable.toml")
