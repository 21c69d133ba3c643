"""The loops over every trace of a survey. None keeps more than one run of receivers at a time.

`shots` and `geophones` have four rows: x and y in m, then the column and row of the grid, with their fractions.
`shares`
says how far from source to receiver a trace belongs, at offsets that lie 1 / `rate` m apart; if it has one value, that
holds for all. A trace beyond the offset whose square is `reach` goes to one of `PIECE` spare bins after
the last: with only one, each addition to it would wait for the one before.
"""

import numpy as np

from labkit.core.arrays import Floats, Integers, Mask
from labkit.core.compiled import inline, kernel

Setting = tuple[Floats, Floats, Floats, float, float, int, int]
"""shots, geophones, shares, rate, reach, and the grid's rows and columns."""
PIECE = 1024
"""No run may be longer."""


@inline
def _locate(setting: Setting, runs: Integers, i: int, bins: Integers, squares: Floats) -> int:
    """Fill in the bin and squared offset of each trace of run i, and return their number.

    These loops compile to vector code, as long as their indices have no sign.
    """
    shots, geophones, shares, rate, reach, rows, columns = setting
    shot, first, count = runs[i, 0], np.uint64(runs[i, 1]), runs[i, 2] - runs[i, 1]
    x, y, u, v = shots[0, shot], shots[1, shot], shots[2, shot], shots[3, shot]
    width, outside = np.int32(columns), np.int32(rows * columns)
    if len(shares) == 1:
        share = shares[0]
        u, v = u - share * u, v - share * v
        for j in range(count):
            k = first + np.uint64(j)
            squares[j] = square = (geophones[0, k] - x) ** 2 + (geophones[1, k] - y) ** 2
            row, column = np.int32(v + share * geophones[3, k]), np.int32(u + share * geophones[2, k])
            bins[j] = np.int32(row * width + column) if square <= reach else np.int32(outside + j)
    else:
        for j in range(count):
            k = first + np.uint64(j)
            squares[j] = square = (geophones[0, k] - x) ** 2 + (geophones[1, k] - y) ** 2
            place = min(np.sqrt(square) * rate, len(shares) - 1.001)
            below = np.uint32(place)
            share = shares[below] + (place - below) * (shares[below + np.uint32(1)] - shares[below])
            row, column = np.int32(v + share * (geophones[3, k] - v)), np.int32(u + share * (geophones[2, k] - u))
            bins[j] = np.int32(row * width + column) if square <= reach else np.int32(outside + j)
    return int(count)


@kernel
def count(setting: Setting, runs: Integers, counts: Integers) -> None:
    """Add one to the bin of each trace."""
    bins, squares = np.empty(PIECE, np.uint32), np.empty(PIECE)
    for i in range(len(runs)):
        for j in range(_locate(setting, runs, i, bins, squares)):
            counts[bins[j]] += np.int32(1)


@kernel
def extremes(setting: Setting, runs: Integers, limits: Floats) -> None:
    """Keep each bin's least squared offset, and the least of its negative."""
    bins, squares = np.empty(PIECE, np.uint32), np.empty(PIECE)
    for i in range(len(runs)):
        for j in range(_locate(setting, runs, i, bins, squares)):
            limits[bins[j], 0] = min(limits[bins[j], 0], squares[j])
            limits[bins[j], 1] = min(limits[bins[j], 1], -squares[j])


@kernel
def collect(setting: Setting, runs: Integers, wanted: Mask, found: Floats) -> int:
    """List the bin, and the way east and north from shot to receiver, of each trace in a wanted bin."""
    bins, squares, total = np.empty(PIECE, np.uint32), np.empty(PIECE), 0
    for i in range(len(runs)):
        for j in range(_locate(setting, runs, i, bins, squares)):
            if wanted[bins[j]]:
                found[total, 0] = bins[j]
                for axis in range(2):
                    found[total, axis + 1] = setting[1][axis, runs[i, 1] + j] - setting[0][axis, runs[i, 0]]
                total += 1
    return total


@kernel
def rose(setting: Setting, runs: Integers, wanted: Mask, ring: float, counts: Integers) -> None:
    """Count the traces of the wanted bins by sector of azimuth and by ring of offset."""
    bins, squares = np.empty(PIECE, np.uint32), np.empty(PIECE)
    sectors, rings = counts.shape
    for i in range(len(runs)):
        for j in range(_locate(setting, runs, i, bins, squares)):
            if wanted[bins[j]]:
                east = setting[1][0, runs[i, 1] + j] - setting[0][0, runs[i, 0]]
                north = setting[1][1, runs[i, 1] + j] - setting[0][1, runs[i, 0]]
                sector = int((np.arctan2(east, north) / (2 * np.pi) + 1) * sectors + 1e-9) % sectors
                counts[sector, min(int(np.sqrt(squares[j]) / ring), rings - 1)] += 1
