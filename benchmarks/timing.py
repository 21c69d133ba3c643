"""What the benchmarks share."""

import os
import statistics
import time
from collections.abc import Callable
from pathlib import Path

FIELD = Path(os.environ.get("LABKIT_FIELD_FILES", Path(__file__).resolve().parents[2] / "shared" / "field"))


def race(*runners: Callable[[], object], rounds: int = 7) -> list[float]:
    """The median seconds of each runner. After one untimed round they take turns, so that load hits all alike."""
    seconds: list[list[float]] = [[] for _ in runners]
    for _ in range(rounds + 1):
        for runner, own in zip(runners, seconds, strict=True):
            start = time.perf_counter()
            runner()
            own.append(time.perf_counter() - start)
    return [statistics.median(own[1:]) for own in seconds]
