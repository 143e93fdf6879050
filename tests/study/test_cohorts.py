"""Many jobs, a cluster and bad nights: none of them changes what the other nights give."""

import errno
import json
import shutil
import socket
import sys
import threading
from pathlib import Path

import pytest

from sleepwarp import SleepwarpError, SleepwarpWarning, compare, evaluate, load_model, train
from sleepwarp.study import cohorts, labelled_night
from sleepwarp.study.parallel.choice import open_pool
from support.studies import write_recipe, write_stages, write_table

CHEAP = {"profile": "tiny", "features": ["resp_sd", "resp_rate_sd", "resp_crest"]}


@pytest.fixture
def recipe(tmp_path):
    return write_recipe(tmp_path, **CHEAP)


@pytest.fixture
def troubled(study, tmp_path, monkeypatch):
    """By a relative path: the four good nights, of which one warns, and two bad ones."""
    monkeypatch.chdir(tmp_path)
    folder = shutil.copytree(study.parent, Path("troubled"))
    with (folder / "s1.csv").open("a") as stages:
        stages.write("\n9000,W\n")
    (folder / "rubbish.edf").write_bytes(b"0       and no more")
    shutil.copy(folder / "s0.edf", folder / "unscored.edf")
    with (folder / "study.csv").open("a") as rows:
        rows.write("s1,2,rubbish.edf\nother,1,unscored.edf\n")
    return folder / "study.csv"


@pytest.fixture(scope="module")
def scheduler():
    from distributed import LocalCluster

    size = {"n_workers": 2, "threads_per_worker": 1, "processes": False}
    with LocalCluster(
        host="127.0.0.1", protocol="tcp", scheduler_port=0, dashboard_address=None, **size
    ) as cluster:
        yield cluster.scheduler_address


def test_bad_nights_are_named_and_the_rest_give_the_same_model(cli, study, troubled, recipe):
    done = cli("train", troubled, "--recipe", recipe, "--out", "m.json")
    assert done.status == 0
    assert "warning: leaving out other, night 1: no stages" in done.err
    assert "warning: leaving out s1, night 2: troubled/rubbish.edf: " in done.err
    assert "Left out s1, night 2" in done.out
    model = load_model("m.json")
    assert model.card.nights_left_out == ("other, night 1", "s1, night 2")
    assert model.blob == train(study, recipe).blob


def test_a_card_keeps_its_released_keys_so_that_the_release_reads_it(cli, troubled, recipe):
    released = json.loads((Path(__file__).parents[1] / "released/model-1-live.json").read_text())
    cli("train", troubled, "--recipe", recipe, "--out", "m.json")
    assert json.loads(Path("m.json").read_text())["card"].keys() == released["card"].keys()


def test_a_model_of_simulated_nights_claims_no_accuracy(cli, study, recipe):
    caution = "4 of the 4 nights that the model learnt from are simulated"
    assert caution in cli("train", study, "--recipe", recipe, "--validate", "--out", "m.json").out
    cli("score", study.parent / "s0.edf", "--model", "m.json", "--out", "out")
    page = Path("out/report.html").read_text()
    assert (page.count(caution), "people left out of its training" in page) == (2, False)
    assert json.loads(Path("out/summary.json").read_text())["model"]["simulated_nights"] == 4


def test_of_several_studies_the_one_with_the_bad_night_is_named(cli, study, troubled, recipe):
    done = cli("evaluate", study, "--recipe", recipe, "--test", troubled)
    assert "warning: troubled/study.csv: leaving out other, night 1: no stages" in done.err


def test_an_evaluation_says_which_nights_it_left_out(cli, troubled, recipe):
    found = json.loads(cli("evaluate", troubled, "--recipe", recipe, "--json").out)
    unscored, rubbish = found["nights_left_out"]
    assert (unscored["subject"], rubbish["night"]) == ("other", "2")
    assert f"Left out s1, night 2: {rubbish['cause']}." in found["notices"]
    assert list(found["subjects"]) == ["s0", "s1", "s2", "s3"]


def test_a_fault_of_every_night_is_one_error(cli, study, recipe):
    done = cli("train", study, "--recipe", recipe, "--resp", "nose", "--out", "m.json")
    assert (done.status, done.err.count("nose"), Path("m.json").exists()) == (1, 1, False)
    assert "no night can be used; s0, night 1: " in done.err


def crash_on_a_night(monkeypatch, cause=None):
    def read_entry(entry, *rest, read=labelled_night.read_entry):
        if entry.subject != "s2":
            return read(entry, *rest)
        if cause:
            raise KeyError from cause
        raise KeyError

    monkeypatch.setattr(labelled_night, "read_entry", read_entry)
    monkeypatch.setenv("SLEEPWARP_CACHE", "")


def test_a_crash_costs_one_night_whatever_the_caller_is_handling(study, recipe, monkeypatch):
    crash_on_a_night(monkeypatch)
    try:
        raise ImportError
    except ImportError:
        with pytest.warns(SleepwarpWarning, match="s2, night 1: a fault in sleepwarp"):
            assert train(study, recipe, jobs=1).card.nights == 3


@pytest.mark.parametrize(
    "cause", [MemoryError(), KeyboardInterrupt(), ImportError(), OSError(errno.EMFILE, "")]
)
def test_a_fault_of_the_machine_is_no_bad_night(study, recipe, monkeypatch, cause):
    crash_on_a_night(monkeypatch, cause)
    with pytest.raises(KeyError):
        train(study, recipe)


def test_a_file_that_a_worker_cannot_see_is_no_bad_night(troubled, recipe, scheduler, monkeypatch):
    def read_then_lose(study, read=cohorts.read_study):
        entries = read(study)
        Path("troubled/s2.edf").unlink()
        return entries

    monkeypatch.setattr(cohorts, "read_study", read_then_lose)
    with pytest.raises(SleepwarpError, match=r"s2\.edf is out of reach; every worker must see it"):
        train(troubled, recipe, scheduler=scheduler)


def test_a_clusters_messages_lose_our_folder_only_from_the_front_of_a_path():
    request = labelled_night.Request(None, {}, None, folder=Path("/data"))
    assert request.as_given("/data/a.edf, /mnt/data/b.edf") == "a.edf, /mnt/data/b.edf"


def test_callers_in_two_threads_take_turns():
    def second():
        with open_pool(1, None):
            order.append("second")

    order, thread = [], threading.Thread(target=second)
    with open_pool(1, None):
        thread.start()
        thread.join(0.2)
        order.append("first")
    thread.join()
    assert order == ["first", "second"]


@pytest.mark.filterwarnings("ignore::sleepwarp.SleepwarpWarning")
def test_two_recipes_are_compared_on_the_nights_that_both_can_use(cli, troubled, recipe):
    folder = troubled.parent
    write_table(folder / "wrist.csv", time_s=range(0, 900, 30), activity=[0, 0, 90] * 10)
    write_stages(folder / "wrist-stages.csv", ["N2", "N2", "W"] * 10)
    with troubled.open("a") as rows:
        rows.write("s4,1,wrist.csv\ns4,1,wrist-stages.csv\n")
    wider = write_recipe(folder, profile="tiny", features=["resp_sd", "activity_counts"])
    done = cli("evaluate", troubled, "--recipe", wider, "--against", recipe, "--json")
    assert "s4" in [one["subject"] for one in json.loads(done.out)["nights_left_out"]]
    assert len(json.loads(done.out)["comparison"]["subject_kappas"]) == 4
    with pytest.raises(SleepwarpError, match="take s4, night 1 out of the study"):
        compare(evaluate(troubled, wider), evaluate(troubled, recipe))


def test_jobs_and_a_cluster_give_the_bytes_and_messages_of_one_job(
    cli, troubled, tmp_path, scheduler, monkeypatch
):
    monkeypatch.setenv("SLEEPWARP_CACHE", "")
    recipe = write_recipe(tmp_path, **CHEAP, selection__method="cfs-two-round")

    def run(*flags):
        common = troubled, "--recipe", recipe, *flags
        trained = cli("train", *common, "--out", "m.json")
        evaluated = cli("evaluate", *common, "--json", "--folds", 2, "--learning-curve")
        assert (trained.status, evaluated.status) == (0, 0)
        return trained, evaluated, Path("m.json").read_text()

    expected = run("--jobs", 1)
    assert "leaving out 1 scored epochs outside" in expected[0].err
    assert run("--jobs", 3) == expected
    assert run("--scheduler", scheduler) == expected


def test_a_cluster_with_another_sleepwarp_is_refused(study, recipe, scheduler, monkeypatch):
    digests = iter(["ours"])  # the client asks first
    monkeypatch.setattr(
        "sleepwarp.study.parallel.cluster.source_digest", lambda: next(digests, "theirs")
    )
    with pytest.raises(SleepwarpError, match=r"worker tcp.*\(theirs\), not .*\(ours\); install"):
        train(study, recipe, scheduler=scheduler)


@pytest.mark.parametrize("accepts", [False, True])
def test_a_scheduler_that_does_not_answer_is_named(study, recipe, monkeypatch, accepts):
    monkeypatch.setattr("sleepwarp.study.parallel.cluster._CONNECT_S", 0.1)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        if accepts:
            deaf.listen()
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        with pytest.raises(SleepwarpError, match=f"no Dask scheduler answers at {address}"):
            train(study, recipe, scheduler=address)


def test_without_dask_the_remedy_is_named(study, recipe, scheduler, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(SleepwarpError, match=r"pip install 'dask\[distributed\]'"):
        train(study, recipe, scheduler=scheduler)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"jobs": 0}, "jobs is 1 or more"),
        ({"jobs": 1.5}, "jobs must be an integer"),
        ({"scheduler": ""}, "scheduler is an address"),
        ({"jobs": 2, "scheduler": ""}, "not both"),
    ],
)
def test_bad_options_are_named(study, options, cause):
    with pytest.raises(SleepwarpError, match=cause):
        evaluate(study, "breathing", **options)
