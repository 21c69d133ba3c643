"""Running kernels, which release the GIL, on every core."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from threading import current_thread
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

CORES = min(len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1, 8)
_NAME = "labkit"


@cache
def _pool() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(CORES, _NAME)


if hasattr(os, "register_at_fork"):  # a forked process inherits the pool without its threads
    os.register_at_fork(after_in_child=_pool.cache_clear)


def in_threads(work: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
    """`work` done on each item, in order. An interrupt drops the batches that have not begun."""
    if CORES == 1 or len(items) < 2 or current_thread().name.startswith(_NAME):  # a worker must not wait for another
        return [work(item) for item in items]
    size = min(-(-len(items) // (2 * CORES)), 16)
    batches = [items[start : start + size] for start in range(0, len(items), size)]
    return [result for done in _pool().map(lambda batch: list(map(work, batch)), batches) for result in done]
