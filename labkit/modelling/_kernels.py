"""Fast sweeping and ray tracing on a mesh of quadrilateral cells. `eikonal.py` checks the arguments and calls these.

Both rest on Fermat's principle: the time at P is the least, over the points Q on the edges of the cells around P, of
the time at Q plus a straight ray from Q. Arrays are indexed [column, row], and positions count from the source.
"""

import math

import numpy as np

from labkit.core.arrays import Floats, Integers
from labkit.core.compiled import inline, kernel

_NEAR = 100.0  # within the root of this many cells of the source, a front is too curved for a small correction
_SETTLED = 1.0 - 5e-5  # a time must fall below this share of itself for its neighbours to be visited again
_SNAP = 1e-6  # of a cell


@kernel
def _through_near_edge(
    px: float, pz: float, ax: float, az: float, bx: float, bz: float,
    ta: float, tb: float, ra: float, rb: float, slowness: float,
) -> tuple[float, float]:  # fmt: skip
    """As `_through_edge`, beside the source.

    A front that moves along the edge as one from the source would is curved, so t/r is interpolated there instead of
    t. That is exact in uniform ground. A head wave is plane however near the source it is, and gets no such correction.
    """
    ex, ez, dx, dz = bx - ax, bz - az, px - ax, pz - az
    length2, rise = ex * ex + ez * ez, tb - ta
    curved = mean_a = mean_b = 0.0
    if ra > 0.0 and rb > 0.0:
        mean_a, mean_b = ta / ra, tb / rb
        curved = min(max(2.0 - 8.0 * abs(tb - mean_a * rb) / (mean_a * math.sqrt(length2)), 0.0), 1.0)
    # Try where a plane wave crosses the edge, and where the straight ray from the source does.
    plane = (dx * ex + dz * ez - abs(dx * ez - dz * ex) * rise / np.sqrt(slowness**2 * length2 - rise**2)) / length2
    straight = (az * px - ax * pz) / (ex * pz - ez * px) if curved > 0.0 else -1.0
    best, where = math.inf, 0.0
    for share in (plane, straight):
        if 0.0 < share < 1.0:
            qx, qz = ax + share * ex, az + share * ez
            time = ta + share * rise
            time += curved * ((mean_a + share * (mean_b - mean_a)) * math.sqrt(qx * qx + qz * qz) - time)
            time += slowness * math.sqrt((px - qx) ** 2 + (pz - qz) ** 2)
            if time < best:
                best, where = time, share
    return best, where


@inline
def _through_edge(
    px: float, pz: float, ax: float, az: float, bx: float, bz: float,
    ta: float, tb: float, ra: float, rb: float, slowness: float,
) -> tuple[float, float]:  # fmt: skip
    """Least time to P by a straight ray from inside the edge AB, and the share of the way to B at which it leaves.

    The time is infinite if the best ray leaves from an end. r is distance from the source.
    """
    ex, ez, dx, dz = bx - ax, bz - az, px - ax, pz - az
    length2, rise = ex * ex + ez * ez, tb - ta
    time, share = math.inf, 0.0
    if ra * ra < _NEAR * max(length2, dx * dx + dz * dz):
        if abs(rise) < math.inf:
            time, share = _through_near_edge(px, pz, ax, az, bx, bz, ta, tb, ra, rb, slowness)
    else:
        normal2 = slowness * slowness * length2 - rise * rise
        along, across = dx * ex + dz * ez, abs(dx * ez - dz * ex)
        beyond, slant = along - length2, across * across * rise * abs(rise)
        # 0 < share < 1, tested on signed squares: most edges fail, and need no root.
        if normal2 > 0.0 and beyond * abs(beyond) * normal2 < slant < along * abs(along) * normal2:
            normal, per_length2 = math.sqrt(normal2), 1.0 / length2
            share = (along - across * rise / normal) * per_length2
            sag = (length2 - (rb - ra) ** 2) * (ta + tb) / (ra + rb) ** 2  # of a round front behind its chord
            time = ta + (rise * along + across * normal) * per_length2 - share * (1.0 - share) * sag
    return time, share


@inline
def _from_corner(best: float, time: float, dx: float, dz: float, slowness: float) -> float:
    spare, cost2 = best - time, slowness * slowness * (dx * dx + dz * dz)
    return time + math.sqrt(cost2) if spare > 0.0 and spare * spare > cost2 else best


@kernel
def _push(x: Floats, z: Floats, slowness: Floats, radius: Floats, time: Floats, a: int, b: int) -> bool:
    """Offer column b the waves that cross the cells between it and its neighbour a. True if any time improved."""
    cells, other = min(a, b), min(max(b - 1 if a > b else b, 0), len(slowness) - 1)
    rows, xa, xb, changed = slowness.shape[1], x[a], x[b], False
    for i in range(rows):  # across, from a's vertical edges
        s, upper, lower = slowness[cells, i], time[a, i], time[a, i + 1]
        for k in range(i, i + 2):
            old = time[b, k]
            if min(upper, lower) < old:
                pz, za, zb = z[b, k], z[a, i], z[a, i + 1]
                new = _through_edge(xb, pz, xa, za, xa, zb, upper, lower, radius[a, i], radius[a, i + 1], s)[0]
                new = _from_corner(min(new, old), upper, xb - xa, pz - za, s)
                time[b, k] = new = _from_corner(new, lower, xb - xa, pz - zb, s)
                changed |= new < _SETTLED * old
    for step in (1, -1):  # down, then up, from the edges that join the columns
        for n in range(rows):
            i = n if step > 0 else rows - n
            k, cell = i + step, min(i, i + step)
            old, own, theirs = time[b, k], time[b, i], time[a, i]
            if min(own, theirs) < old:
                s, pz = slowness[cells, cell], z[b, k]
                new = _through_edge(xb, pz, xb, z[b, i], xa, z[a, i], own, theirs, radius[b, i], radius[a, i], s)[0]
                time[b, k] = new = min(old, new, own + min(s, slowness[other, cell]) * abs(pz - z[b, i]))
                changed |= new < _SETTLED * old
    return changed


@inline
def _touching(index: float, cells: int) -> tuple[int, int]:
    """The range of the cells that touch a fractional node index."""
    return max(math.ceil(index - _SNAP) - 1, 0), min(int(index + _SNAP), cells - 1) + 1


@kernel
def sweep(x: Floats, z: Floats, slowness: Floats, column: float, row: float) -> tuple[Floats, Floats]:
    """First-arrival times at every node, and the distances from the source, which is at this fractional index.

    Columns are swept away from the source, then back and forth wherever a time still falls. A ray along an edge takes
    the faster side, which makes head waves exact.
    """
    columns, rows = slowness.shape
    time, radius = np.full(z.shape, np.inf), np.empty(z.shape)
    for j in range(columns + 1):
        for i in range(rows + 1):
            radius[j, i] = math.sqrt(x[j] * x[j] + z[j, i] * z[j, i])
    due = np.zeros((2, columns + 2), np.bool_)  # whether cell column j - 1 awaits a push rightwards, and leftwards
    for j in range(*_touching(column, columns)):
        due[:, j : j + 3] = True
        for i in range(*_touching(row, rows)):
            for corner in range(4):
                pj, pi = j + corner % 2, i + corner // 2
                time[pj, pi] = min(time[pj, pi], slowness[j, i] * radius[pj, pi])
    # What lies under the source must be known before waves leave it.
    first, last = _touching(column, columns)
    for j in range(first, last):
        _push(x, z, slowness, radius, time, j + 1, j)
        _push(x, z, slowness, radius, time, j, j + 1)
    way = 0
    while due[:, 1:-1].any():
        for n in range(columns):
            j = columns - 1 - n if way else n
            if due[way, j + 1]:
                due[way, j + 1] = False
                target = j + 1 - way
                if _push(x, z, slowness, radius, time, j + way, target):
                    due[0, target + 1] = due[1, target] = due[1 - way, target + 1 - way] = True
        way = 1 - way
    return time, radius


@inline
def _between(values: Floats, column: float, row: float) -> float:
    j, i = min(int(column), values.shape[0] - 2), min(int(row), values.shape[1] - 2)
    left = values[j, i] + (row - i) * (values[j, i + 1] - values[j, i])
    right = values[j + 1, i] + (row - i) * (values[j + 1, i + 1] - values[j + 1, i])
    return left + (column - j) * (right - left)


@inline
def _position(x: Floats, z: Floats, column: float, row: float) -> tuple[float, float]:
    j = min(int(column), len(x) - 2)
    return x[j] + (column - j) * (x[j + 1] - x[j]), _between(z, column, row)


@kernel
def time_at(x: Floats, z: Floats, slowness: Floats, time: Floats, radius: Floats, column: float, row: float) -> float:
    """The time between nodes. Time over distance from the source is what varies slowly, so that is interpolated."""
    j, i = min(int(column), len(x) - 2), min(int(row), z.shape[1] - 2)
    mean = 0.0
    for corner in range(4):
        pj, pi = j + corner % 2, i + corner // 2
        own = time[pj, pi] / radius[pj, pi] if radius[pj, pi] > 1e-9 else slowness[j, i]
        mean += (1.0 - abs(column - pj)) * (1.0 - abs(row - pi)) * own
    return mean * math.hypot(*_position(x, z, column, row))


@kernel
def trace_ray(
    x: Floats, z: Floats, slowness: Floats, time: Floats, radius: Floats,
    source: Floats, column: float, row: float, cells: Integers, steps: Floats,
) -> int:  # fmt: skip
    """Follow the ray from a receiver back to the source, one cell at a time, and return the number of steps.

    Each step's cell (row × columns + column) goes into `cells`, and its length and end (x, z) into `steps`.
    """
    columns, rows = slowness.shape
    source_j, source_i = _touching(source[0], columns), _touching(source[1], rows)
    px, pz = _position(x, z, column, row)
    now = math.inf
    for count in range(len(cells)):
        best, cell, arrived = math.inf, 0, False
        to_column, to_row = column, row
        for j in range(*_touching(column, columns)):
            for i in range(*_touching(row, rows)):
                s, before = slowness[j, i], best
                if source_j[0] <= j < source_j[1] and source_i[0] <= i < source_i[1]:
                    straight = s * math.sqrt(px * px + pz * pz) * (1.0 - 1e-9)
                    if straight < best:
                        best, arrived = straight, True
                for side in range(4):  # from corner a to corner b, round the cell
                    aj, ai = j + (side == 1 or side == 2), i + (side >= 2)
                    bj, bi = j + (side <= 1), i + (side == 1 or side == 2)
                    ta, tb = time[aj, ai], time[bj, bi]
                    if ta < now and abs(column - aj) + abs(row - ai) > _SNAP:
                        new = _from_corner(best, ta, px - x[aj], pz - z[aj, ai], s)
                        if new < best:
                            best, to_column, to_row, arrived = new, float(aj), float(ai), False
                    on_it = abs(column - aj) <= _SNAP if aj == bj else abs(row - ai) <= _SNAP
                    if min(ta, tb) < now and not on_it:
                        new, share = _through_edge(
                            px, pz, x[aj], z[aj, ai], x[bj], z[bj, bi], ta, tb, radius[aj, ai], radius[bj, bi], s
                        )
                        if new < best and ta + share * (tb - ta) < now:
                            best, arrived = new, False
                            to_column, to_row = aj + share * (bj - aj), ai + share * (bi - ai)
                if best < before:
                    cell = i * columns + j
        if best == math.inf or count == len(cells) - 1:  # among the earliest nodes, which are the source's
            arrived, cell = True, source_i[0] * columns + source_j[0]
        qx, qz = (0.0, 0.0) if arrived else _position(x, z, to_column, to_row)
        cells[count] = cell
        steps[count, 0], steps[count, 1], steps[count, 2] = math.sqrt((px - qx) ** 2 + (pz - qz) ** 2), qx, qz
        if arrived:
            return count + 1
        column, row, px, pz, now = to_column, to_row, qx, qz, _between(time, to_column, to_row)
    return 0


@kernel
def shoot(
    x: Floats, z: Floats, slowness: Floats, source: Floats, receivers: Floats, rays: bool
) -> tuple[Floats, Integers, Integers, Floats]:
    """One source's time at each receiver; with `rays`, also the count of each ray's steps and all their records.

    Source and receivers are fractional (column, row) indices. Here x and z are the section's own.
    """
    source_x, source_z = _position(x, z, source[0], source[1])
    x, z = x - source_x, z - source_z
    time, radius = sweep(x, z, slowness, source[0], source[1])
    longest = 4 * (len(x) + z.shape[1]) if rays else 0
    times, counts = np.empty(len(receivers)), np.zeros(len(receivers), np.int64)
    cells, steps = np.empty(8 * longest, np.int32), np.empty((8 * longest, 3))
    used = 0
    for n in range(len(receivers)):
        column, row = receivers[n, 0], receivers[n, 1]
        times[n] = time_at(x, z, slowness, time, radius, column, row)
        if rays:
            if used + longest > len(cells):
                cells, steps = np.concatenate((cells, cells)), np.concatenate((steps, steps))
            room = slice(used, used + longest)
            counts[n] = trace_ray(x, z, slowness, time, radius, source, column, row, cells[room], steps[room])
            used += counts[n]
    steps[:used, 1] += source_x
    steps[:used, 2] += source_z
    return times, counts, cells[:used], steps[:used]
