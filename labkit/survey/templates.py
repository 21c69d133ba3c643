"""Laying a design out on the map, with a patch of receivers that rolls along with the shot."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from labkit.core.arrays import Floats, Integers, positive
from labkit.core.errors import InputError, listing
from labkit.core.survey import Survey
from labkit.survey.binning import refuse_size
from labkit.survey.design import Design

TEMPLATES = ("orthogonal", "slanted", "swath", "brick", "button", "zigzag", "fractionation", "marine")
_MOST_RUNS = 40_000_000
_SLACK = 1e-6


def layout(design: Design, size: ArrayLike, template: str = "orthogonal", *, roll: bool = True) -> Survey:
    """The stations of a rectangle whose south-west corner is at (0, 0). Shots stand half a station off the receivers.

    Parameters
    ----------
    design
        The intervals and the patch.
    size
        Metres east and north, or one number for a square.
    template
        "orthogonal": shot lines run north. "slanted": they run north-east. "zigzag": they turn at each receiver line.
        "brick": every other strip's shots are moved half a line interval. "swath": orthogonal, but the patch moves
        north by half its width at a time. "button": receivers are packed into a chequerboard of blocks.
        "fractionation": every other line is moved half a station, which divides each bin into four. "marine": the
        receiver lines are streamers behind a ship that sails east.
    roll
        Without it, every receiver records every shot. Otherwise the patch is cut short at the survey's edges.
    """
    if template not in TEMPLATES:
        raise InputError(f"There is no template {template!r}. Choose from {listing(TEMPLATES)}.")
    if not isinstance(design, Design) or positive("size", size, "m").size > 2:
        raise InputError("Give a lk.survey.Design, and the size as (east, north) in m.")
    width, height = np.resize(np.asarray(size, float), 2)
    apart = design.receiver_line_interval / (2 if template == "button" else 1)
    lines, channels = height // apart + 1, width // design.receiver_interval + 1
    shots = width * height * design.shot_density
    live_lines = min(lines, design.lines) if roll else lines
    traces = shots * live_lines * (min(channels, design.channels) if roll else channels)
    refuse_size(traces, "about ", max(shots * live_lines * roll, shots, lines * channels) > _MOST_RUNS)
    receivers = _receivers(design, template, int(lines), int(channels), apart)
    sources = _shots(design, template, width, height)
    if sources.empty:
        raise InputError(f"No shot fits in {width:g} by {height:g} m. Give the size in metres.")
    east, north = design.bin_size
    natural = {"marine": (east, apart / 2), "fractionation": (east / 2, north / 2)}.get(template, (east, north))
    return Survey(sources, receivers, _patches(design, template, sources, receivers, apart) if roll else None, natural)


def _receivers(design: Design, template: str, lines: int, channels: int, apart: float) -> pd.DataFrame:
    line, station = np.divmod(np.arange(lines * channels), channels)
    x = design.receiver_interval * (station + (template == "fractionation") * (line % 2) / 2)
    table = pd.DataFrame({"line": line + 1, "station": station + 1, "x": x, "y": line * apart})
    if template == "button":
        block = (x - design.receiver_interval / 2) // design.source_line_interval + line // 4
        return table[block % 2 == 0]
    return table


def _shots(design: Design, template: str, width: float, height: float) -> pd.DataFrame:
    ri, si = design.receiver_interval, design.source_interval
    rl, sl = design.receiver_line_interval, design.source_line_interval
    if template == "marine":
        line, station = np.mgrid[: int(2 * height / (rl * design.lines)) + 1, : int(width / si) + 1]
        x, y = ri / 2 + si * station, rl * ((design.lines - 1) % 2 + line * design.lines) / 2
    else:
        before = int({"slanted": height, "zigzag": rl, "brick": sl}.get(template, -1) // sl) + 1
        line, station = np.mgrid[-before : int(width / sl) + 1, : int(height / si) + 1]
        north = si * station
        moves: dict[str, Floats] = {
            "slanted": north,
            "zigzag": rl - np.abs(north % (2 * rl) - rl),
            "brick": (north + si / 2) // rl % 2 * ri * round(sl / (2 * ri)),
        }
        x = ri / 2 + sl * line + moves.get(template, 0)
        y = north + si / 2 * (1 + (template == "fractionation") * (line % 2))
    table = pd.DataFrame({"line": (line - line.min() + 1).ravel(), "station": station.ravel() + 1})
    return table.assign(x=x.ravel(), y=y.ravel())[((x >= 0) & (x <= width) & (y <= height)).ravel()]


def _patches(design: Design, template: str, sources: pd.DataFrame, receivers: pd.DataFrame, apart: float) -> Integers:
    """One run for each shot and each of its receiver lines."""
    lines, length = round(design.lines * design.receiver_line_interval / apart), design.patch[0]
    first = np.floor(sources["y"].to_numpy() / apart + _SLACK + 1 - lines / 2).astype(int)
    if template == "swath":
        step = max(lines // 2, 1)
        first = (first + step // 2) // step * step
    west, column = np.unique(sources["x"] - (length if template == "marine" else length / 2), return_inverse=True)
    line, x = receivers["line"].to_numpy() - 1, receivers["x"].to_numpy()
    # With the lines laid end to end, one search finds where every patch begins and ends on every line.
    span = x.max() + 4 * length + np.abs(west).max()
    rows = np.arange(-1, line.max() + 2)[:, None, None] * span
    ends = np.searchsorted(line * span + x, rows + west[:, None] + [0, length] - 1e-3).astype(np.int32)
    lines, first = min(lines, line.max() + 1), (first, first + lines)
    used = np.maximum(first[0], 0)[:, None] + np.arange(lines)
    used = np.where(used < first[1][:, None], np.minimum(used + 1, len(rows) - 1), 0)
    runs = np.empty((*used.shape, 3), np.int32)
    runs[..., 0], runs[..., 1:] = np.arange(len(sources))[:, None], ends[used, column[:, None]]
    return runs
