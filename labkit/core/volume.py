"""A map divided into bins, and a trace in each."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from labkit.core.arrays import Floats, Integers, clear_edge, finite, positive
from labkit.core.errors import InputError
from labkit.core.gather import Gather

NUDGE = 1e-6
"""Of a bin. A point on an edge always goes to the bin east or north of it, however its position was rounded."""
_MOST_BINS = 50_000_000


@dataclass(frozen=True)
class Bins:
    """A grid on the map. Arrays on it are shaped (rows, columns), from the south-west.

    Attributes
    ----------
    origin
        x and y of the first bin's outer corner, m.
    size
        A bin's width along a row and along a column, m.
    shape
        Rows and columns.
    rotation
        The azimuth of the columns, degrees. At 0 the rows run east.
    """

    origin: tuple[float, float]
    size: tuple[float, float]
    shape: tuple[int, int]
    rotation: float = 0.0

    @classmethod
    def around(
        cls,
        points: ArrayLike,
        size: ArrayLike,
        origin: ArrayLike | None = None,
        rotation: float = 0.0,
    ) -> "Bins":
        """The bins that just hold these rows of (x, y), m.

        `origin` is any bin's corner. Without it, the edges lie where they are farthest from the points.
        """
        width = positive("bin_size", size, "m")
        if width.size not in (1, 2) or (origin is not None and finite("origin", origin).shape != (2,)):
            raise InputError("Give bin_size as one number or two, and origin as (x, y), all in m.")
        width, axes = np.resize(width, 2), _axes(float(finite("rotation", rotation)))
        local = finite("points", points) @ axes.T
        edges = [clear_edge(along, float(step)) for along, step in zip(local.T, width, strict=True)]
        corner = np.array(edges) if origin is None else axes @ np.asarray(origin, float)
        low, high = (np.floor((each - corner) / width + NUDGE) for each in (local.min(axis=0), local.max(axis=0)))
        columns, rows = high - low + 1
        if rows * columns > _MOST_BINS:
            raise InputError(
                f"That makes {rows * columns:,.0f} bins of {width[0]:g} m, and the limit is {_MOST_BINS:,}. Use larger "
                "bins, or look for a station with wrong coordinates."
            )
        (x, y), (across, up) = ((corner + low * width) @ axes).tolist(), width.tolist()
        return cls((x, y), (across, up), (int(rows), int(columns)), float(rotation))

    def coordinates(self, points: ArrayLike) -> Floats:
        """Rows of (x, y), m, as rows of (column, row) with their fractions."""
        return np.asarray((np.asarray(points, float) - self.origin) @ _axes(self.rotation).T / self.size)

    def number(self, points: ArrayLike) -> Integers:
        """Which bin holds each row of (x, y), m, counting along the rows from 0; −1 if none does."""
        column, row = np.floor(self.coordinates(points) + NUDGE).astype(np.int64).T
        inside = (column >= 0) & (column < self.shape[1]) & (row >= 0) & (row < self.shape[0])
        return np.where(inside, row * self.shape[1] + column, -1)

    def position(self, column: ArrayLike, row: ArrayLike) -> tuple[Floats, Floats]:
        """x and y, m, of places that are counted in bins from the origin."""
        local = np.stack(np.broadcast_arrays(column, row), axis=-1) * np.array(self.size)
        x, y = np.moveaxis(local @ _axes(self.rotation) + self.origin, -1, 0)
        return x, y

    @property
    def centres(self) -> tuple[Floats, Floats]:
        """x and y of every bin's centre, m."""
        return self.position(np.arange(self.shape[1]) + 0.5, np.arange(self.shape[0])[:, None] + 0.5)


@dataclass(frozen=True, eq=False, repr=False)
class Volume:
    """A stacked trace in every bin. Empty bins hold zeros.

    Attributes
    ----------
    data
        Shaped (rows, columns, samples).
    bins
        Where they lie.
    dt, t0
        Sample interval and time of the first sample, s.
    """

    data: Floats
    bins: Bins
    dt: float
    t0: float = 0.0

    def __post_init__(self) -> None:
        if np.shape(self.data)[:-1] != self.bins.shape:
            raise InputError(f"data has shape {np.shape(self.data)}, but the bins need {self.bins.shape} and samples.")

    def __repr__(self) -> str:
        (rows, columns), (start, end) = self.bins.shape, self.times[[0, -1]] * 1e3
        return f"Volume({columns} by {rows} bins, {start:g} to {end:g} ms)"

    @property
    def times(self) -> Floats:
        """Of each sample, s."""
        return self.t0 + self.dt * np.arange(self.data.shape[-1])

    @property
    def traces(self) -> Gather:
        """All of them, row by row, with their bins' centres as positions."""
        x, y = (each.ravel() for each in self.bins.centres)
        headers: dict[str, ArrayLike] = {
            "source_x": x,
            "source_y": y,
            "receiver_x": x,
            "receiver_y": y,
            "cdp": np.arange(len(x)) + 1,
        }
        headers |= {"position": self.bins.size[0] * np.arange(len(x))} if self.bins.shape[0] == 1 else {}
        return Gather(self.data.reshape(len(x), -1), self.dt, self.t0, headers)

    def each(self, change: Callable[..., Gather], *arguments: object) -> "Volume":
        """`change` done to its traces, such as ``volume.each(lk.signal.bandpass, (5, 10, 40, 50))``."""
        result = change(self.traces, *arguments)
        return replace(self, data=result.data.reshape(*self.bins.shape, -1), dt=result.dt, t0=result.t0)

    def section(self, start: ArrayLike, end: ArrayLike) -> Gather:
        """The traces along a straight cut between two points (x, y), m, with their distance along it as `position`."""
        first, last = finite("start", start), finite("end", end)
        length = float(np.hypot(*(last - first)))
        along = np.linspace(0, 1, int(np.abs(np.diff(self.bins.coordinates([first, last]), axis=0)).max() + 1.5))
        number = self.bins.number(first + along[:, None] * (last - first))
        if (number < 0).all():
            raise InputError(
                f"The cut from {first} to {last} misses the volume, whose corner is at {self.bins.origin}."
            )
        cut = self.traces.select(number[number >= 0])
        return replace(cut, headers=cut.headers.assign(position=length * along[number >= 0]))


def _axes(rotation: float) -> Floats:
    """Unit vectors along the rows and along the columns."""
    cos, sin = np.cos(np.radians(rotation)), np.sin(np.radians(rotation))
    return np.array([[cos, -sin], [sin, cos]])
