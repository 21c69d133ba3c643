"""Running kernels, which release the GIL, on every core."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

CORES = min(len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1, 8)


def in_threads(work: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
    """`work` done on each item, in order. An interrupt drops the batches that have not begun."""
    if CORES == 1 or len(items) < 2:
        return [work(item) for item in items]
    size = min(-(-len(items) // (2 * CORES)), 16)
    batches = [items[start : start + size] for start in range(0, len(items), size)]
    with ThreadPoolExecutor(CORES) as pool:
        return [result for done in pool.map(lambda batch: list(map(work, batch)), batches) for result in done]
