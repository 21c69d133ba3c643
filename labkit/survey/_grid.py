"""The direction and size of the bins that suit a survey, read from its stations."""

import numpy as np
from scipy.spatial import KDTree

from labkit.core.arrays import Floats
from labkit.core.errors import InputError
from labkit.core.stations import regular_step, round_step


def bearing(geophones: Floats) -> float:
    """The turn, under 45° either way, that lays the grid along the receiver lines."""
    steps = _neighbours(geophones)
    if not steps.size or np.mean(np.abs(np.sin(2 * np.angle(steps))) < 1e-9) > 0.5:  # a plan, with a few stations moved
        return 0.0
    rough = np.exp(1j * np.angle(np.sum((steps / np.abs(steps)) ** 4)) / 4)
    step = _along_lines((geophones @ [1, 1j]) / rough, steps / rough) * rough
    return -float(np.degrees(np.angle(step**4) / 4))


def natural_bin(shots: Floats, geophones: Floats, rotation: float) -> Floats:
    """Half the receiver interval along their lines; across them, half the shots' if that is the way they run."""
    turn = np.exp(1j * np.radians(rotation))
    steps, shot_steps = (_neighbours(each) * turn for each in (geophones, shots))
    if not steps.size:
        raise InputError("These receivers show no station interval. Give bin_size=, in m.")
    interval = abs(_along_lines(geophones @ [1, 1j] * turn, steps))
    if interval < 0.05:
        raise InputError(f"The receivers are {interval:.2g} m apart. Are these degrees? Give map coordinates in m.")
    size = np.full(2, round_step(interval, geophones))
    across, other = int(np.argmin(_usual(steps))), _usual(shot_steps)
    if 0.5 * other.max() < other[across] < 6 * interval:
        step = regular_step(shots @ [1, 1j] * turn / 1j**across, other[across])
        size[across] = round_step(step.real, shots)
    return size / 2


def _neighbours(places: Floats) -> np.ndarray:
    """From each station to the nearest other one, as east + i north. The order of the rows does not matter."""
    distinct = np.unique(places.round(6), axis=0)
    if len(distinct) < 2:
        return np.array([], complex)
    return np.asarray((distinct[KDTree(distinct).query(distinct, 2)[1][:, 1]] - distinct) @ [1, 1j])


def _usual(steps: np.ndarray) -> Floats:
    """How far these steps usually reach along the grid's rows, and along its columns."""
    return np.median(np.abs([steps.real, steps.imag]), axis=1) if steps.size else np.zeros(2)


def _along_lines(places: np.ndarray, steps: np.ndarray) -> complex:
    """The step from one station to the next. The nearest neighbour only starts it: that is the shorter of two steps."""
    return regular_step(places, np.median(np.abs(steps)) * 1j ** int(np.argmax(_usual(steps))))
