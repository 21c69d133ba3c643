"""Lakes, towns and fields that a crew may not enter."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from labkit.core.arrays import Floats, Mask, finite, positive
from labkit.core.errors import InputError, listing
from labkit.core.survey import Survey, pairs, require_survey

_ACTIONS = {"sources": ("skip", "move", "keep", "infill"), "receivers": ("skip", "move", "keep", "thin")}


def lake(x: float, y: float, width: float, height: float | None = None) -> Floats:
    """The outline of an oval with its centre at (x, y), all in m."""
    turn = np.linspace(0, 2 * np.pi, 73)
    radii = positive("The lake's size", [width, width if height is None else height], "m") / 2
    return np.asarray(finite("The lake's centre", [x, y]) + radii * np.c_[np.cos(turn), np.sin(turn)])


def avoid(
    survey: Survey, outlines: Sequence[ArrayLike], sources: str = "skip", receivers: str = "skip", factor: int = 3
) -> Survey:
    """The survey with its stations inside these outlines, each rows of (x, y) in m, dealt with.

    Stations may be left out ("skip"), put on the nearest shore ("move") or left alone ("keep"). For "thin", one
    receiver in `factor` stays. For "infill", each shot becomes `factor` of them, spread along its line. A moved or
    added shot keeps the patch that was planned for it.
    """
    require_survey(survey)
    for end, action in (("sources", sources), ("receivers", receivers)):
        if action not in _ACTIONS[end]:
            raise InputError(f"{end} is {action!r}. Choose from {listing(_ACTIONS[end])}.")
    shapes, every = [finite("An outline", each) for each in outlines], int(np.ceil(positive("factor", factor)))
    if any(shape.ndim != 2 or shape.shape[1] != 2 or len(shape) < 3 for shape in shapes):
        raise InputError("Give a list of outlines, each with three or more rows of (x, y). One lake is [lake].")
    shots, geophones = (_inside(places, shapes) for places in survey.places)
    if sources == "move":
        survey = replace(survey, sources=_ashore(survey.sources, shots, shapes))
    if receivers == "move":
        survey = replace(survey, receivers=_ashore(survey.receivers, geophones, shapes))
    between = survey.receivers.groupby("line").cumcount().to_numpy() % every > 0
    lost = geophones & ((receivers == "skip") | ((receivers == "thin") & between))
    survey = survey.select(~(shots & (sources == "skip")), ~lost)
    return _infilled(survey, shots, every) if sources == "infill" else survey


def _inside(places: Floats, shapes: Sequence[Floats]) -> Mask:
    """A point is inside an outline if a line east from it crosses an odd number of its sides."""
    found = np.zeros(len(places), bool)
    for shape in shapes:
        near = np.flatnonzero(((places >= shape.min(axis=0)) & (places <= shape.max(axis=0))).all(axis=1))
        (x, y), odd = places[near].T, np.zeros(len(near), bool)
        for (x1, y1), (x2, y2) in zip(shape, np.roll(shape, 1, axis=0), strict=True):
            if y1 != y2:
                odd ^= ((y1 > y) != (y2 > y)) & (x < x1 + (y - y1) * (x2 - x1) / (y2 - y1))
        found[near] |= odd
    return found


def _ashore(stations: pd.DataFrame, wet: Mask, shapes: Sequence[Floats]) -> pd.DataFrame:
    if not wet.any():
        return stations
    corners = np.concatenate([np.linspace(shape, np.roll(shape, 1, axis=0), 40).reshape(-1, 2) for shape in shapes])
    shore = (corners[:, None] + np.array([[1, 0], [-1, 0], [0, 1], [0, -1]])).reshape(-1, 2)
    shore = shore[~_inside(shore, shapes)]  # where lakes overlap, one's edge is under the other
    moved = stations.copy()
    moved.loc[wet, ["x", "y"]] = shore[KDTree(shore).query(stations.loc[wet, ["x", "y"]])[1]]
    moved.loc[wet, "z"] = np.nan
    return moved


def _infilled(survey: Survey, wet: Mask, factor: int) -> Survey:
    table, columns = survey.sources, ["x", "y", "station"]
    lines = table.groupby("line")[columns]
    step = lines.diff().fillna(-lines.diff(-1)).fillna(0).to_numpy()
    copies = np.where(wet, factor, 1)
    parent, place = pairs(np.c_[np.arange(len(table)), 0 * copies, copies])
    shots = table.iloc[parent].copy()
    shots[columns] = shots[columns] + step[parent] * ((place - (copies[parent] - 1) / 2) / factor)[:, None]
    ends = np.r_[0, np.cumsum(copies)]
    run, shot = pairs(np.c_[np.arange(len(survey.runs)), ends[survey.runs[:, 0]], ends[survey.runs[:, 0] + 1]])
    return replace(survey, sources=shots, runs=np.c_[shot, survey.runs[run, 1:]])
