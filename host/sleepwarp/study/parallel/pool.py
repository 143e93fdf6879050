"""What every way of running a list of tasks shares. Alone, it runs them one after another."""

from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from functools import partial
from typing import TypeVar

from sleepwarp.errors import Message
from sleepwarp.study.parallel.messages import holding_messages, say

Shared = TypeVar("Shared")
Item = TypeVar("Item")
Result = TypeVar("Result")


class Pool:
    is_remote = False  # whether tasks start in another folder than ours

    def map(
        self,
        task: Callable[[Shared, Item], Result],
        shared: Shared,
        items: Sequence[Item],
        progress: Callable[[int, Result], None] = lambda *_: None,
        bytes_each: int = 0,
    ) -> list[Result]:
        """Results, progress and the first failure all come in the items' order.

        Warnings wait for the end: a reader that silences its library does so for every thread.
        """
        results: list[Result] = []
        warnings: list[Message] = []
        runs = self._run(partial(_with_messages, task), shared, items, bytes_each)
        with closing(runs):
            for result, messages in runs:
                say(one for one in messages if not one.is_warning)
                warnings += (one for one in messages if one.is_warning)
                progress(len(results), result)
                results.append(result)
        say(warnings)
        return results

    def _run(
        self,
        task: Callable[[Shared, Item], Result],
        shared: Shared,
        items: Sequence[Item],
        bytes_each: int,
    ) -> Generator[Result, None, None]:
        return (task(shared, item) for item in items)


ONE_JOB = Pool()


def _with_messages(
    task: Callable[[Shared, Item], Result], shared: Shared, item: Item
) -> tuple[Result, list[Message]]:
    with holding_messages() as messages:
        return task(shared, item), messages
