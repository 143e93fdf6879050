import logging
import signal
import threading
import time

import pytest

from sleepwarp import SleepwarpWarning
from sleepwarp.errors import warn
from sleepwarp.study.parallel.threads import Threads, memory_bytes

TIMEOUT_S = 60  # reached only if a test fails


def test_all_comes_in_order_though_the_last_task_ends_first(caplog):
    def task(ended, item):
        assert item == 2 or ended[item + 1].wait(TIMEOUT_S)
        logging.getLogger("sleepwarp.io.night").info("note %d", item)
        warn(f"warning {item}")
        ended[item].set()
        return 10 * item

    ended, seen = [threading.Event() for _ in range(3)], []
    with caplog.at_level(logging.INFO, "sleepwarp"), pytest.warns(SleepwarpWarning) as warned:
        results = Threads(3).map(task, ended, range(3), lambda *done: seen.append(done))
    assert (results, seen) == ([0, 10, 20], [(0, 0), (1, 10), (2, 20)])
    assert caplog.messages == ["note 0", "note 1", "note 2"]
    assert [str(one.message) for one in warned] == ["warning 0", "warning 1", "warning 2"]


def test_ctrl_c_unwinds_the_running_tasks_and_starts_no_more():
    def task(both_run, item):
        try:
            if both_run.wait(TIMEOUT_S) == 0:
                signal.raise_signal(signal.SIGINT)
            for _ in range(100 * TIMEOUT_S):
                time.sleep(0.01)
        except KeyboardInterrupt:
            interrupted.append(item)
            raise

    interrupted, threads = [], set(threading.enumerate())
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        Threads(2).map(task, threading.Barrier(2), range(9))
    signal.signal(signal.SIGINT, earlier)
    assert (sorted(interrupted), set(threading.enumerate()) - threads) == ([0, 1], set())


def test_ctrl_c_while_the_threads_start_leaves_no_task_running(monkeypatch):
    def start_then_ctrl_c(thread):
        start(thread)
        started.append(thread)
        has_run.wait(0.05)  # a task that is not held back gets its chance
        raise KeyboardInterrupt

    start, started, has_run = threading.Thread.start, [], threading.Event()
    monkeypatch.setattr(threading.Thread, "start", start_then_ctrl_c)
    with pytest.raises(KeyboardInterrupt):
        Threads(2).map(lambda *_: has_run.set(), None, range(9))
    started[0].join(TIMEOUT_S)
    assert (has_run.is_set(), started[0].is_alive()) == (False, False)


def test_tasks_that_would_not_fit_in_memory_together_run_in_turn():
    def task(*_):
        return threading.current_thread()

    used = Threads(4).map(task, None, range(4), bytes_each=memory_bytes() // 3)
    assert set(used) == {threading.current_thread()}
