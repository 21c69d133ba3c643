"""Finite elements for point electrodes over an earth that does not change across the line: the 2.5D problem.

A cosine transform across the line leaves one 2D problem for each wavenumber k, −∇·(σ∇u) + k²σu = ½ δ. A weighted sum
of a few of them gives the potential on the line.

No mesh can follow the infinite potential at a source. For uniform ground that part is known exactly and is taken out,
so that the mesh only has to find the smooth effect of the topography. Every reading is then multiplied by the ratio of
this result to what the mesh alone gives for uniform ground. That keeps reciprocity exact.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.optimize import nnls
from scipy.sparse.linalg import LinearOperator
from scipy.special import k0, k1

from labkit.core.arrays import Floats, Integers, nearest_index
from labkit.core.earth import Section
from labkit.core.errors import InputError
from labkit.core.resistivity import ELECTRODES, REMOTE, SIGNS, ErtData
from labkit.core.threads import CORES, in_threads
from labkit.ert import _kernels
from labkit.ert.arrays import distances, has_pole_pole
from labkit.ert.mesh import Mesh, spans

_MOST_FIELD_VALUES = 4e8


@lru_cache(32)
def wavenumbers(shortest: float, longest: float, absolute: bool, refine: float = 1.0) -> tuple[Floats, Floats]:
    """Wavenumbers k, 1/m, and weights w such that Σ w K₀(kr) = 1/r, for r between the two distances, m, and beyond.

    A constant may be left over, which no dipole notices, unless the potentials must be `absolute`.
    """
    farthest = longest * (30 if absolute else 2) * refine**0.5
    low, high = 0.6 / farthest, 3 * refine**0.5 / shortest
    k = np.geomspace(low, high, int(np.ceil(np.log(high / low) * refine**0.25 / 0.95)) + 1)
    r = np.geomspace(shortest, farthest, 80)[:, None]
    fits = [k * k1(k * r) * r**2, *([k0(k * r) * r] if absolute else [])]
    return k, nnls(np.vstack(fits) * k, np.ones(80 * len(fits)), maxiter=1000)[0] * k


@dataclass(frozen=True)
class _Stretch:
    """Readings that lie near each other, and the part of the line that they can sense.

    `sources` are the mesh columns of their electrodes. `used` counts in those, with one past the last for remote. It
    holds a repeated or reciprocal reading once: `which` is its row for each of `readings`.
    """

    readings: Integers
    sources: Integers
    used: Integers
    which: Integers
    start: float
    end: float

    def voltages(self, potentials: Floats) -> Floats:
        """The readings, from the potential of each source at each other."""
        padded = np.pad((potentials + potentials.T) / 2, (0, 1))
        return np.asarray((SIGNS * padded[self.used[:, :2, None], self.used[:, None, 2:]]).sum(axis=(1, 2))[self.which])

    def gathered(self, values: Floats) -> Floats:
        """From one value for each reading of the line, their sum for each row of `used`."""
        return np.bincount(self.which, values[self.readings]).astype(np.float32)


class Sensitivities(LinearOperator):
    """∂resistance/∂resistivity, kept as one dense block for each stretch of the line. Cells run row by row."""

    def __init__(self, blocks: list[tuple[_Stretch, Integers, Floats]], readings: Floats, cells: Floats) -> None:
        super().__init__(float, (len(readings), len(cells)))
        self.blocks, self.readings, self.cells = blocks, readings, cells

    def scaled(self, readings: Floats, cells: Floats | float = 1.0) -> "Sensitivities":
        """With each row and each column multiplied by a number."""
        return Sensitivities(self.blocks, self.readings * readings, self.cells * cells)

    def absolute_sums(self) -> Floats:
        """Down each column."""
        total = np.zeros(self.shape[1])
        for part, columns, block in self.blocks:
            total[columns] += _kernels.times_readings(np.abs(block), part.gathered(np.abs(self.readings)))
        return np.asarray(total * np.abs(self.cells))

    def _matvec(self, change: Floats) -> Floats:
        result, scaled = np.zeros(self.shape[0]), (self.cells * change.ravel()).astype(np.float32)
        for part, columns, block in self.blocks:
            result[part.readings] = _kernels.times_cells(block, scaled[columns])[part.which]
        return result * self.readings

    def _rmatvec(self, residual: Floats) -> Floats:
        result, scaled = np.zeros(self.shape[1]), self.readings * residual.ravel()
        for part, columns, block in self.blocks:
            result[columns] += _kernels.times_readings(block, part.gathered(scaled))
        return result * self.cells


class Solver:
    """A survey on a mesh, ready for any number of models.

    Attributes
    ----------
    factors
        The geometric factor of each reading on this topography, m.
    """

    def __init__(self, data: ErtData, mesh: Mesh) -> None:
        self.mesh, self.count = mesh, len(data)
        self._shape = np.diff(mesh.x), np.diff(mesh.depth), np.diff(mesh.surface) / np.diff(mesh.x)
        r = distances(data)
        near = r[np.isfinite(r)]
        if near.min() == 0 or np.isinf(r).all(axis=(1, 2)).any():
            raise InputError("A reading uses one electrode twice, or only remote ones. lk.ert.clean removes it.")
        self._k, self._weights = wavenumbers(near.min(), near.max(), has_pole_pole(data), mesh.refine)
        self._stretches = _stretches(data, mesh)
        self._steps_shape = (2, len(mesh.x) - 1, len(mesh.depth), len(mesh.depth))
        self._steps, self._fields = np.empty(0), np.empty(0, np.float32)  # kept from one Jacobian to the next

        exact, meshed = np.empty(self.count), np.empty(self.count)
        windows = [_between(mesh.x, part.start, part.end) for part in self._stretches]
        uniform = self._surfaces(np.ones((len(mesh.x) - 1, len(mesh.depth) - 1)), windows)
        for part, (first, _), surface in zip(self._stretches, windows, uniform, strict=True):
            meshed[part.readings] = self._voltages(part, first, surface)
            exact[part.readings] = part.voltages(self._uniform(part.sources, first, surface))
        with np.errstate(divide="ignore", invalid="ignore"):
            self.factors, self._correction = 1 / exact, np.where(np.abs(exact / meshed - 1) < 0.5, exact / meshed, 1)

    def resistances(self, resistivity: Floats) -> Floats:
        """Of each reading, Ω, given that of each element, Ω·m."""
        windows, result = [(part.sources[0], part.sources[-1]) for part in self._stretches], np.empty(self.count)
        for part, surface in zip(self._stretches, self._surfaces(1 / resistivity, windows), strict=True):
            result[part.readings] = self._voltages(part, part.sources[0], surface)
        return result * self._correction

    def linearised(self, model: Section) -> tuple[Floats, Sensitivities]:
        """The resistances and their Jacobian, for a model whose cell edges are lines of the mesh.

        By reciprocity, the potentials that the forward model has just found are all that the Jacobian needs.
        """
        mesh, (deep, wide) = self.mesh, model.values.shape
        columns, rows = nearest_index(mesh.x, model.x), nearest_index(mesh.depth, model.z[0, 0] - model.z[:, 0])
        columns[[0, -1]], rows[-1] = (0, len(mesh.x) - 1), len(mesh.depth) - 1  # the outer cells go on for ever
        level = float(np.median(model.values))  # keeps single precision in range
        relative = np.repeat(np.repeat(model.values.T / level, np.diff(columns), axis=0), np.diff(rows), axis=1)
        if not len(self._steps):
            self._steps = np.empty((len(self._k), *self._steps_shape))
        bands = in_threads(lambda k: self._eliminated(1 / relative, k, self._steps[k]), range(len(self._k)))
        result, blocks = np.empty(self.count), []
        for part in self._stretches:
            left, right = _between(mesh.x[columns], part.start, part.end)
            first = columns[left]
            surface, fields = self._spread(bands, part, first, columns[right])
            result[part.readings] = self._voltages(part, first, surface)
            block = self._products(fields, columns[left : right + 1], rows, part.used)
            blocks.append((part, (np.arange(left, right)[:, None] + wide * np.arange(deep)).ravel(), block))
        scale = (level / model.values.ravel()) ** 2
        return result * level * self._correction, Sensitivities(blocks, self._correction / 2, scale)

    def _voltages(self, part: _Stretch, first: int, surface: Floats) -> Floats:
        return part.voltages(np.einsum("k,kij->ij", self._weights / 2, surface[:, part.sources - first]))

    def _eliminated(self, conductivity: Floats, k: int, steps: Floats) -> Floats:
        bands = _kernels.assemble(*self._shape, np.ascontiguousarray(conductivity), self._k[k])
        _kernels.eliminate(bands, steps)
        return bands

    def _surfaces(self, conductivity: Floats, windows: list[tuple[int, int]]) -> list[Floats]:
        """For each stretch, the potentials along the ground between two columns: (wavenumbers, columns, sources)."""
        parts = list(zip(self._stretches, windows, strict=True))
        surfaces: list[Floats] = [
            np.empty((len(self._k), last + 1 - first, len(part.sources))) for part, (first, last) in parts
        ]

        def one(k: int) -> None:
            bands = self._eliminated(conductivity, k, steps := np.empty(self._steps_shape))
            for (part, (first, _)), surface in zip(parts, surfaces, strict=True):
                _kernels.spread(bands, steps, part.sources, first, surface[k], np.empty((0, 0, 0), np.float32))

        in_threads(one, range(len(self._k)))
        return surfaces

    def _spread(self, bands: list[Floats], part: _Stretch, first: int, last: int) -> tuple[Floats, Floats]:
        """The potentials along the ground between two columns, and those below it."""
        surface = np.empty((len(self._k), last + 1 - first, len(part.sources)))
        shape = (*surface.shape, len(self.mesh.depth))
        if (size := int(np.prod(shape))) > _MOST_FIELD_VALUES:
            raise InputError(
                f"Readings that reach over {len(part.sources)} electrodes need {4e-9 * size:.1f} GB for their "
                "potentials. Leave out the longest readings, or take the line in parts, with data.select."
            )
        if size > len(self._fields):
            self._fields = np.empty(size, np.float32)
        fields = self._fields[:size].reshape(shape)
        in_threads(
            lambda k: _kernels.spread(bands[k], self._steps[k], part.sources, first, surface[k], fields[k]),
            range(len(self._k)),
        )
        return surface, fields

    def _products(self, fields: Floats, columns: Integers, rows: Integers, used: Integers) -> Floats:
        (width, height, slope), first, deep = self._shape, columns[0], len(rows) - 1
        block = np.empty(((len(columns) - 1) * deep, len(used)), np.float32)
        cuts = np.linspace(0, len(columns) - 1, 2 * CORES + 1).astype(int)

        def strip(i: int) -> None:
            lines, cells = columns[cuts[i] : cuts[i + 1] + 1] - first, block[cuts[i] * deep : cuts[i + 1] * deep]
            shape = width[first:], height, slope[first:]
            _kernels.products(fields, *shape, self._k, self._weights, lines, rows, used, cells)

        in_threads(strip, range(2 * CORES))
        return block

    def _uniform(self, sources: Integers, first: int, surface: Floats) -> Floats:
        """Each source's potential at each other in 1 Ω·m, with the singularity taken out.

        A source on the edge of a wedge of angle θ gives 1/(2θr). Where the ground bends away from the wedge's faces,
        that potential would drive current through it; the mesh finds the effect of sending this current back.
        """
        points, slope = self.mesh.x + 1j * self.mesh.surface, self._shape[2]
        angle = np.pi + np.arctan(slope[sources]) - np.arctan(slope[sources - 1])
        apart = np.abs(points[sources, None] - points[sources])
        potentials = 1 / (2 * angle * np.where(apart > 0, apart, np.inf))
        if not slope.any():
            return np.asarray(potentials)
        nodes = points[first : first + surface.shape[1], None]
        edge = np.diff(nodes, axis=0)
        for share in (0.5 - 12**-0.5, 0.5 + 12**-0.5):
            offset = nodes[:-1] + share * edge - points[sources]
            leak = (offset * edge.conj()).imag / np.abs(offset) / (4 * angle)
            for k, weight, felt in zip(self._k, self._weights, surface, strict=True):
                current = weight * k * k1(k * np.abs(offset)) * leak
                potentials += np.einsum("ci,cj->ij", (1 - share) * felt[:-1] + share * felt[1:], current)
        return np.asarray(potentials)


def _stretches(data: ErtData, mesh: Mesh) -> list[_Stretch]:
    """The readings in groups along the line, so that the work grows with its length and not with the square."""
    (first, last), used = spans(data), data.table[ELECTRODES].to_numpy()
    longest, length = float(np.max(last - first)), last.max() - first.min()
    margin = np.inf if length < 3 * longest else longest * (2 if (used == REMOTE).any() else 0.4)
    group = (first - first.min()) // (longest if np.isfinite(margin) else np.inf)
    parts = []
    for rows in (np.flatnonzero(group == each) for each in np.unique(group)):
        columns, near = mesh.columns[used[rows]], used[rows] != REMOTE
        sources = np.unique(columns[near])
        own = np.where(near, np.searchsorted(sources, columns), len(sources)).astype(np.uint32)
        own = np.where(own[:, :1] < own[:, 2:3], own, own[:, [2, 3, 0, 1]])
        own, which = np.unique(own, axis=0, return_inverse=True)
        parts.append(
            _Stretch(
                rows,
                sources,
                np.ascontiguousarray(own),
                which.ravel(),
                first[rows].min() - margin,
                last[rows].max() + margin,
            )
        )
    return parts


def _between(lines: Floats, start: float, end: float) -> tuple[int, int]:
    """The closest pair of lines that holds start and end, or else the outermost."""
    return max(int(np.searchsorted(lines, start)) - 1, 0), min(int(np.searchsorted(lines, end)), len(lines) - 1)
