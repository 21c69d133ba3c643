"""Rays between two points in flat layers, by Snell's law: direct, reflected and converted."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from labkit.core.arrays import Floats, finite, positive
from labkit.core.earth import Layers


@dataclass(frozen=True, eq=False)
class Ray:
    """Rays, as straight legs. The arrays of legs have one more axis, the last, than `time` and `slowness`.

    Attributes
    ----------
    time
        From end to end, s.
    slowness
        The ray parameter p = sin θ / v, s/m, which is the same on every leg.
    across, length
        How far each leg goes sideways, and along itself, m.
    spreading
        The length of a ray in uniform ground whose wavefront has spread as much, m.
    """

    time: Floats
    slowness: Floats
    across: Floats
    length: Floats
    spreading: Floats

    def __repr__(self) -> str:
        return f"Ray({self.time.size} of them, {np.min(self.time) * 1e3:.1f} to {np.max(self.time) * 1e3:.1f} ms)"

    def angle(self, velocity: ArrayLike) -> Floats:
        """Degrees from the vertical, where the wave travels at `velocity`, m/s."""
        return np.degrees(np.arcsin(np.minimum(self.slowness * np.asarray(velocity), 1)))


def trace_ray(thickness: ArrayLike, velocity: ArrayLike, offset: ArrayLike) -> Ray:
    """The ray that crosses legs of these thicknesses, m, and velocities, m/s, and goes `offset` m sideways.

    The legs run along the last axis, the source's first. Those of no thickness are passed over.
    """
    x = np.abs(finite("offset", offset))[..., None]
    h, v, x = np.broadcast_arrays(finite("thickness", thickness), positive("velocity", velocity, "m/s"), x)
    h, x = h.copy(), x[..., :1]
    h[..., 0] += 1e-9 * (h.sum(axis=-1) == 0)  # a ray along the surface
    fastest = np.where(h > 0, v, 0).max(axis=-1, keepdims=True)
    ratio = np.where(h > 0, v / fastest, 0)
    weight, bend = h * ratio, 1 - ratio**2
    # The offset is a rising, concave function of the tangent in the fastest leg, so Newton's steps from 0 cannot fail.
    tangent = np.zeros(x.shape)
    for _ in range(100):
        shrink = 1 / np.sqrt(1 + bend * tangent**2)
        across = weight * tangent * shrink
        miss = x - across.sum(axis=-1, keepdims=True)
        if (miss <= 1e-11 * x).all():
            break
        tangent = tangent + miss / (weight * shrink**3).sum(axis=-1, keepdims=True)
    length = np.hypot(h, across)
    slowness = tangent / np.hypot(1, tangent) / fastest
    return Ray((length / v).sum(axis=-1), slowness[..., 0], across, length, (length * v).sum(axis=-1) / v[..., 0])


def crossed(layers: Layers, top: ArrayLike, base: ArrayLike) -> Floats:
    """How much of each layer lies between two depths, m, along a new last axis."""
    edges = np.concatenate([[0], layers.depth, [np.inf]])
    return np.asarray(np.diff(np.clip(edges, np.asarray(top)[..., None], np.asarray(base)[..., None]), axis=-1))


def direct_ray(layers: Layers, offset: ArrayLike, depth: ArrayLike, velocity: str = "vp") -> Ray:
    """From a source on the ground to a receiver at `depth`, m. It has one leg for each layer."""
    return trace_ray(crossed(layers, 0, finite("depth", depth)), layers.values(velocity), offset)


def reflected_ray(
    layers: Layers, offset: ArrayLike, reflector: ArrayLike, depth: ArrayLike = 0.0, down: str = "vp", up: str = "vp"
) -> Ray:
    """From the ground down to a flat `reflector`, m deep, and up to a receiver at `depth`, m.

    `down` and `up` are "vp" or "vs". It has one leg down and then one leg up for each layer, both from the top.
    """
    base, receiver = np.broadcast_arrays(finite("reflector", reflector), finite("depth", depth))
    legs = np.concatenate([crossed(layers, 0, base), crossed(layers, receiver, base)], axis=-1)
    return trace_ray(legs, np.concatenate([layers.values(down), layers.values(up)]), offset)


def layer_at(layers: Layers, depth: ArrayLike) -> np.ndarray:
    """The number of the layer at each depth, from 0. A depth on a boundary is in the layer above."""
    return np.asarray(np.searchsorted(layers.depth, np.asarray(depth) - 1e-9))
