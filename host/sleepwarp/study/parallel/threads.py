"""Runs tasks on this machine's cores. The core and NumPy work without Python's lock."""

import ctypes
import os
import threading
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue

from sleepwarp.study.parallel.pool import Item, Pool, Result, Shared

_POLL_S = 0.2  # Windows hears no Ctrl-C during a wait
_ASSUMED_MEMORY_BYTES = 8 << 30


def usable_cores() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


def memory_bytes() -> int:
    """The machine's, or less in a container."""
    size = _ASSUMED_MEMORY_BYTES
    with suppress(AttributeError, ValueError, OSError):
        size = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    with suppress(ValueError, OSError):
        size = min(size, int(Path("/sys/fs/cgroup/memory.max").read_bytes()))
    return size


class Threads(Pool):
    def __init__(self, jobs: int) -> None:
        self._jobs = jobs

    def _run(
        self,
        task: Callable[[Shared, Item], Result],
        shared: Shared,
        items: Sequence[Item],
        bytes_each: int,
    ) -> Generator[Result, None, None]:
        jobs = min(self._jobs, len(items), memory_bytes() // 2 // max(bytes_each, 1))
        if jobs < 2:
            yield from super()._run(task, shared, items, bytes_each)
            return
        busy = _Interruptible()
        endings: list[SimpleQueue[Future[Result]]] = [SimpleQueue() for _ in items]
        with ThreadPoolExecutor(jobs) as executor:
            try:
                for item, ending in zip(items, endings, strict=True):
                    executor.submit(busy.call, task, shared, item).add_done_callback(ending.put)
                busy.begin()
                yield from map(_result, endings)
            finally:
                busy.interrupt()


def _result(ending: SimpleQueue[Future[Result]]) -> Result:
    """Waits on a queue, as Ctrl-C in a wait on the future itself can leave its lock taken."""
    while True:
        try:
            future = ending.get(timeout=_POLL_S)
        except Empty:
            continue
        return future.result()


class _Interruptible:
    """Passes Ctrl-C, which only the main thread hears, on to tasks that may have minutes to go."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._threads: set[int] = set()
        self._is_over = False
        self._permit: SimpleQueue[None] = SimpleQueue()

    def begin(self) -> None:
        """Tasks wait for this, as an executor never joins a thread whose start Ctrl-C cut short."""
        self._permit.put(None)

    def call(self, task: Callable[[Shared, Item], Result], shared: Shared, item: Item) -> Result:
        self._permit.put(self._permit.get())
        thread = threading.get_ident()
        try:
            with self._lock:
                if self._is_over:
                    raise KeyboardInterrupt
                self._threads.add(thread)
            return task(shared, item)
        finally:
            with self._lock:
                self._threads.discard(thread)
                _raise_in(thread, None)

    def interrupt(self) -> None:
        with self._lock:
            self._is_over = True
            for thread in self._threads:
                _raise_in(thread, ctypes.py_object(KeyboardInterrupt))
        self.begin()


def _raise_in(thread: int, error: object) -> None:
    """None takes back one that the thread has yet to meet."""
    ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread), error)
