"""First-arrival times and rays in any 2D earth, from the eikonal equation |∇t| = 1/v.

The mesh ends at the ground, so no wave and no ray crosses the air.
"""

from collections.abc import Callable
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from labkit.core.arrays import Floats, Integers, finite, interpolation, positive
from labkit.core.earth import Section
from labkit.core.errors import InputError
from labkit.core.threads import in_threads
from labkit.modelling._kernels import shoot, sweep

Kept = TypeVar("Kept")


def travel_times(velocity: Section, source_x: float, source_depth: float = 0.0) -> Floats:
    """First-arrival time, s, at every cell corner of a section, shaped like its `z`.

    Parameters
    ----------
    velocity
        Cell velocities, m/s.
    source_x, source_depth
        The source's position along the line and its depth below ground, m. It need not be on a corner.
    """
    column, row = _index(velocity, "source", np.array([source_x]), np.array([source_depth]))[0]
    z = np.subtract(velocity.z.T, velocity.surface(source_x) - source_depth, order="C")
    return sweep(velocity.x - source_x, z, _slowness(velocity.values), column, row)[0].T


def first_arrivals(
    velocity: Section,
    source_x: ArrayLike,
    receiver_x: ArrayLike,
    source_depth: ArrayLike = 0.0,
    receiver_depth: ArrayLike = 0.0,
) -> Floats:
    """First-arrival time, s, for each pair of source and receiver. The four positions, m, broadcast together."""
    return Shots(velocity, source_x, receiver_x, source_depth, receiver_depth).times(velocity.values)


class Shots:
    """Pairs of source and receiver, placed on a mesh once and then solved for any cell velocities, m/s.

    The arguments are those of `first_arrivals`. Each source is solved on its own thread, and only as far along the
    line as its receivers need. With `split`, it solves on that many columns to each of the mesh's. That matters near
    a crossover, where interpolating between two different waves gives a time earlier than either's.
    """

    def __init__(
        self,
        mesh: Section,
        source_x: ArrayLike,
        receiver_x: ArrayLike,
        source_depth: ArrayLike = 0.0,
        receiver_depth: ArrayLike = 0.0,
        *,
        split: int = 1,
    ) -> None:
        if not isinstance(split, int) or split < 1:
            raise InputError(f"split is {split!r}: give a whole number from 1 up.")
        self._split, self._cells = split, mesh.values.shape
        if split > 1:
            x = np.interp(np.arange(self._cells[1] * split + 1) / split, np.arange(len(mesh.x)), mesh.x)
            mesh = Section(x, mesh.z @ interpolation(x, mesh.x).T, np.repeat(mesh.values, split, axis=1))
        names = ("source_x", "source_depth", "receiver_x", "receiver_depth")
        arrays = list(map(finite, names, (source_x, source_depth, receiver_x, receiver_depth)))
        try:
            pairs = np.stack(np.broadcast_arrays(*arrays), axis=-1)
        except ValueError:
            raise InputError(
                f"{arrays[0].size} sources do not pair up with {arrays[2].size} receivers. "
                "For every source with every receiver, pass source_x[:, None]."
            ) from None
        self._shape, flat = pairs.shape[:-1], pairs.reshape(-1, 4)
        self._x, self._z = mesh.x, np.ascontiguousarray(mesh.z.T)
        sources, receivers = _index(mesh, "source", *flat[:, :2].T), _index(mesh, "receiver", *flat[:, 2:].T)
        self._ends = np.column_stack([flat[:, 2], mesh.surface(flat[:, 2]) - flat[:, 3]])
        which = np.unique(sources @ [1, 1j], return_inverse=True)[1]
        self._order = np.argsort(which, kind="stable")
        margin = (mesh.z[0] - mesh.z[-1]).max()  # for rays that turn back
        self._jobs = []
        for mine in np.split(self._order, np.cumsum(np.bincount(which))[:-1]):
            first, last = np.searchsorted(mesh.x, [flat[mine, ::2].min() - margin, flat[mine, ::2].max() + margin])
            first, last = max(first - 1, 0), min(last, len(mesh.x) - 1)
            self._jobs.append((first, last, sources[mine[0]] - [first, 0], receivers[mine] - [first, 0]))
        self._back = np.argsort(self._order)

    def times(self, velocity: ArrayLike) -> Floats:
        """First-arrival times, s, shaped like the pairs."""
        found = self._solve(velocity, False, lambda times, *_: times)
        return np.concatenate(found)[self._back].reshape(self._shape)

    def lengths(self, velocity: ArrayLike) -> sparse.csr_array:
        """The length, m, of each ray in each cell: (pairs, cells). It is also ∂time/∂slowness."""
        found = self._solve(velocity, True, self._by_cell)
        counts, cells, lengths = map(np.concatenate, zip(*found, strict=True))
        del found
        starts = np.concatenate([[0], np.cumsum(counts)])
        shape = len(counts), self._cells[0] * self._cells[1]
        matrix = sparse.csr_array((lengths, cells, starts.astype(np.int32 if starts[-1] < 2**31 else int)), shape)
        return matrix if (np.diff(self._order) > 0).all() else matrix[self._back]

    def paths(self, velocity: ArrayLike) -> list[Floats]:
        """Each ray as rows of x and elevation, m, from its source to its receiver."""
        found = self._solve(velocity, True, lambda _, counts, __, steps: np.split(steps[:, 1:], np.cumsum(counts)[:-1]))
        rays = [ray for shot in found for ray in shot]
        return [np.vstack([rays[at][::-1], end]) for at, end in zip(self._back, self._ends, strict=True)]

    def _by_cell(
        self, _: Floats, counts: Integers, cells: Integers, steps: Floats
    ) -> tuple[Integers, Integers, Floats]:
        """One shot's steps, with those that follow each other in one cell of the mesh joined."""
        cells, firsts = cells // self._split, np.cumsum(counts) - counts
        new = np.diff(cells, prepend=-1) != 0
        new[firsts] = True
        return np.add.reduceat(new, firsts), cells[new], np.add.reduceat(steps[:, 0], np.flatnonzero(new))

    def _solve(
        self, velocity: ArrayLike, rays: bool, keep: Callable[[Floats, Integers, Integers, Floats], Kept]
    ) -> list[Kept]:
        if np.size(velocity) != np.prod(self._cells):
            raise InputError(f"Got {np.size(velocity)} velocities for a mesh of {self._cells} cells.")
        slowness = np.repeat(_slowness(np.reshape(velocity, self._cells)), self._split, axis=0)
        columns = len(slowness)

        def one(job: tuple[int, int, Floats, Floats]) -> Kept:
            first, last, source, receivers = job
            nodes = slice(first, last + 1)
            times, counts, cells, steps = shoot(
                self._x[nodes], self._z[nodes], slowness[first:last], source, receivers, rays
            )
            if rays and last - first < columns:
                cells = (cells + cells // (last - first) * (columns - last + first) + first).astype(np.int32)
            return keep(times, counts, cells, steps)

        return in_threads(one, self._jobs)


def _slowness(velocity: Floats) -> Floats:
    return np.divide(1, positive("Every velocity", velocity, "m/s").T, order="C")


def _index(section: Section, what: str, x: Floats, depth: Floats) -> Floats:
    """Fractional (column, row) of each point."""
    places, repeat = np.unique(finite(f"The {what}'s position", x) + 1j * finite("depth", depth), return_inverse=True)
    row, column = section.locate(places.real, places.imag)
    if np.isnan(row).any():
        first = places[np.argmax(np.isnan(row))]
        raise InputError(
            f"A {what} at x = {first.real:g} m, depth {first.imag:g} m, is outside the section. "
            "Make the section larger; depth counts down from the ground."
        )
    return np.column_stack([column, np.minimum(row, len(section.z) - 1)])[repeat]
