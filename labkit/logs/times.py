"""From depth to time, by the sonic log and by checkshots."""

import numpy as np
import pandas as pd
from scipy.integrate import cumulative_trapezoid

from labkit.core.arrays import Floats, finite, single, spacing
from labkit.core.checkshots import Checkshots
from labkit.core.errors import InputError, warn
from labkit.core.trajectory import Trajectory
from labkit.core.welllog import WellLog
from labkit.logs.editing import fill_gaps


def sonic_time(well: WellLog, path: Trajectory | None = None, meaning: str = "sonic") -> Floats:
    """The one-way vertical time, s, from the top of the sonic log: ∫ slowness dz.

    Gaps are bridged; the ends are NaN.
    """
    slowness, time = fill_gaps(well.depth, well.curve(meaning)), np.full(len(well), np.nan)
    logged = np.isfinite(slowness)
    if logged.sum() < 2:
        raise InputError(f"The {meaning} log has under two usable values.")
    vertical = well.depth if path is None else path.vertical_depth(well.depth)
    time[logged] = cumulative_trapezoid(slowness[logged], vertical[logged], initial=0)
    return time


def integrate(well: WellLog, start: float, path: Trajectory | None = None) -> WellLog:
    """With a "two_way_time" curve from the sonic alone. `start` is the two-way time, s, at the top of that log."""
    if not -1 < finite("start", start) < 15:
        raise InputError(f"start is {start:g}: give the two-way time in seconds.")
    return well.with_curve(
        "two_way_time", start + 2 * sonic_time(well, path), "Times are from the sonic, uncalibrated."
    )


def drift(well: WellLog, checkshots: Checkshots, path: Trajectory | None = None) -> pd.DataFrame:
    """At each checkshot within the sonic log: `depth`, m, its vertical `time`, and the `drift`, s, from the first.

    Drift is the checkshot's time less the sonic's, both one-way. A checkshot is placed by its `measured_depth`, if it
    has one; otherwise its depth must count from the log's own zero.
    """
    table, sonic = checkshots.table, sonic_time(well, path)
    depth = table["measured_depth" if "measured_depth" in table else "depth"].to_numpy()
    if path is not None and "measured_depth" not in table:
        depth = np.interp(depth, path.vertical_depth(well.depth), well.depth, np.nan, np.nan)
    logged = np.isfinite(sonic)
    late = checkshots.vertical_times - np.interp(depth, well.depth[logged], sonic[logged], np.nan, np.nan)
    rows = pd.DataFrame({"depth": depth, "time": checkshots.vertical_times, "drift": late}).dropna()
    if rows.empty:
        raise InputError(
            f"No checkshot lies within the sonic log, which runs from {well.depth[logged][0]:g} to "
            f"{well.depth[logged][-1]:g} m."
        )
    rows = rows.groupby("depth", as_index=False).median()
    return rows.assign(drift=rows["drift"] - rows["drift"][0])


def calibrate(
    well: WellLog, checkshots: Checkshots, path: Trajectory | None = None, *, length: float | None = None
) -> WellLog:
    """With "two_way_time" from the checkshots' datum, and a "sonic" that agrees with it.

    The `drift` is smoothed over `length` m, by default 1.5 checkshot spacings, but from 1/40 to 1/10 of their span,
    and added to the sonic's times. Its slope is added to the slowness. A smooth drift adds no false reflections.
    """
    rows, sonic = drift(well, checkshots, path), sonic_time(well, path)
    depth, late = rows["depth"].to_numpy(), rows["drift"].to_numpy()
    usual = max(min(1.5 * spacing(depth), np.ptp(depth) / 10), np.ptp(depth) / 40, 1e-3)
    width = usual if length is None else single("length", length, "m")
    knots = depth[np.unique(np.linspace(0, len(depth) - 1, 400).round().astype(int))]
    apart = depth - knots[:, None]
    weight = np.exp(-2 * (apart / width) ** 2)
    s0, s1, s2, t0, t1 = ((weight * term).sum(axis=1) for term in (1, apart, apart**2, late, apart * late))
    s2 = s2 + 1e-6 * width**2
    smooth = np.interp(well.depth, knots, (s2 * t0 - s1 * t1) / (s0 * s2 - s1**2))  # a weighted line at each knot
    top = rows["time"][0] - np.interp(depth[0], well.depth[np.isfinite(sonic)], sonic[np.isfinite(sonic)])
    slope = np.gradient(smooth) / np.maximum(np.gradient(well.depth), 1e-9) if len(well) > 1 else 0
    if len(depth) > 1 and abs(late[-1]) > 0.2 * np.ptp(rows["time"]):
        warn(
            "The sonic and the checkshots differ by over 20 %. Check their units, their depths' zero, and one-way "
            "against two-way."
        )
    time = np.fmax.accumulate(top + sonic + smooth) + 0 * sonic
    well = well.with_curve("sonic", well.curve("sonic") + slope, f"The sonic was calibrated at {len(depth)} depths.")
    return well.with_curve("two_way_time", 2 * time)
