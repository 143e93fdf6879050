"""Runs tasks on a Dask cluster, whose workers must have this sleepwarp and see the same files."""

import logging
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from functools import cache
from importlib import import_module
from typing import Any

from threadpoolctl import threadpool_limits

from sleepwarp.errors import SleepwarpError
from sleepwarp.study.cache_keys import source_digest
from sleepwarp.study.parallel.pool import Item, Pool, Result, Shared
from sleepwarp.version import __version__

log = logging.getLogger(__name__)

_CONNECT_S = 10
_REMEDY = "install this sleepwarp on the scheduler and on every worker"


@contextmanager
def connected(address: str) -> Iterator[Pool]:
    try:
        distributed = import_module("distributed")
    except ImportError as error:
        raise SleepwarpError("a scheduler needs Dask: pip install 'dask[distributed]'") from error
    with _without_tracebacks():
        try:
            _greet(distributed, address)
            client = distributed.Client(address, timeout=_CONNECT_S, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            raise SleepwarpError(
                f"no Dask scheduler answers at {address} ({error}); "
                "start one with 'dask scheduler', and give the address that it prints"
            ) from error
        try:
            cluster = Cluster(client, address)
            cluster.check()
            yield cluster
        finally:
            with suppress(OSError):  # the scheduler may be gone
                client.close(timeout=2)  # which cancels what is left


def _greet(distributed: Any, address: str) -> None:
    """A client would hang on a bad address, and wait for ever at a dashboard's port."""

    async def greet() -> None:
        security = distributed.Security().get_connection_args("client")
        await (await distributed.comm.connect(address, 2 * _CONNECT_S, **security)).close()

    runner = distributed.utils.LoopRunner()
    runner.start()
    try:
        runner.run_sync(greet, callback_timeout=_CONNECT_S)
    finally:
        runner.stop()


@contextmanager
def _without_tracebacks() -> Iterator[None]:
    """Dask's client logs one for each failure that it also raises."""

    def has_none(record: logging.LogRecord) -> bool:
        return not record.exc_info

    (logger := logging.getLogger("distributed.client")).addFilter(has_none)
    try:
        yield
    finally:
        logger.removeFilter(has_none)


class Cluster(Pool):
    is_remote = True

    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address = client, address

    def check(self) -> None:
        """Before any work. Each task checks again, as workers may join later."""
        with self._explained():
            if not self._client.nthreads():
                log.info("waiting for a worker to join %s", self._address)
                self._client.submit(int, pure=False).result()  # a cluster may grow only on demand
            answers = self._client.run(_check_same, _identity(), on_error="return")
        for worker, answer in sorted(answers.items()):
            if isinstance(answer, BaseException):
                cause = answer if isinstance(answer, SleepwarpError) else f"{answer}; {_REMEDY}"
                raise SleepwarpError(f"worker {worker}: {cause}")
        try:
            with self._explained():
                self._client.submit(_check_same, _identity(), pure=False).result()
        except RuntimeError as error:  # a scheduler unpacks each task too
            raise SleepwarpError(f"{self._address} cannot load a task; {_REMEDY}") from error

    def _run(
        self,
        task: Callable[[Shared, Item], Result],
        shared: Shared,
        items: Sequence[Item],
        bytes_each: int,
    ) -> Generator[Result, None, None]:
        with self._explained():
            (sent,) = self._client.scatter([_Parcel(_identity(), task, shared, items)], hash=False)
            futures = self._client.map(_open_and_run, range(len(items)), parcel=sent, pure=False)
            for future in futures:
                yield future.result()
                future.release()

    @contextmanager
    def _explained(self) -> Iterator[None]:
        from distributed import KilledWorker

        try:
            yield
        except KilledWorker as error:
            raise SleepwarpError(
                f"workers of {self._address} keep dying on one task; "
                "give them more memory or fewer threads, and run this again to resume"
            ) from error
        except (CancelledError, OSError) as error:
            raise SleepwarpError(
                f"lost the cluster at {self._address}; check it, and run this again to resume"
            ) from error
        except ImportError as error:
            raise SleepwarpError(f"{self._address}: {error}; {_REMEDY}") from error


class _Parcel:
    """Travels once to each worker, and in one piece: Dask would take lists and tuples apart."""

    def __init__(
        self, identity: str, task: Callable[[Any, Any], Any], shared: Any, items: Sequence[Any]
    ) -> None:
        self.identity, self.task, self.shared, self.items = identity, task, shared, items


def _open_and_run(index: int, parcel: _Parcel) -> Any:
    _check_same(parcel.identity)
    _use_one_blas_thread()
    return parcel.task(parcel.shared, parcel.items[index])


@cache
def _use_one_blas_thread() -> None:
    """For good, as tasks overlap. Dask starts its workers so anyway."""
    threadpool_limits(1)


def _identity() -> str:
    return f"{__version__} ({source_digest()[:12]})"


def _check_same(identity: str) -> None:
    if identity != _identity():
        raise SleepwarpError(f"the cluster runs sleepwarp {_identity()}, not {identity}; {_REMEDY}")
