"""Electrode arrays on uniform ground: sequences of readings, and what each reading senses."""

import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from labkit.core.arrays import Floats, finite, positive
from labkit.core.errors import InputError, listing
from labkit.core.resistivity import ELECTRODES, REMOTE, SIGNS, ErtData, electrode_distances, numbered

# A, B, M and N at level n, in electrode spacings from the leftmost of them.
_PATTERNS = {
    "wenner": lambda n: (0, 3 * n, n, 2 * n),
    "schlumberger": lambda n: (0, 2 * n + 1, n, n + 1),
    "dipole-dipole": lambda n: (1, 0, n + 1, n + 2),
    "pole-dipole": lambda n: (0, REMOTE, n, n + 1),
    "pole-pole": lambda n: (0, REMOTE, n, REMOTE),
}
ARRAYS = tuple(_PATTERNS)
"""How the potentials of A and B (rows) at M and N (columns) add up to a reading."""
_MOST_READINGS = 1_000_000


def sequence(
    array: str,
    electrodes: int,
    spacing: float,
    *,
    levels: int | None = None,
    dipoles: Sequence[int] = (1,),
    spread: int | None = None,
    roll: int | None = None,
    elevation: ArrayLike = 0.0,
) -> ErtData:
    """The readings that an instrument would take along a line, with no values yet.

    Parameters
    ----------
    array
        "wenner", "schlumberger", "dipole-dipole", "pole-dipole" or "pole-pole".
    electrodes, spacing
        How many electrode positions the line has, and the horizontal distance between them, m.
    levels
        The largest n: the distance from a current electrode to the nearest potential one, in dipole lengths (for
        Wenner, in electrode spacings). By default, all that fit.
    dipoles
        The lengths of the shortest dipole to use, in electrode spacings. Longer ones give larger voltages.
    spread, roll
        For a roll-along: how many electrodes are connected at a time, and by how many the cable moves on (by default
        a quarter of the spread). No reading is taken twice.
    elevation
        Of the ground, m: one number, or one for each electrode.
    """
    name = str(array).lower().replace(" ", "-").replace("_", "-")
    if name not in _PATTERNS:
        raise InputError(f"There is no array called {array!r}. Use one of {listing(ARRAYS)}.")
    count = _whole("electrodes", electrodes)
    live = count if spread is None else min(_whole("spread", spread), count)
    step = max(live // 4, 1) if roll is None else _whole("roll", roll)
    deepest = live if levels is None else min(_whole("levels", levels), live)
    if step >= live and live < count:
        raise InputError(f"A roll of {step} leaves a gap after a spread of {live}. Roll by less than the spread.")
    if count * deepest > 3 * _MOST_READINGS:
        raise InputError(f"That is over {_MOST_READINGS:,} readings. Give fewer levels, or a shorter spread.")
    first, rows = np.arange(count), []
    last_live = np.where(first >= count - live, count, first // step * step + live) - 1
    for dipole, n in itertools.product(np.atleast_1d(dipoles).tolist() or [1], range(1, deepest + 1)):
        pattern = np.maximum(np.array(_PATTERNS[name](n)) * _whole("A dipole", dipole), REMOTE)
        rows.append(np.where(pattern == REMOTE, REMOTE, first[first + pattern.max() <= last_live, None] + pattern))
    if not len(used := np.vstack(rows)):
        raise InputError(f"A {name} reading does not fit on {live} electrodes. Use more.")
    z = finite("elevation", elevation)
    if z.shape not in ((), (count,)):
        raise InputError(f"elevation has {z.size} values: give one, or one for each of the {count} electrodes.")
    places = np.column_stack(np.broadcast_arrays(first * positive("spacing", spacing, "m"), 0.0, z))
    return ErtData(places, pd.DataFrame(used, columns=ELECTRODES).drop_duplicates())


def readings(a: ArrayLike, b: ArrayLike, m: ArrayLike, n: ArrayLike) -> ErtData:
    """Readings on level ground from the x of their four electrodes, m. Write `np.inf` for a remote one.

    A Schlumberger sounding is ``readings(-half_ab, half_ab, -half_mn, half_mn)``.
    """
    try:
        x = np.column_stack(np.broadcast_arrays(*np.atleast_1d(a, b, m, n))).astype(float)
    except (TypeError, ValueError):
        raise InputError("a, b, m and n must be numbers, or lists of numbers of one length.") from None
    if np.isnan(x).any():
        raise InputError("An electrode's position is NaN. Write np.inf for a remote electrode.")
    electrodes, used = numbered(np.stack([x, np.zeros_like(x), np.zeros_like(x)], axis=-1))
    return ErtData(electrodes, pd.DataFrame(used, columns=ELECTRODES))


def distances(data: ErtData) -> Floats:
    """`electrode_distances` for each reading."""
    return electrode_distances(data.electrodes, data.table[ELECTRODES].to_numpy())


def has_pole_pole(data: ErtData) -> bool:
    """Whether any reading is one potential against infinity, which senses much further than a difference does."""
    return bool((np.isfinite(distances(data)).sum(axis=(1, 2)) == 1).any())


def median_depth(data: ErtData) -> Floats:
    """For each reading, the depth, m, above which uniform ground gives half of the voltage (Edwards, 1977).

    For one current and one potential electrode r apart, the ground below depth z gives 1/√(r² + 4z²) of the 1/r.
    """
    r = np.maximum(distances(data), 1e-12)

    def below(depth: Floats) -> Floats:
        return np.asarray((SIGNS / np.hypot(r, 2 * depth[:, None, None])).sum(axis=(1, 2)))

    low, high = np.zeros(len(r)), 2 * np.where(np.isfinite(r), r, 0).max(axis=(1, 2))
    whole = below(low)
    for _ in range(30):
        middle = (low + high) / 2
        shallow = below(middle) * whole > whole**2 / 2
        low, high = np.where(shallow, middle, low), np.where(shallow, high, middle)
    return (low + high) / 2


def sensitivity(data: ErtData, x: ArrayLike, depth: ArrayLike, reading: int = 0) -> Floats:
    """What share of one reading comes from each square metre of uniform, level ground, at x and depth, m.

    It is ∂ln ρa / ∂ln ρ per m², for a change that runs on unchanged to both sides of the line, and it sums to 1. The
    current that A and B drive is multiplied by the current that M and N would drive, and added up across the line.
    """
    if not 0 <= reading < len(data):
        raise InputError(f"reading is {reading}: they run from 0 to {len(data) - 1}.")
    along, down = (grid[..., None] for grid in np.broadcast_arrays(finite("x", x), positive("depth", depth, "m")))
    used = data.table[ELECTRODES].to_numpy()[reading]
    nearest = np.min([np.hypot(along - data.electrodes[e, 0], down) for e in used if e != REMOTE], axis=0)
    turns = 0.4 * (np.arange(14) + 0.5)
    y, width = nearest * np.sinh(turns), 0.4 * nearest * np.cosh(turns)

    def flow(pair: Any) -> tuple[Floats, Floats]:
        """The current along the line, and across it over the distance from it."""
        lengthways, sideways = np.zeros_like(y), np.zeros_like(y)
        for sign, electrode in zip((1, -1), pair, strict=True):
            if electrode != REMOTE:
                offset = along - data.electrodes[electrode, 0]
                square = offset**2 + down**2 + y**2
                strength = sign / (2 * np.pi * square * np.sqrt(square))
                lengthways, sideways = lengthways + offset * strength, sideways + strength
        return lengthways, sideways

    (ab_x, ab_r), (mn_x, mn_r) = flow(used[:2]), flow(used[2:])
    product = ab_x * mn_x + (down**2 + y**2) * ab_r * mn_r
    return np.asarray(2 * (product * width).sum(axis=-1) * 2 * np.pi / (SIGNS / distances(data)[reading]).sum())


def _whole(name: str, value: Any) -> int:
    if not isinstance(value, int | np.integer) or value < 1:
        raise InputError(f"{name} is {value!r}: give a whole number, 1 or more.")
    return int(value)
