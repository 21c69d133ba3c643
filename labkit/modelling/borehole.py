"""The waves that reach a well through flat layers, by rays, and the tube waves that they start in it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from labkit.core.arrays import Floats
from labkit.core.earth import Layers
from labkit.modelling.rays import crossed, layer_at, trace_ray
from labkit.modelling.reflectivity import scattering

Path = Sequence[tuple[str, int]]
"""Stretches of a ray, each a wave ("vp" or "vs") and the boundary at which it ends, from 0. The last stretch ends at
the receiver instead, and its number is 1 if it is going down and −1 if up."""


@dataclass(frozen=True, eq=False)
class Wave:
    """One arrival at every level. The time, s, is NaN where it does not come; motion is in m/s for 1 m/s at 1 m."""

    time: Floats
    radial: Floats
    vertical: Floats
    pressure: Floats
    slowness: Floats


def body_wave(layers: Layers, offset: float, depth: Floats, path: Path) -> Wave:
    """One path's wave, with Zoeppritz's coefficient at every boundary. Phase shifts past critical are left out."""
    stops = [0.0, *(layers.depth[boundary] for _, boundary in path[:-1])]
    ways = [*np.sign(np.diff(stops)).astype(int), path[-1][1]]
    spans = [
        (np.minimum(a, b) + 0 * depth, np.maximum(a, b) + 0 * depth)
        for a, b in zip(stops, [*stops[1:], depth], strict=True)
    ]
    legs = np.hstack([crossed(layers, *span) for span in spans])
    ray = trace_ray(legs, np.concatenate([layers.values(wave) for wave, _ in path]), offset)
    rock = [layers.values(name) for name in ("vp", "vs", "density")]
    above, below = ((rock[0][part], rock[1][part], rock[2][part]) for part in (slice(-1), slice(1, None)))
    table = scattering(above, below, ray.slowness[:, None] * (1 - 1e-9))
    shear = [int(wave == "vs") for wave, _ in path]
    arriving, leaving = ([s + 2 * (way == side) for s, way in zip(shear, ways, strict=True)] for side in (-1, 1))
    size = np.ones(len(depth), complex)
    for k, (top, base) in enumerate(spans):
        # A receiver on a boundary is in the layer above it.
        last_up = k == len(path) - 1 and ways[k] < 0
        passed = (layers.depth > top[:, None] - 1e-9 * last_up) & (layers.depth < base[:, None] - 1e-9)
        size *= np.where(passed, table[..., leaving[k], arriving[k]], 1).prod(axis=1)
        if k:
            size *= table[:, path[k - 1][1], leaving[k], arriving[k - 1]]
    here, way = layer_at(layers, depth), ways[-1]
    motion, speed = np.abs(size) * np.sign(size.real) / ray.spreading, layers.values(path[-1][0])[here]
    sin, cos = np.sin(np.radians(ray.angle(speed))), np.cos(np.radians(ray.angle(speed)))
    comes = depth > stops[-1] + 1e-9 if way > 0 else depth <= stops[-1] + 1e-9
    parts = (cos, -way * sin, 0) if shear[-1] else (sin, way * cos, rock[2][here] * speed)
    return Wave(
        np.where(comes, ray.time, np.nan), motion * parts[0], motion * parts[1], motion * parts[2], ray.slowness
    )


@dataclass(frozen=True)
class Hole:
    """The water in a well.

    Attributes
    ----------
    water, bottom
        Depths, m.
    speed
        Of tube waves, m/s.
    casing
        The depth of its foot, m, and the speed above that; or None if the hole is alike throughout.
    fractures
        Depths at which a P wave squeezes water into the hole.
    """

    water: float
    bottom: float
    speed: float
    casing: tuple[float, float] | None = None
    fractures: Sequence[float] = ()

    def delay(self, depth: Floats | float) -> Floats:
        """A tube wave's time from the water level to `depth`, s."""
        foot, cased = self.casing or (self.water, self.speed)
        return np.asarray(
            (np.minimum(depth, foot) - self.water) / cased + np.maximum(np.subtract(depth, foot), 0) / self.speed
        )

    def tube_waves(
        self, depth: Floats, start: float, time: float, way: int, size: float = 1.0
    ) -> list[tuple[Floats, Floats, int]]:
        """Times, pressures and direction of one that leaves `start` at `time`, and of its echoes down to a tenth."""
        foot, cased = self.casing or (self.water, self.speed)
        ahead = [edge for edge in (self.water, foot, self.bottom) if (edge - start) * way > 0]
        if abs(size) < 0.1 or not ahead:
            return []
        end = min(ahead, key=lambda edge: abs(edge - start))
        between = (depth > min(start, end)) & (depth <= max(start, end))
        times = np.where(between, time + np.abs(self.delay(depth) - self.delay(start)), np.nan)
        then, left = time + abs(float(self.delay(end) - self.delay(start))), size * np.exp(-abs(end - start) / 120)
        waves = [(times, size * np.exp(-np.abs(depth - start) / 120), way)]
        if end in (self.water, self.bottom):  # the air gives way, and the bottom mostly does not
            return waves + self.tube_waves(depth, end, then, -way, left * (-0.8 if end == self.water else 0.7))
        echo = way * (self.speed - cased) / (self.speed + cased)
        return (
            waves
            + self.tube_waves(depth, end, then, -way, left * echo)
            + self.tube_waves(depth, end, then, way, left * (1 + echo))
        )
