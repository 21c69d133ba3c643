"""A fold map of Zuleta's 300 km² and of ten times that, beside NumPy with bincount on chunks of the traces."""

import tracemalloc
from functools import partial

import numpy as np
from timing import race

import labkit as lk
from labkit.core.arrays import Integers
from labkit.core.survey import pairs


def plain(plan: lk.Survey, bins: lk.Bins, share: float) -> Integers:
    """About 400,000 traces at a time, with offsets to 2700 m."""
    (sx, sy), (rx, ry) = (np.ascontiguousarray(each.T) for each in plan.places)
    counts = np.zeros(bins.shape[0] * bins.shape[1], int)
    for start in range(0, len(plan.runs), 5000):
        shot, receiver = pairs(plan.runs[start : start + 5000])
        x, y = sx[shot], sy[shot]
        east, north = rx[receiver] - x, ry[receiver] - y
        column = ((x + share * east - bins.origin[0]) / 30 + 1e-6).astype(int)
        row = ((y + share * north - bins.origin[1]) / 30 + 1e-6).astype(int)
        found = np.bincount((row * bins.shape[1] + column)[east**2 + north**2 <= 2700**2])
        counts[: len(found)] += found
    return counts.reshape(bins.shape)


def main() -> None:
    """Print a table of times and memory."""
    print("| km² | Traces | Binned at | ms | NumPy, ms | Ratio | Peak MB |\n|--:|--:|---|--:|--:|--:|--:|")
    for area, vpvs in ((300, 1), (300, 2), (3000, 1)):
        plan = lk.survey.layout(lk.survey.Design(lines=26), 1e3 * area**0.5)
        ours = partial(lk.survey.fold, plan, max_offset=2700, vpvs=vpvs)
        theirs = partial(plain, plan, ours().bins, vpvs / (1 + vpvs))
        tracemalloc.start()
        counts, peak = ours().counts, tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert np.array_equal(counts, theirs())
        fast, slow = race(ours, theirs, rounds=7 if area < 1000 else 1)
        where = "Midpoints" if vpvs == 1 else "Conversion points"
        print(
            f"| {area} | {plan.traces:,} | {where} | {fast * 1e3:.0f} | {slow * 1e3:.0f} | "
            f"{slow / fast:.0f} | {peak / 1e6:.0f} |"
        )


if __name__ == "__main__":
    main()
