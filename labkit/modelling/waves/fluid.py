"""Sound in two dimensions: ρ ∂v/∂t = −∇p and ∂p/∂t = −ρ vp² ∇·v."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from labkit.core.arrays import positive
from labkit.core.gather import Gather
from labkit.modelling.waves import _kernels
from labkit.modelling.waves.grid import Grid, shape_of, with_positions


@dataclass(frozen=True)
class AcousticRecord:
    """Pressure, Pa, and the particle velocity along x and downwards, m/s."""

    pressure: Gather
    vx: Gather
    vz: Gather


def acoustic(
    vp: ArrayLike,
    density: ArrayLike,
    spacing: float,
    source: ArrayLike,
    receivers: ArrayLike,
    *,
    frequency: float,
    duration: float,
    force: bool = False,
    free_surface: bool = True,
    edge: int = 30,
    dt: float | None = None,
    interval: float | None = None,
) -> AcousticRecord:
    """One shot. In two dimensions the source is a line, whose waves fade as 1/√r and have a tail.

    Parameters
    ----------
    vp, density
        In m/s and kg/m³ at the nodes, shaped (x, depth). One of them may be a number.
    spacing
        Of the nodes, m. The first is at x = 0 and depth 0.
    source, receivers
        x and depth, m: one pair, and one row for each receiver. They need not be on nodes.
    frequency
        The peak of the source's Ricker wavelet, Hz. The wavelet is centred on time zero.
    duration
        The end of the record, s. It begins about a period before time zero.
    force
        Push downwards with 1 N per metre of line, as a hammer does, instead of injecting 1 m²/s.
    free_surface
        Hold the pressure at zero on the top row. Otherwise the top absorbs like the other edges.
    edge
        Nodes added on each side to absorb the waves. It should span two wavelengths.
    dt, interval
        The time step and the sample interval, s. By default, a stable step and about 20 samples to a period.
    """
    speed, mass = positive("vp", vp, "m/s"), positive("density", density, "kg/m³")
    grid = Grid(shape_of(2, vp=speed, density=mass), spacing, edge, free_surface)
    grid.set_clock(speed.min(), speed.max(), frequency, duration, dt, interval)
    bulk = grid.spread(mass * speed**2)
    bulk[:, 0] *= not free_surface
    earth = grid.earth([1 / grid.spread(mass, [0]), 1 / grid.spread(mass, [1]), bulk])
    shot = {1: grid.source(source, [1], 1, earth[2])} if force else {2: grid.source(source, [], -1, earth[3])}
    fields: dict[int, tuple[list[int], int]] = {2: ([], -1), 0: ([0], -1), 1: ([1], 1)}
    readers = [(field, grid.points("receivers", receivers, *place)) for field, place in fields.items()]
    records = grid.march(_kernels.acoustic, earth, shot, readers)
    return AcousticRecord(*(with_positions(each, np.asarray(source), np.asarray(receivers)) for each in records))
