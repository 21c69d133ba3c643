"""The inner loops of `labkit.ert.elements`. Arrays of nodes and of elements are (columns, rows)."""

import numpy as np

from labkit.core.arrays import Floats, Integers
from labkit.core.compiled import inline, vector_kernel

# The five couplings of a node: to itself, to the node below, and to three in the next column.
CENTRE, BELOW, LEVEL, FALLING, RISING = range(5)


@inline
def _energy(width: float, height: float, slope: float, k: float) -> tuple[float, float, float, float]:
    """An element's ∫ |∇u|² + k²u², as weights on the squares of u's mean, its steps across and down, and its twist.

    A sloping element adds 2 × slope × across × down. The sixths would be twelfths with exact integration; with
    sixths, the error on an even mesh falls as the fourth power of its size, not the second.
    """
    mean, flat, tall = k * k * width * height, height / width, width / height * (1 + slope * slope)
    return mean, flat + mean / 6, tall + mean / 6, (flat + tall + mean / 6) / 6


@vector_kernel
def assemble(width: Floats, height: Floats, slope: Floats, conductivity: Floats, k: float) -> Floats:
    """The matrix: (columns, couplings, rows). FALLING joins row r to r + 1 of the next column; RISING, r + 1 to r."""
    bands = np.zeros((len(width) + 1, 5, len(height) + 1))
    for c in range(len(width)):
        for r in range(len(height)):
            mean, across, down, twist = _energy(width[c], height[r], slope[c], k)
            s = conductivity[c, r]
            p, x, d, t, shear = s * mean / 16, s * across / 4, s * down / 4, s * twist, s * slope[c] / 2
            bands[c, CENTRE, r] += p + x + d + t + shear
            bands[c, CENTRE, r + 1] += p + x + d + t - shear
            bands[c + 1, CENTRE, r] += p + x + d + t - shear
            bands[c + 1, CENTRE, r + 1] += p + x + d + t + shear
            bands[c, BELOW, r] += p + x - d - t
            bands[c + 1, BELOW, r] += p + x - d - t
            bands[c, LEVEL, r] += p - x + d - t
            bands[c, LEVEL, r + 1] += p - x + d - t
            bands[c, FALLING, r] = p - x - d + t - shear
            bands[c, RISING, r] = p - x - d + t + shear
    return bands


@vector_kernel
def _invert(matrix: Floats, spare: Floats) -> None:
    """Gauss-Jordan in place, four pivots at a time. A positive definite matrix needs no pivoting."""
    n = len(matrix)
    for first in range(0, n, 4):
        last = min(first + 4, n)
        for p in range(first, last):
            scale = 1 / matrix[p, p]
            matrix[p, p] = 1.0
            for j in range(n):
                spare[0, j] = matrix[p, j] = matrix[p, j] * scale
            for i in range(first, last):
                if i != p:
                    share, matrix[i, p] = matrix[i, p], 0.0
                    for j in range(n):
                        matrix[i, j] -= share * spare[0, j]
        for p in range(4):
            for j in range(n):
                spare[p, j] = matrix[first + p, j] if first + p < n else 0.0
        for i in range(n):
            if not first <= i < last:
                a, b = matrix[i, first], matrix[i, min(first + 1, n - 1)]
                c, d = matrix[i, min(first + 2, n - 1)], matrix[i, last - 1]
                for p in range(first, last):
                    matrix[i, p] = 0.0
                for j in range(n):
                    matrix[i, j] -= a * spare[0, j] + b * spare[1, j] + c * spare[2, j] + d * spare[3, j]


@vector_kernel
def _own(block: Floats, bands: Floats) -> None:
    """Fill `block` with the couplings within one column."""
    block[:] = 0.0
    for r in range(len(block)):
        block[r, r] = bands[CENTRE, r]
    for r in range(len(block) - 1):
        block[r, r + 1] = block[r + 1, r] = bands[BELOW, r]


@vector_kernel
def _add_side(block: Floats, step: Floats, bands: Floats, side: int) -> None:
    """Add what all the columns on one side (0 left, 1 right) draw from this one."""
    n, level, falling, rising = len(block), bands[LEVEL], bands[FALLING + side], bands[RISING - side]
    for i in range(n):
        block[i, 0] += step[i, 0] * level[0] + step[i, 1] * rising[0]
        for j in range(1, n - 1):
            block[i, j] += step[i, j] * level[j] + step[i, j - 1] * falling[j - 1] + step[i, j + 1] * rising[j]
        block[i, n - 1] += step[i, n - 1] * level[n - 1] + step[i, n - 2] * falling[n - 2]


@vector_kernel
def eliminate(bands: Floats, steps: Floats) -> None:
    """Eliminate the columns from each end in turn, to fill `steps`, (2, columns − 1, rows, rows).

    Left of a source, u[c] = u[c + 1] @ steps[0, c]. Right of it, u[c + 1] = u[c] @ steps[1, c].
    """
    gaps, n = len(bands) - 1, bands.shape[2]
    block, spare = np.empty((n, n)), np.empty((4, n))
    for side in range(2):
        for done in range(gaps):
            gap = gaps - 1 - done if side else done
            _own(block, bands[gap + side])
            if done:
                previous = gap + 1 if side else gap - 1
                _add_side(block, steps[side, previous], bands[previous], side)
            _invert(block, spare)
            step, level = steps[side, gap], bands[gap, LEVEL]
            falling, rising = bands[gap, FALLING + side], bands[gap, RISING - side]
            for i in range(n):
                above, below = max(i - 1, 0), min(i + 1, n - 1)
                up, here, under = falling[above] * (i > 0), level[i], rising[i] * (i < n - 1)
                for j in range(n):
                    step[i, j] = -(up * block[above, j] + here * block[i, j] + under * block[below, j])


@vector_kernel
def spread(bands: Floats, steps: Floats, sources: Integers, first: int, surface: Floats, fields: Floats) -> None:
    """The potential of a unit load on top of each of the columns `sources`, which rise.

    It fills `surface`, (columns, sources), from column `first` on; and `fields`, (columns, sources, rows), unless
    that is empty. Nothing is approximated by stopping short of the mesh's ends.
    """
    n, count, last = bands.shape[2], len(sources), first + len(surface) - 1
    block, spare, own = np.empty((n, n)), np.empty((4, n)), np.empty((count, n))
    for s in range(count):
        c = sources[s]
        _own(block, bands[c])
        _add_side(block, steps[0, c - 1], bands[c - 1], 0)
        _add_side(block, steps[1, c], bands[c], 1)
        _invert(block, spare)
        own[s] = block[0]
    now, then = np.empty((count, n)), np.empty((count, n))
    for side in range(2):
        low = high = 0 if side else count  # the sources that have been passed
        for c in range(sources[0], last + 1) if side else range(sources[-1], first - 1, -1):
            if low < high:
                np.dot(now[low:high], steps[side, c - side], then[low:high])
                now, then = then, now
            if side and high < count and sources[high] == c:
                now[high] = own[high]
                high += 1
            elif not side and low > 0 and sources[low - 1] == c:
                low -= 1
                now[low] = own[low]
            for s in range(low, high):
                surface[c - first, s] = now[s, 0]
            if len(fields):
                target, values = fields[c - first, low:high].reshape(-1), now[low:high].reshape(-1)
                for i in range(len(values)):
                    target[i] = values[i] if abs(values[i]) > 1e-15 else 0.0  # products of tiny floats are slow


@vector_kernel
def products(
    fields: Floats,
    width: Floats,
    height: Floats,
    slope: Floats,
    wavenumbers: Floats,
    weights: Floats,
    columns: Integers,
    rows: Integers,
    used: Integers,
    result: Floats,
) -> None:
    """∫ ∇u(AB) · ∇u(MN) over each cell of a strip, summed over wavenumbers: `result`, (cells, readings).

    `fields` is (wavenumbers, columns, sources, rows). The cells lie between the lines `columns` and `rows` of the
    mesh, and are stored column by column. In `used`, a remote electrode is the source after the last.
    """
    count = fields.shape[2]
    for i in range(len(columns) - 1):
        for j in range(len(rows) - 1):
            size = 4 * len(weights) * (columns[i + 1] - columns[i]) * (rows[j + 1] - rows[j])
            # Each element's integral is a sum of four products, so a cell's is a dot product of two of these rows.
            terms = np.zeros((count + 1, -(-size // 32) * 32), np.float32)
            at = 0
            for c in range(columns[i], columns[i + 1]):
                for r in range(rows[j], rows[j + 1]):
                    for k in range(len(weights)):
                        mean, across, down, twist = _energy(width[c], height[r], slope[c], wavenumbers[k])
                        lean = np.float32(slope[c] / across)
                        p, t = np.float32(np.sqrt(weights[k] * mean) / 4), np.float32(np.sqrt(weights[k] * twist))
                        x = np.float32(np.sqrt(weights[k] * across) / 2)
                        d = np.float32(np.sqrt(weights[k] * (down - slope[c] ** 2 / across)) / 2)
                        left, right, top, base = fields[k, c], fields[k, c + 1], np.uint32(r), np.uint32(r + 1)
                        for s in range(count):
                            u0, u1, u2, u3 = left[s, top], left[s, base], right[s, top], right[s, base]
                            terms[s, np.uint32(at)] = p * (u0 + u1 + u2 + u3)
                            terms[s, np.uint32(at + 1)] = t * (u0 - u1 - u2 + u3)
                            terms[s, np.uint32(at + 2)] = x * (u2 + u3 - u0 - u1 + lean * (u1 + u3 - u0 - u2))
                            terms[s, np.uint32(at + 3)] = d * (u1 + u3 - u0 - u2)
                        at += 4
            cell = i * (len(rows) - 1) + j
            for reading in range(len(used)):
                a, b, m, n = used[reading, 0], used[reading, 1], used[reading, 2], used[reading, 3]
                total = np.float32(0)
                for f in range(terms.shape[1]):
                    total += (terms[a, f] - terms[b, f]) * (terms[m, f] - terms[n, f])
                result[cell, reading] = total


# A threaded BLAS would do these two as well, but its threads then spin on the cores that the other kernels need.
@vector_kernel
def times_cells(block: Floats, cells: Floats) -> Floats:
    """cells @ block."""
    result = np.zeros(block.shape[1], np.float32)
    for i in range(len(block)):
        share = cells[i]
        for j in range(len(result)):
            result[j] += share * block[i, j]
    return result


@vector_kernel
def times_readings(block: Floats, readings: Floats) -> Floats:
    """block @ readings."""
    result = np.empty(len(block), np.float32)
    for i in range(len(block)):
        total = np.float32(0)
        for j in range(len(readings)):
            total += block[i, j] * readings[j]
        result[i] = total
    return result
