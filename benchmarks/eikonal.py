"""One source on 1000 × 200 cells, on one core, against scikit-fmm's second-order fast marching.

Errors are against closed forms. scikit-fmm takes velocities at the nodes and starts from a contour, not a point; it
is given a circle of one and a half cells with the exact time on it.
"""

import numpy as np
import skfmm
from timing import race

import labkit as lk
from labkit.core.arrays import Floats

X, DEPTH, SOURCE, TOP, START = np.arange(1001.0), np.arange(201.0)[:, None], 300.0, 1000.0, 1.5
RADIUS = np.hypot(X - SOURCE, DEPTH)


def compare(name: str, gradient: float) -> None:
    """Print a row for v = 1000 m/s + gradient × depth."""

    def speed(depth: Floats, columns: int) -> Floats:
        return np.tile(TOP + gradient * depth, columns)

    section, nodes = lk.Section(X, -DEPTH[:, 0], speed(DEPTH[1:] - 0.5, 1000)), speed(DEPTH, 1001)
    if gradient:
        true = np.arccosh(1 + (gradient * RADIUS) ** 2 / (2 * TOP * nodes)) / gradient
        # Compare only where the true ray, an arc about a centre above the ground, stays inside the section.
        reach, height = np.maximum(np.abs(X - SOURCE), 1e-9), TOP / gradient
        centre = (reach**2 + (DEPTH + height) ** 2 - height**2) / (2 * reach)
        inside = (centre > reach) | (np.hypot(centre, height) - height < 195)
    else:
        true, inside = RADIUS / TOP, RADIUS >= 0
    contour = true - START / TOP

    def ours() -> Floats:
        return lk.modelling.travel_times(section, SOURCE)

    def theirs() -> Floats:
        return np.asarray(skfmm.travel_time(contour, nodes, order=2)) + START / TOP

    seconds = race(ours, theirs, rounds=15)
    errors = [1e6 * np.abs(solve() - true)[inside & (RADIUS > 3)] for solve in (ours, theirs)]
    columns = [f"{t * 1e3:.0f} | {e.mean():.1f} | {e.max():.0f}" for t, e in zip(seconds, errors, strict=True)]
    print(f"| {name} | {' | '.join(columns)} | {seconds[1] / seconds[0]:.1f} |")


if __name__ == "__main__":
    print("| Earth | labkit, ms | Mean error, µs | Worst | scikit-fmm, ms | Mean error, µs | Worst | Ratio |")
    print("|---|--:|--:|--:|--:|--:|--:|--:|")
    for row in (("Uniform", 0.0), ("Gradient 2 /s", 2.0), ("Gradient 10 /s", 10.0)):
        compare(*row)
