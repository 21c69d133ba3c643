"""Taking out what the hole and the tool put into a log, and seeing it as a long wave would."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from labkit.core.arrays import Floats, Mask, finite, numbers, positive, single, spacing
from labkit.core.errors import counted
from labkit.core.welllog import WellLog


def rolling(depth: ArrayLike, values: ArrayLike, length: float) -> "pd.api.typing.Rolling":
    """A window of about `length` m, centred on each row. Its statistics pass over NaN."""
    rows = round(single("The window", length, "m") / spacing(depth)) | 1
    return pd.Series(numbers("values", values)).rolling(max(rows, 3), center=True, min_periods=1)


def washouts(well: WellLog, excess: float = 0.2) -> Mask:
    """Where the caliper is over the bit size by more than this share.

    Without a bit size, the hole's usual size nearby.
    """
    caliper = well.curve("caliper")
    gauge = (
        well.curve("bit_size") if well.has("bit_size") else rolling(well.depth, caliper, 100).quantile(0.25).to_numpy()
    )
    wide = caliper > gauge * (1 + positive("excess", excess))
    return np.asarray(rolling(well.depth, wide, 0.7).max() > 0)  # a tool's pad is that long


def spikes(depth: ArrayLike, values: ArrayLike, length: float = 1.5, limit: float = 0.2) -> Mask:
    """Where a curve is off its running median over `length` m by more than a `limit` share of it.

    A bed under half that length is taken for a spike.
    """
    usual = rolling(depth, values, length).median().to_numpy()
    return np.asarray(np.abs(numbers("values", values) - usual) > positive("limit", limit) * np.abs(usual))


def fill_gaps(depth: ArrayLike, values: ArrayLike, longest: float = np.inf) -> Floats:
    """With straight lines across the NaNs between known values up to `longest` m apart. The ends stay NaN."""
    along, curve = finite("depth", depth), numbers("values", values)
    known = along[np.isfinite(curve)]
    if not known.size:
        return curve
    after = np.searchsorted(known, along).clip(max=len(known) - 1)
    short = np.isnan(curve) & (known[after] - known[np.maximum(after - 1, 0)] <= longest)
    return np.where(short, np.interp(along, known, curve[np.isfinite(curve)], np.nan, np.nan), curve)


def edit(well: WellLog, *, excess: float = 0.2, longest: float = 3.0) -> WellLog:
    """The usual clean-up, with a note for each step. The curves that were read are kept.

    Density and neutron are blanked in `washouts`, since those tools are pressed against the wall. Sonic and density
    lose their `spikes`. Then gaps of up to `longest` m are filled.
    """
    bad_hole = washouts(well, excess) if well.has("caliper") else np.zeros(len(well), bool)
    for meaning in ("density", "neutron", "sonic", "shear_sonic"):
        if well.has(meaning):
            values = well.curve(meaning)
            washed = bad_hole & np.isfinite(values) & ("sonic" not in meaning)
            spiky = spikes(well.depth, values, max(1.5, 5 * spacing(well.depth))) & ~washed & (meaning != "neutron")
            blanked = np.where(washed | spiky, np.nan, values)
            filled = fill_gaps(well.depth, blanked, longest)
            note = f"{meaning}: blanked {counted(washed.sum(), 'value')} in washouts, {spiky.sum()} in spikes; filled "
            well = well.with_curve(meaning, filled, note + f"{(np.isnan(blanked) & np.isfinite(filled)).sum()}.")
    return well


def block(depth: ArrayLike, values: ArrayLike, boundaries: ArrayLike) -> Floats:
    """Each bed between these `boundaries`, m, at its mean. Block slowness, not velocity, to keep the travel time."""
    bed = np.searchsorted(np.sort(finite("boundaries", boundaries)), finite("depth", depth))
    return np.asarray(pd.Series(numbers("values", values)).groupby(bed).transform("mean"))


def backus(depth: ArrayLike, velocity: ArrayLike, density: ArrayLike, length: float) -> tuple[Floats, Floats]:
    """The velocity, P or S, and density that a vertical wave much longer than `length` m would feel (Backus, 1962).

    Density is averaged as it is, and the modulus ρv² by its reciprocal, so thin beds are slower than their mean.
    """
    softness = 1 / (numbers("density", density) * numbers("velocity", velocity) ** 2)
    mass, soft = (
        rolling(depth, each + 0 * softness, length).mean().to_numpy() + 0 * softness
        for each in (np.asarray(density), softness)
    )
    return 1 / np.sqrt(mass * soft), mass
