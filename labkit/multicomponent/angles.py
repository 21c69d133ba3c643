"""Arithmetic on a circle, where 359° and 1° are neighbours."""

import numpy as np
from numpy.typing import ArrayLike

from labkit.core.arrays import Floats, numbers


def wrap(angle: ArrayLike, period: float = 360.0) -> Floats:
    """The same direction, within half a `period` of zero. Use 180 for an axis, which has no front or back."""
    return (numbers("angle", angle) + period / 2) % period - period / 2


def positive_angle(angle: ArrayLike, period: float = 360.0) -> Floats:
    """The same direction in [0, `period`). A rounding error below zero gives 0."""
    turned = numbers("angle", angle) % period
    return np.where(turned > period - 1e-9, 0.0, turned)[()]


def azimuth(east: ArrayLike, north: ArrayLike) -> Floats:
    """Degrees clockwise from north, of a step east and north; NaN for no step at all."""
    x, y = numbers("east", east), numbers("north", north)
    return positive_angle(np.where((x == 0) & (y == 0), np.nan, np.degrees(np.arctan2(x, y))))


def circular_mean(angles: ArrayLike, period: float = 360.0) -> float:
    """The direction of the sum of unit vectors, in [0, `period`). NaNs are left out."""
    total = np.nansum(np.exp(2j * np.pi * numbers("angles", angles) / period))
    return float(positive_angle(np.angle(total) * period / (2 * np.pi), period)) if abs(total) > 1e-9 else np.nan


def circular_deviation(angles: ArrayLike, period: float = 360.0) -> float:
    """The standard deviation (n − 1) of the shortest turns from the circular mean, degrees."""
    turns = wrap(numbers("angles", angles) - circular_mean(angles, period), period)
    turns = turns[np.isfinite(turns)]
    return float(np.std(turns, ddof=1)) if turns.size > 1 else np.nan
