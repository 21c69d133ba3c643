"""Exact travel times in flat layers, with shot and geophones on the surface."""

import numpy as np
from numpy.typing import ArrayLike

from labkit.core.arrays import Floats, numbers, positive
from labkit.core.earth import Layers
from labkit.core.errors import InputError
from labkit.modelling.rays import reflected_ray


def intercept_times(layers: Layers, velocity: str = "vp") -> Floats:
    """Intercept time, s, of the head wave along the base of each layer: Σ 2 hᵢ √(1/vᵢ² − 1/v²) over those above.

    It is NaN for a refractor that is no faster than some layer above it, which makes no head wave.
    `velocity` is "vp" or "vs".
    """
    slowness = _slowness(layers, velocity)
    times = np.full(len(layers) - 1, np.nan)
    for n in range(1, len(layers)):
        if slowness[n] < slowness[:n].min():
            times[n - 1] = 2 * layers.thickness[:n] @ np.sqrt(slowness[:n] ** 2 - slowness[n] ** 2)
    return times


def branch_times(layers: Layers, offset: ArrayLike, velocity: str = "vp") -> Floats:
    """Times, s, of the direct wave and of each head wave, shaped (layers, offsets).

    A head wave is NaN inside its critical distance, and everywhere if it does not exist. The first arrival is
    ``np.nanmin(times, axis=0)``.
    """
    slowness = _slowness(layers, velocity)
    distance = np.abs(numbers("offset", offset))
    times = [distance * slowness[0]]
    for n, intercept in enumerate(intercept_times(layers, velocity), 1):
        tangents = np.tan(np.arcsin(np.minimum(slowness[n] / slowness[:n], 1)))
        times.append(
            np.where(distance >= 2 * layers.thickness[:n] @ tangents, intercept + distance * slowness[n], np.nan)
        )
    return np.array(times)


def crossover_distances(layers: Layers, velocity: str = "vp") -> Floats:
    """The offset, m, at which each head wave becomes the first arrival; NaN for one that never does."""
    slowness = _slowness(layers, velocity)
    intercepts = np.concatenate([[0.0], intercept_times(layers, velocity)])
    crossovers = np.full(len(layers), np.nan)
    leader = 0
    while faster := [n for n in range(leader + 1, len(layers)) if np.isfinite(intercepts[n])]:
        meeting = (intercepts[faster] - intercepts[leader]) / (slowness[leader] - slowness[faster])
        leader = faster[int(np.argmin(meeting))]
        crossovers[leader] = meeting.min()
    return crossovers[1:]


def reflection_times(layers: Layers, offset: ArrayLike, velocity: str = "vp") -> Floats:
    """Two-way times, s, of the reflection from the base of each layer, shaped (interfaces, offsets)."""
    reflectors = layers.depth.reshape(-1, *[1] * np.ndim(offset))
    return reflected_ray(layers, offset, reflectors, down=velocity, up=velocity).time


def dipping_times(offset: ArrayLike, depth: float, dip: float, v1: float, v2: float) -> Floats:
    """Head-wave times, s, from one dipping plane: (|x| sin(θc ± dip) + 2 h cos θc) / v1. NaN where there is none.

    Parameters
    ----------
    offset
        Signed offsets, m.
    depth
        From the shot to the refractor, at right angles to it, m.
    dip
        Degrees, positive if the refractor deepens towards positive offsets.
    v1, v2
        Velocities above and below it, m/s.
    """
    x, tilt = numbers("offset", offset), np.radians(dip)
    cosine = cos_critical_angle(v1, v2)
    below_both = 2 * positive("depth", depth, "m") + x * np.sin(tilt)
    along = np.abs(x) * np.cos(tilt)
    exists = (along * cosine >= below_both * v1 / v2) & (below_both >= depth)
    return np.where(exists, along / v2 + below_both * cosine / v1, np.nan)


def cos_critical_angle(v1: ArrayLike, v2: ArrayLike) -> Floats:
    """cos θc = √(1 − v1²/v2²), for velocities above and below a refractor, m/s."""
    upper, lower = np.broadcast_arrays(positive("v1", v1, "m/s"), positive("v2", v2, "m/s"))
    if (slow := lower <= upper).any():
        raise InputError(
            f"No head wave: v2 ({lower[slow][0]:.0f} m/s) must exceed v1 ({upper[slow][0]:.0f} m/s). "
            "A slower layer cannot be seen by refraction."
        )
    return np.sqrt(1 - (upper / lower) ** 2)


def _slowness(layers: Layers, velocity: str) -> Floats:
    return 1 / positive(velocity, layers.values(velocity), "m/s")
