"""Earth models: flat layers, and a section that varies along the line."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from labkit.core.arrays import Floats, finite, numbers, positive
from labkit.core.errors import InputError, counted, listing

_UNITS = {"vp": "m/s", "vs": "m/s", "density": "kg/m³", "resistivity": "Ω·m"}
_MOST_CELLS = 20_000_000


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Layers:
    """Flat layers over a half-space, top first.

    Attributes
    ----------
    thickness
        Of each layer above the half-space, m.
    vp, vs, density, resistivity
        In m/s, m/s, kg/m³ and Ω·m: one value more than there are thicknesses, or None. A fluid has vs = 0.
    """

    thickness: Floats
    vp: Floats | None
    vs: Floats | None
    density: Floats | None
    resistivity: Floats | None

    def __init__(
        self,
        thickness: ArrayLike,
        vp: ArrayLike | None = None,
        vs: ArrayLike | None = None,
        density: ArrayLike | None = None,
        resistivity: ArrayLike | None = None,
    ) -> None:
        vars(self)["thickness"] = positive("thickness", thickness, "m").ravel()
        for (name, unit), given in zip(_UNITS.items(), (vp, vs, density, resistivity), strict=True):
            values = None if given is None else finite(name, given).ravel()
            if values is not None:
                positive(name, values[values != 0] if name == "vs" else values, unit)
                if len(values) != len(self):
                    raise InputError(
                        f"{name} has {counted(len(values), 'value')}, but {len(self)} are needed: one for each "
                        "thickness, and one for the half-space below."
                    )
            vars(self)[name] = values

    def __len__(self) -> int:
        return len(self.thickness) + 1

    def __repr__(self) -> str:
        parts = [
            f"{name} {listing(np.round(getattr(self, name), 2))} {unit}"
            for name, unit in {"thickness": "m", **_UNITS}.items()
            if getattr(self, name) is not None and len(getattr(self, name))
        ]
        return f"Layers({'; '.join(parts)})"

    @property
    def depth(self) -> Floats:
        """Depth to the base of each layer, m."""
        return np.cumsum(self.thickness)

    @property
    def impedance(self) -> Floats:
        """Density × vp of each layer, kg/m²/s."""
        return self.values("vp") * self.values("density")

    def values(self, name: str) -> Floats:
        """One property of every layer, or a refusal if the model was made without it."""
        if name not in _UNITS or getattr(self, name) is None:
            raise InputError(f"These layers have no {name}. Make them with Layers(thickness, {name}=[...]).")
        return np.asarray(getattr(self, name))


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Section:
    """One property in cells under a line. Columns are vertical; rows may follow the ground or an interface.

    Attributes
    ----------
    x
        Column edges, m, rising: (columns + 1,).
    z
        Elevation of the cell corners, m: (rows + 1, columns + 1). The first row is the ground.
    values
        The property in each cell: (rows, columns).
    """

    x: Floats
    z: Floats
    values: Floats

    def __init__(self, x: ArrayLike, z: ArrayLike, values: ArrayLike) -> None:
        edges, corners, cells = finite("x", x), finite("z", z), numbers("values", values)
        _check_edges(edges)
        if corners.ndim == 1:
            corners = np.repeat(corners[:, None], len(edges), axis=1)
        if corners.ndim != 2 or corners.shape[1] != len(edges) or len(corners) < 2:
            raise InputError(f"z has shape {corners.shape}: it needs (rows + 1, {len(edges)}), or (rows + 1,) if flat.")
        if (np.diff(corners, axis=0) >= 0).any():
            raise InputError("z is elevation: it must fall from each row of corners to the next, ground first.")
        if cells.shape != (len(corners) - 1, len(edges) - 1):
            raise InputError(f"values has shape {cells.shape}, but x and z make {len(corners) - 1, len(edges) - 1}.")
        vars(self).update(x=edges, z=corners, values=cells)

    def __repr__(self) -> str:
        rows, columns = self.values.shape
        return (
            f"Section({rows} × {columns} cells, x {self.x[0]:g} to {self.x[-1]:g} m, "
            f"values {np.nanmin(self.values):g} to {np.nanmax(self.values):g})"
        )

    @classmethod
    def from_interfaces(
        cls, x: ArrayLike, depths: Sequence[ArrayLike], values: Sequence[ArrayLike], surface: ArrayLike = 0.0
    ) -> "Section":
        """Layers whose boundaries are cell edges, so that a dipping interface has no staircase.

        Parameters
        ----------
        x
            Column edges, m. Their spacing also sets the height of the rows.
        depths
            Depth below ground to the base of each layer, m: one number, or one per x. The last is the base of the
            section. A layer pinches out where its base meets the one above.
        values
            For each layer: one number, or one per x.
        surface
            Ground elevation, m: one number, or one per x.
        """
        edges = finite("x", x)
        if len(depths) != len(values) or not len(depths):
            raise InputError(f"Got {len(depths)} depths for {len(values)} layers: give the base of each, the last too.")
        _check_edges(edges)
        cell = float(np.median(np.diff(edges)))
        bases = np.array([np.zeros_like(edges), *(_along("A depth", depth, edges) for depth in depths)])
        thickness = np.diff(bases, axis=0)
        if thickness.min() < -1e-9:
            raise InputError("Each layer's base must lie at or below the one above it. Depth is positive down.")
        counts = np.maximum(np.ceil(thickness.max(axis=1) / cell), 1).astype(int)
        if counts.sum() * len(edges) > _MOST_CELLS:
            raise InputError(f"Cells of {cell:g} m would number over {_MOST_CELLS:,}. Space x more widely.")
        sliver = 1e-4 * cell
        layers = np.array([_along("A layer's value", value, edges) for value in values])
        layers = (layers[:, 1:] + layers[:, :-1]) / 2
        absent = np.maximum(thickness[:, 1:], thickness[:, :-1]) < sliver
        for layer in range(len(layers) - 2, -1, -1):  # what is left of a pinched-out layer must carry no wave
            layers[layer] = np.where(absent[layer], layers[layer + 1], layers[layer])
        heights = np.repeat(np.maximum(thickness, sliver) / counts[:, None], counts, axis=0)
        depth = np.vstack([np.zeros_like(edges), np.cumsum(heights, axis=0)])
        return cls(edges, _along("surface", surface, edges) - depth, np.repeat(layers, counts, axis=0))

    @property
    def centres(self) -> tuple[Floats, Floats]:
        """x and depth below ground of each cell's centre, m, both shaped like `values`."""
        depth = self.z[0] - self.z
        middle = (depth[1:, 1:] + depth[1:, :-1] + depth[:-1, 1:] + depth[:-1, :-1]) / 4
        return np.broadcast_to((self.x[1:] + self.x[:-1]) / 2, middle.shape), middle

    @property
    def areas(self) -> Floats:
        """Of each cell, m²."""
        sides = -np.diff(self.z, axis=0)
        return np.asarray(np.diff(self.x) * (sides[:, 1:] + sides[:, :-1]) / 2)

    def with_values(self, values: ArrayLike) -> "Section":
        """The same cells with other values."""
        return Section(self.x, self.z, values)

    def depth_to(self, value: float) -> Floats:
        """Under each column's middle, the depth, m, at which the values first reach `value`; NaN if they never do."""
        reached, depth, columns = self.values >= value, self.centres[1], np.arange(self.values.shape[1])
        below = np.argmax(reached, axis=0)
        (low, high), (top, base) = (grid[[np.maximum(below - 1, 0), below], columns] for grid in (self.values, depth))
        share = np.nan_to_num((value - low) / np.where(high > low, high - low, np.nan), nan=1.0)
        return np.where(reached.any(axis=0), np.where(below > 0, top + share * (base - top), 0.0), np.nan)

    def surface(self, x: ArrayLike) -> Floats:
        """Ground elevation at `x`, m."""
        return np.asarray(np.interp(numbers("x", x), self.x, self.z[0]))

    def locate(self, x: ArrayLike, depth: ArrayLike) -> tuple[Floats, Floats]:
        """Fractional row and column of points given by x and depth below ground, m. NaN outside the section."""
        along, down = np.broadcast_arrays(numbers("x", x), numbers("depth", depth))
        column = np.interp(along.ravel(), self.x, np.arange(len(self.x)), left=np.nan, right=np.nan)
        left = np.clip(np.nan_to_num(column).astype(int), 0, len(self.x) - 2)
        levels = self.z[:, left] + (column - left) * (self.z[:, left + 1] - self.z[:, left])
        levels = levels[0] - levels
        top = np.clip((levels <= down.ravel()).sum(axis=0) - 1, 0, len(levels) - 2)
        points = np.arange(top.size)
        row = top + (down.ravel() - levels[top, points]) / (levels[top + 1, points] - levels[top, points])
        inside = (row >= 0) & (row <= len(levels) - 1 + 1e-9)
        return np.where(inside, row, np.nan).reshape(along.shape), np.where(inside, column, np.nan).reshape(along.shape)

    def at(self, x: ArrayLike, depth: ArrayLike) -> Floats:
        """The values at x and depth below ground, m. NaN outside the section."""
        row, column = self.locate(x, depth)
        cell = tuple(
            np.minimum(np.nan_to_num(index).astype(int), size - 1)
            for index, size in zip((row, column), self.values.shape, strict=True)
        )
        return np.where(np.isnan(row), np.nan, self.values[cell])


def _along(name: str, values: ArrayLike, x: Floats) -> Floats:
    array = finite(name, values)
    if array.shape not in ((), x.shape):
        raise InputError(f"{name} has {array.size} values: give one, or one for each of the {len(x)} x.")
    return np.broadcast_to(array, x.shape)


def _check_edges(edges: Floats) -> None:
    if edges.ndim != 1 or len(edges) < 2 or (np.diff(edges) <= 0).any():
        raise InputError("x must list at least two column edges, in rising order.")
