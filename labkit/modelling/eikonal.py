"""First-arrival times in any 2D earth, from the eikonal equation |∇t| = 1/v."""

import numpy as np
from numpy.typing import ArrayLike

from labkit.core.arrays import Floats, finite, positive
from labkit.core.earth import Section
from labkit.core.errors import InputError
from labkit.modelling._kernels import march


def travel_times(velocity: Section, source_x: float, source_depth: float = 0.0) -> Floats:
    """First-arrival time, s, at every cell corner of a section, shaped like its `z`.

    The mesh ends at the ground, so no wave crosses the air.

    Parameters
    ----------
    velocity
        Cell velocities, m/s.
    source_x, source_depth
        The source's position along the line and its depth below ground, m. It need not be on a corner.
    """
    row, column = map(float, _inside(velocity, "source", source_x, source_depth))
    slowness = 1 / positive("Every velocity", velocity.values, "m/s")
    return march(velocity.x - source_x, velocity.z - (velocity.surface(source_x) - source_depth), slowness, row, column)


def first_arrivals(
    velocity: Section,
    source_x: ArrayLike,
    receiver_x: ArrayLike,
    source_depth: ArrayLike = 0.0,
    receiver_depth: ArrayLike = 0.0,
) -> Floats:
    """First-arrival time, s, for each pair of source and receiver. The four positions, m, broadcast together.

    Each source is solved once, and only as far along the line as its receivers need.
    """
    names = ("source_x", "source_depth", "receiver_x", "receiver_depth")
    arrays = list(map(finite, names, (source_x, source_depth, receiver_x, receiver_depth)))
    try:
        pairs = np.stack(np.broadcast_arrays(*arrays), axis=-1)
    except ValueError:
        raise InputError(
            f"{arrays[0].size} sources do not pair up with {arrays[2].size} receivers. "
            "For every source with every receiver, pass source_x[:, None]."
        ) from None
    flat = pairs.reshape(-1, 4)
    _inside(velocity, "source", flat[:, 0], flat[:, 1])
    times = np.empty(len(flat))
    sources, which = np.unique(flat[:, :2], axis=0, return_inverse=True)
    for index, (x, depth) in enumerate(sources):
        mine = which.ravel() == index
        part = _between(velocity, min(x, flat[mine, 2].min()), max(x, flat[mine, 2].max()))
        times[mine] = _sample(part, travel_times(part, x, depth), (x, depth), flat[mine, 2], flat[mine, 3])
    return times.reshape(pairs.shape[:-1])


def _inside(section: Section, what: str, x: ArrayLike, depth: ArrayLike) -> tuple[Floats, Floats]:
    row, column = section.locate(x, depth)
    if np.isnan(row).any():
        first = int(np.argmax(np.isnan(row)))
        raise InputError(
            f"A {what} at x = {np.ravel(x)[first]:g} m, depth {np.ravel(depth)[first]:g} m, is outside the section. "
            "Make the section larger; depth counts down from the ground."
        )
    return row, column


def _between(section: Section, left: float, right: float) -> Section:
    """The columns from `left` to `right`, with a margin as wide as the section is deep for rays that turn back."""
    margin = (section.z[0] - section.z[-1]).max()
    first = max(int(np.searchsorted(section.x, left - margin)) - 1, 0)
    last = int(np.searchsorted(section.x, right + margin)) + 1
    return Section(section.x[first:last], section.z[:, first:last], section.values[:, first : last - 1])


def _sample(section: Section, field: Floats, source: tuple[float, float], x: Floats, depth: Floats) -> Floats:
    """Times between corners. Time over distance from the source is what varies slowly, so that is interpolated."""
    row, column = _inside(section, "receiver", x, depth)
    source_z = section.surface(source[0]) - source[1]
    i = np.minimum(row.astype(int), field.shape[0] - 2) + np.array([[0], [0], [1], [1]])
    j = np.minimum(column.astype(int), field.shape[1] - 2) + np.array([[0], [1], [0], [1]])
    weight = (1 - np.abs(row - i)) * (1 - np.abs(column - j))
    radius = np.hypot(section.x[j] - source[0], section.z[i, j] - source_z)
    mean_slowness = np.where(radius > 1e-9, field[i, j] / np.maximum(radius, 1e-9), 1 / section.values[i[0], j[0]])
    return np.hypot(x - source[0], section.surface(x) - depth - source_z) * (weight * mean_slowness).sum(axis=0)
