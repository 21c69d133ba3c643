"""Leapfrog steps of the wave equations, a plane of constant x at a time.

Every field is one flat array, with depth running fastest and a border of REACH nodes whose coefficients are zero.
Indices are unsigned, because a check for negative ones would stop the loops from being vectorised.
"""

from typing import Any

import numpy as np
from numba import uint64

from labkit.core.arrays import Floats, Integers
from labkit.core.compiled import inline, vector_kernel

REACH = 4
WEIGHTS = (1225 / 1024, -245 / 3072, 49 / 5120, -5 / 7168)
A, B, C, D = (np.float32(weight) for weight in WEIGHTS)


@inline
def _ahead(f: Floats, i: Any, s: Any) -> Any:
    """The difference half a node ahead of node i, along the axis whose stride is s."""
    near = A * (f[i + s] - f[i]) + B * (f[i + s + s] - f[i - s])
    return near + C * (f[i + s + s + s] - f[i - s - s]) + D * (f[i + s + s + s + s] - f[i - s - s - s])


@inline
def _behind(f: Floats, i: Any, s: Any) -> Any:
    return _ahead(f, i - s, s)


@inline
def _mirror(f: Floats, start: int, end: int, column: int, between: int, sign: int) -> None:
    """Fill the border above the ground with images. `between` is 1 for a field that lies half a node down."""
    for top in range(start + REACH, end, column):
        for k in range(1, REACH + 1):
            f[top - k] = sign * f[top + k - between]


@inline
def _inject(fields: Floats, source: Integers, gains: Floats, strength: float, first: int, last: int) -> None:
    """Each row of `source` is a field and a node."""
    for k in range(len(gains)):
        if first <= source[k, 1] < last:
            fields[source[k, 0], source[k, 1]] += gains[k] * strength


@vector_kernel
def acoustic(
    fields: Floats,
    earth: Floats,
    strides: Integers,
    free: bool,
    source: Integers,
    gains: Floats,
    wavelet: Floats,
    plan: Integers,
) -> None:
    """Do the half steps in `plan`, whose rows are a number (even for velocity), a first plane and an end."""
    vx, vz, p = fields[0], fields[1], fields[2]
    keep, bx, bz, bulk = earth[0], earth[1], earth[2], earth[3]
    x, z, column = uint64(strides[0]), uint64(1), strides[0]
    for step, first, last in plan:
        half, strength = step % 2, wavelet[step]
        start, end = first * column, last * column
        begin, count = uint64(start), uint64(max(end - start, 0))
        if half == 0:
            for k in range(count):
                i = begin + uint64(k)
                vx[i] = keep[i] * (vx[i] - bx[i] * _ahead(p, i, x))
                vz[i] = keep[i] * (vz[i] - bz[i] * _ahead(p, i, z))
        else:
            for k in range(count):
                i = begin + uint64(k)
                p[i] = keep[i] * (p[i] - bulk[i] * (_behind(vx, i, x) + _behind(vz, i, z)))
        _inject(fields, source, gains, strength, start, end)
        if free:
            _mirror(p if half else vz, start, end, column, 0 if half else 1, -1 if half else 1)


@vector_kernel
def elastic(
    fields: Floats,
    earth: Floats,
    strides: Integers,
    free: bool,
    source: Integers,
    gains: Floats,
    wavelet: Floats,
    plan: Integers,
) -> None:
    """As `acoustic`, for three velocities and six stresses."""
    vx, vy, vz, xx, yy, zz = fields[0], fields[1], fields[2], fields[3], fields[4], fields[5]
    yz, xz, xy, keep, bx, by, bz = fields[6], fields[7], fields[8], earth[0], earth[1], earth[2], earth[3]
    c11, c22, c33, c12, c13, c23 = earth[4], earth[5], earth[6], earth[7], earth[8], earth[9]
    c44, c55, c66 = earth[10], earth[11], earth[12]
    x, y, z, column = uint64(strides[0]), uint64(strides[1]), uint64(1), strides[1]
    count = uint64(strides[0] - 2 * REACH * column)
    for step, first, last in plan:
        half, strength = step % 2, wavelet[step]
        start, end = first * strides[0], last * strides[0]
        for plane in range(first, last):
            begin = uint64(plane * strides[0] + REACH * column)
            if half == 0:
                for k in range(count):
                    i = begin + uint64(k)
                    vx[i] = keep[i] * (vx[i] + bx[i] * (_ahead(xx, i, x) + _behind(xy, i, y) + _behind(xz, i, z)))
                for k in range(count):
                    i = begin + uint64(k)
                    vy[i] = keep[i] * (vy[i] + by[i] * (_behind(xy, i, x) + _ahead(yy, i, y) + _behind(yz, i, z)))
                for k in range(count):
                    i = begin + uint64(k)
                    vz[i] = keep[i] * (vz[i] + bz[i] * (_behind(xz, i, x) + _behind(yz, i, y) + _ahead(zz, i, z)))
            else:
                for k in range(count):
                    i = begin + uint64(k)
                    ex, ey, ez = _behind(vx, i, x), _behind(vy, i, y), _behind(vz, i, z)
                    xx[i] = keep[i] * (xx[i] + c11[i] * ex + c12[i] * ey + c13[i] * ez)
                    yy[i] = keep[i] * (yy[i] + c12[i] * ex + c22[i] * ey + c23[i] * ez)
                    zz[i] = keep[i] * (zz[i] + c13[i] * ex + c23[i] * ey + c33[i] * ez)
                for k in range(count):
                    i = begin + uint64(k)
                    yz[i] = keep[i] * (yz[i] + c44[i] * (_ahead(vy, i, z) + _ahead(vz, i, y)))
                for k in range(count):
                    i = begin + uint64(k)
                    xz[i] = keep[i] * (xz[i] + c55[i] * (_ahead(vx, i, z) + _ahead(vz, i, x)))
                for k in range(count):
                    i = begin + uint64(k)
                    xy[i] = keep[i] * (xy[i] + c66[i] * (_ahead(vx, i, y) + _ahead(vy, i, x)))
        _inject(fields, source, gains, strength, start, end)
        if free:
            _mirror(zz if half else vz, start, end, column, 0 if half else 1, -1 if half else 1)
            _mirror(xz if half else vx, start, end, column, 1 if half else 0, -1 if half else 1)
            _mirror(yz if half else vy, start, end, column, 1 if half else 0, -1 if half else 1)
