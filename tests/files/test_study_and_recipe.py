import pytest

from sleepwarp import SleepwarpError
from sleepwarp.files.recipe_toml import read_recipe
from sleepwarp.files.study import read_study
from sleepwarp.workflows.catalogue import load_recipe
from support.studies import write_recipe


@pytest.fixture
def study_of(tmp_path):
    def read(rows):
        for name in "abc":
            (tmp_path / name).touch()
        (tmp_path / "study.csv").write_text("Subject,Night,File\n" + "\n".join(rows.split()))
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
