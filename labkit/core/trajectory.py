"""The path of a well, from its deviation survey."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from labkit.core.arrays import Floats, finite
from labkit.core.errors import InputError


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Trajectory:
    """A hole that follows a circular arc from each station to the next: the method of minimum curvature.

    It starts vertical at the wellhead, unless it has a station there. Below the last station it goes straight on.

    Attributes
    ----------
    measured_depth
        Of each station, m along the hole from the wellhead.
    inclination
        Degrees from straight down.
    azimuth
        The direction in which the hole is heading, degrees clockwise from north.
    """

    measured_depth: Floats
    inclination: Floats
    azimuth: Floats

    def __init__(self, measured_depth: ArrayLike, inclination: ArrayLike, azimuth: ArrayLike) -> None:
        given = {"measured_depth": measured_depth, "inclination": inclination, "azimuth": azimuth}
        columns = [finite(name, values).ravel() for name, values in given.items()]
        if len({len(column) for column in columns}) > 1 or not len(columns[0]):
            raise InputError("Give a measured depth, an inclination and an azimuth for each of one or more stations.")
        rows = np.unique(np.column_stack(columns), axis=0)
        if rows[0, 0] < 0 or rows[-1, 0] == 0:
            raise InputError(f"A measured depth is {rows[0, 0]:g} m. They count down the hole from 0 at the wellhead.")
        if (twice := np.diff(rows[:, 0]) == 0).any():
            raise InputError(f"Two different stations are at {rows[1:, 0][twice][0]:g} m. Remove one.")
        if (wrong := (rows[:, 1] < 0) | (rows[:, 1] > 135)).any():
            raise InputError(
                f"An inclination is {rows[wrong, 1][0]:g}°. It counts from 0 for straight down, and a well stays under "
                "135°. Are the columns swapped, or is this a dip from the horizontal?"
            )
        if rows[0, 0] > 0:
            rows = np.vstack([[0, 0, rows[0, 2]], rows])
        vars(self).update(zip(given, rows.T, strict=True))

    def __repr__(self) -> str:
        return (
            f"Trajectory({len(self.measured_depth)} stations to {self.measured_depth[-1]:g} m, "
            f"up to {self.inclination.max():.1f}° from vertical)"
        )

    @cached_property
    def _stations(self) -> tuple[Floats, Floats]:
        """The direction of the hole at each station, and its position."""
        tilt, heading = np.radians(self.inclination), np.radians(self.azimuth)
        down = np.column_stack([np.sin(tilt) * np.sin(heading), np.sin(tilt) * np.cos(heading), -np.cos(tilt)])
        steps = _chord(down[:-1], down[1:], np.diff(self.measured_depth))
        return down, np.vstack([np.zeros(3), np.cumsum(steps, axis=0)])

    def _follow(self, measured_depth: ArrayLike) -> tuple[Floats, Floats]:
        along, (down, place) = finite("measured_depth", measured_depth), self._stations
        index = np.interp(along, self.measured_depth, np.arange(len(down)))
        above = np.asarray(index).astype(int)
        first, second, share = down[above], down[np.minimum(above + 1, len(down) - 1)], (index - above)[..., None]
        turn = _angle(first, second) / np.pi
        here = ((1 - share) * np.sinc((1 - share) * turn) * first + share * np.sinc(share * turn) * second) / np.sinc(
            turn
        )
        return here, place[above] + _chord(first, here, along - self.measured_depth[above])

    def at(self, measured_depth: ArrayLike) -> Floats:
        """East, north and up from the wellhead, m, along a last axis of three."""
        return self._follow(measured_depth)[1]

    def vertical_depth(self, measured_depth: ArrayLike) -> Floats:
        """True vertical depth below the wellhead, m."""
        return -self.at(measured_depth)[..., 2]

    def frame(self, measured_depth: ArrayLike) -> tuple[Floats, Floats, Floats]:
        """Unit vectors of a tool in the hole: along it downwards, and the tool's "north" and "east" across it.

        Those two are true north and east after the one turn that tips the vertical into the hole. A tool azimuth is
        therefore the hole's azimuth plus the angle from its high side, and an ordinary azimuth where it is vertical.
        """
        down = self._follow(measured_depth)[0]
        mirror = (down + np.array([0, 0, -1])) / (1 - down[..., 2:])
        return down, np.array([0, 1, 0]) - down[..., 1:2] * mirror, np.array([1, 0, 0]) - down[..., :1] * mirror


VERTICAL = Trajectory([1.0], [0.0], [0.0])


def _angle(first: Floats, second: Floats) -> Floats:
    return np.asarray(2 * np.arcsin(np.minimum(np.linalg.norm(second - first, axis=-1, keepdims=True) / 2, 1 - 1e-9)))


def _chord(first: Floats, second: Floats, length: Floats) -> Floats:
    """From end to end of an arc with these directions at its ends."""
    half = _angle(first, second) / 2
    return np.asarray(length)[..., None] * (first + second) / 2 * np.sinc(half / np.pi) / np.cos(half)
