"""Opens the pool that ``jobs`` and ``scheduler`` ask for."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext

from threadpoolctl import threadpool_limits

from sleepwarp.errors import SleepwarpError
from sleepwarp.study.parallel.cluster import connected
from sleepwarp.study.parallel.pool import Pool
from sleepwarp.study.parallel.threads import Threads, usable_cores

# BLAS's threads and the warning filters are the whole process's, so callers' threads take turns.
_TURN = threading.RLock()


@contextmanager
def open_pool(jobs: int | None, scheduler: str | None) -> Iterator[Pool]:
    if jobs is not None and jobs < 1:
        raise SleepwarpError(f"jobs is 1 or more, not {jobs!r}; leave it out to use every core")
    if scheduler is not None and jobs is not None:
        raise SleepwarpError("give jobs or a scheduler, not both; a cluster has its own threads")
    if scheduler is not None and not scheduler.strip():
        raise SleepwarpError("scheduler is an address, such as tcp://127.0.0.1:8786")
    threads = nullcontext(Threads(jobs or usable_cores()))
    # BLAS on several threads adds in another order, and is slower on matrices this narrow.
    with _TURN, threadpool_limits(1), connected(scheduler) if scheduler else threads as pool:
        yield pool
