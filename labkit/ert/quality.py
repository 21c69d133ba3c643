"""Quality control of resistivity readings. Swapping the current and the potential pair must not change a resistance."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.optimize import nnls

from labkit.core.arrays import Floats, numbers, positive, robust_spread
from labkit.core.errors import InputError, counted
from labkit.core.resistivity import ELECTRODES, ErtData

_FEWEST_PAIRS = 10


@dataclass(frozen=True, repr=False)
class ErrorModel:
    """The standard error of one reading: `absolute`, Ω, plus `relative` times its resistance."""

    absolute: float
    relative: float

    def __repr__(self) -> str:
        return f"ErrorModel({self.absolute:.2g} Ω + {self.relative:.2%})"

    def fractions(self, resistance: ArrayLike) -> Floats:
        """The error of each resistance, Ω, as a fraction of it."""
        return self.relative + self.absolute / np.maximum(np.abs(numbers("resistance", resistance)), 1e-30)


@dataclass(frozen=True, eq=False, repr=False)
class Reciprocals:
    """Readings that were made both ways round.

    Attributes
    ----------
    table
        One row per pair: a, b, m, n; the normal and the reciprocal resistance, Ω, both for that order of the
        electrodes; and error, their difference over the mean of their sizes. Repeats are averaged first.
    """

    table: pd.DataFrame

    def __len__(self) -> int:
        return len(self.table)

    def __repr__(self) -> str:
        median = f", median error {self.table['error'].median():.2%}" if len(self) else ""
        return f"Reciprocals({counted(len(self), 'pair')}{median})"

    def error_model(self) -> ErrorModel:
        """The line that best fits the pairs' differences against their resistances, leaving out wild pairs.

        It measures how well readings repeat. A 2D model also misses what is off the line, so expect to need more.
        """
        if len(self) < _FEWEST_PAIRS:
            raise InputError(f"An error model needs {_FEWEST_PAIRS} reciprocal pairs, and there are {len(self)}.")
        normal, reciprocal = self.table[["normal", "reciprocal"]].to_numpy().T
        size, difference = (np.abs(normal) + np.abs(reciprocal)) / 2, (normal - reciprocal) / np.sqrt(2)
        terms, miss = np.column_stack([np.ones(len(size)), size]), np.abs(difference)
        fit = robust_spread(miss / np.maximum(size, 1e-30)) * np.array([np.median(size), 1])
        for _ in range(20):  # the mean size of a Gaussian error is √(2/π) of its standard deviation
            sigma = terms @ fit + 1e-12 * np.median(size) + 1e-30
            tame = miss <= 4 * sigma
            fit = nnls((terms / sigma[:, None])[tame], np.sqrt(np.pi / 2) * (miss / sigma)[tame])[0]
        return ErrorModel(float(fit[0]), float(fit[1]))


def reciprocals(data: ErtData, other: ErtData | None = None) -> Reciprocals:
    """Pair each reading with its reciprocal, in `data` itself or in `other`, a second run on the same electrodes.

    If the second run was made with the cable turned round, pass ``other.cable_reversed()``.
    """
    table = data.table
    if other is not None:
        if other.electrodes.shape != data.electrodes.shape or not np.allclose(other.electrodes, data.electrodes):
            raise InputError("The two runs have different electrodes. Read both with the same elevations.")
        table = pd.concat([table, other.table])
    ways = _in_order(table).groupby([*ELECTRODES, "swapped"])["resistance"].mean().unstack()
    pairs = ways.reindex(columns=[False, True]).set_axis(["normal", "reciprocal"], axis=1).dropna().reset_index()
    size = (pairs["normal"].abs() + pairs["reciprocal"].abs()) / 2
    return Reciprocals(pairs.assign(error=((pairs["normal"] - pairs["reciprocal"]).abs() / size).fillna(0.0)))


def clean(
    data: ErtData,
    *,
    reciprocal_error: float = 0.1,
    deviation: float = 0.1,
    largest_factor: float | None = None,
    electrodes: ArrayLike = (),
    other: ErtData | None = None,
) -> ErtData:
    """The readings that pass every filter. What each filter removed is added to the notes.

    An apparent resistivity that is not positive is always removed. A negative factor is no fault.

    Parameters
    ----------
    data
        The readings.
    reciprocal_error, deviation
        The largest reciprocal error, and the largest deviation within the instrument's stack, as fractions.
    largest_factor
        The largest size of geometric factor, m: a large one means a small voltage.
    electrodes
        Rows of `data.electrodes`, from 0, whose readings are all to go.
    other
        A run of reciprocal readings, as for `reciprocals`.
    """
    if positive("reciprocal_error and deviation", [reciprocal_error, deviation]).max() > 2:
        raise InputError("reciprocal_error and deviation are fractions: 0.05 is 5 %.")
    if not np.isin(electrodes, np.arange(len(data.electrodes))).all():
        raise InputError(f"electrodes must lie from 0 to {len(data.electrodes) - 1}.")
    table = data.table
    errors = _in_order(table).merge(reciprocals(data, other).table, on=ELECTRODES, how="left")["error"]
    faults = {
        "no geometric factor": table["factor"].isna(),
        "an apparent resistivity that is not positive": ~(table["rhoa"] > 0),
        "an electrode that was named": table[ELECTRODES].isin(np.ravel(electrodes)).any(axis=1),
        f"a reciprocal error over {reciprocal_error * 100:g} %": errors > reciprocal_error,
        f"a stacking deviation over {deviation * 100:g} %": table.reindex(columns=["deviation"])["deviation"]
        > deviation,
        f"a factor over {largest_factor} m": table["factor"].abs() > (largest_factor or np.inf),
    }
    keep, notes = np.ones(len(data), bool), []
    for fault, found in faults.items():
        if removed := int((keep & found.to_numpy()).sum()):
            notes.append(f"Removed {counted(removed, 'reading')} with {fault}.")
        keep &= ~found.to_numpy()
    if not keep.any():
        raise InputError(f"No reading is left. {' '.join(notes)} Loosen the filters.")
    return replace(data.select(keep), notes=(*data.notes, *(notes or ["Every reading passed the filters."])))


def _in_order(table: pd.DataFrame) -> pd.DataFrame:
    """Each reading with a < b, m < n and the lower pair first, its sign to match, and whether the pairs swapped."""
    used = table[ELECTRODES].to_numpy().reshape(-1, 2, 2)
    sign = np.where(used[:, :, 0] < used[:, :, 1], 1, -1).prod(axis=1)
    used = np.sort(used, axis=2)
    swapped = used[:, 0] @ [used.max() + 2, 1] > used[:, 1] @ [used.max() + 2, 1]
    ordered = pd.DataFrame(np.where(swapped[:, None, None], used[:, ::-1], used).reshape(-1, 4), columns=ELECTRODES)
    return ordered.assign(swapped=swapped, resistance=sign * table["resistance"].to_numpy())
