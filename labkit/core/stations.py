"""The interval at which stations were laid out, from positions that carry survey errors.

Bins need it closely: an error of 0.5 % moves their edges across the midpoints every 200 bins, and stripes the fold.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import KDTree


def regular_step(places: ArrayLike, guess: complex) -> complex:
    """A rough step between stations, made exact by measuring over ever more of them. Places are east + i north, m."""
    distinct = np.unique(np.asarray(places, complex).round(6))
    tree, starts = KDTree(np.c_[distinct.real, distinct.imag]), distinct[:: len(distinct) // 2000 + 1]
    step, stations = guess, 1
    while stations < len(distinct):
        ends = starts + stations * step
        miss, nearest = tree.query(np.c_[ends.real, ends.imag])
        spans = (distinct[nearest] - starts)[miss < 0.4 * abs(step)]
        if len(spans) < len(starts) / 4:
            break
        step = complex(np.median(spans.real), np.median(spans.imag)) / stations
        stations *= 2
    return step


def round_step(step: float, positions: ArrayLike) -> float:
    """The step to three figures, unless that would add up to a twentieth of a step across these x, or rows of x, y."""
    rounded, length = float(f"{step:.3g}"), np.ptp(np.asarray(positions, float), axis=0).max()
    return rounded if abs(rounded - step) * length < 0.05 * step**2 else float(step)
