"""Fast marching on a mesh of quadrilateral cells. `eikonal.py` checks the arguments and calls this."""

import heapq
import math

import numpy as np

from labkit.core.arrays import Floats
from labkit.core.compiled import kernel

# A node's eight neighbours, in order around it.
_DOWN = (0, 1, 1, 1, 0, -1, -1, -1)
_RIGHT = (1, 1, 0, -1, -1, -1, 0, 1)


@kernel
def _through_edge(
    px: float, pz: float, ax: float, az: float, bx: float, bz: float,
    ta: float, tb: float, ra: float, rb: float, slowness: float,
) -> float:  # fmt: skip
    """Least time to P by a straight ray from the edge AB. Positions count from the source; r is distance from it.

    A front that moves along the edge as one from the source would is curved, so t/r is interpolated there instead of
    t. That is exact in uniform ground. A head wave is plane however near the source it is, and gets no such correction.
    """
    ex, ez, dx, dz = bx - ax, bz - az, px - ax, pz - az
    length2, rise = ex * ex + ez * ez, tb - ta
    curved = mean_a = mean_b = 0.0
    if ra > 0.0 and rb > 0.0:
        mean_a, mean_b = ta / ra, tb / rb
        curved = min(max(2.0 - 8.0 * abs(tb - mean_a * rb) / (mean_a * math.sqrt(length2)), 0.0), 1.0)
    # Try where a plane wave crosses the edge and, near the source, where the straight ray from it does.
    plane = (dx * ex + dz * ez - abs(dx * ez - dz * ex) * rise / np.sqrt(slowness**2 * length2 - rise**2)) / length2
    straight = (az * px - ax * pz) / (ex * pz - ez * px) if curved > 0.0 and ra * ra < 2500.0 * length2 else -1.0
    best = math.inf
    for share in (plane, straight):
        if 0.0 < share < 1.0:
            qx, qz = ax + share * ex, az + share * ez
            time = ta + share * rise
            time += curved * ((mean_a + share * (mean_b - mean_a)) * math.sqrt(qx * qx + qz * qz) - time)
            best = min(best, time + slowness * math.sqrt((px - qx) ** 2 + (pz - qz) ** 2))
    return best


@kernel
def march(x: Floats, z: Floats, slowness: Floats, row: float, column: float) -> Floats:
    """First-arrival times at every node. x and z count from the source, which is at this fractional row and column.

    Each node, once settled, offers a time to its neighbours: along the line between them, and through each triangle
    that has another settled corner. A ray along a cell edge takes the faster side, which makes head waves exact.
    A node whose time later improves is settled again, so thin or sheared cells do no harm.
    """
    rows, columns = z.shape
    time = np.full((rows, columns), np.inf)
    radius = np.sqrt(x * x + z * z)
    settled = np.zeros((rows, columns), np.bool_)
    heap = [(0.0, 0) for _ in range(0)]
    for i in range(max(math.ceil(row - 1e-6) - 1, 0), min(int(row + 1e-6), rows - 2) + 1):
        for j in range(max(math.ceil(column - 1e-6) - 1, 0), min(int(column + 1e-6), columns - 2) + 1):
            for corner in range(4):
                pi, pj = i + corner // 2, j + corner % 2
                time[pi, pj] = min(time[pi, pj], slowness[i, j] * radius[pi, pj])
                heapq.heappush(heap, (time[pi, pj], pi * columns + pj))

    while heap:
        ta, node = heapq.heappop(heap)
        i, j = node // columns, node % columns
        if ta > time[i, j]:
            continue
        settled[i, j] = True
        for k in range(8):
            pi, pj = i + _DOWN[k], j + _RIGHT[k]
            if not (0 <= pi < rows and 0 <= pj < columns) or time[pi, pj] <= ta:
                continue
            best = math.inf
            step = math.sqrt((x[pj] - x[j]) ** 2 + (z[pi, pj] - z[i, j]) ** 2)
            for turn in (1, 7):  # the two nodes beside this one, as P sees them
                side = (k + 4 + turn) % 8
                bi, bj = pi + _DOWN[side], pj + _RIGHT[side]
                if not (0 <= bi < rows and 0 <= bj < columns):
                    continue
                s = slowness[min(pi, i, bi), min(pj, j, bj)]
                best = min(best, ta + s * step)
                if settled[bi, bj]:
                    through = _through_edge(
                        x[pj], z[pi, pj], x[j], z[i, j], x[bj], z[bi, bj],
                        ta, time[bi, bj], radius[i, j], radius[bi, bj], s,
                    )  # fmt: skip
                    best = min(best, through)
            if best < time[pi, pj] * (1.0 - 1e-7):
                time[pi, pj] = best
                heapq.heappush(heap, (best, pi * columns + pj))
    return time
