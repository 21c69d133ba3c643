"""An answer, and its marks out of 100."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from labkit.capstone.earth import GAS, GRAVEL, LENGTH, Site
from labkit.core.arrays import Floats, finite, numbers, rms
from labkit.core.errors import InputError

X = np.arange(0, LENGTH + 1, 5.0)
"""Where a profile is scored, m."""


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Answer:
    """A bedrock profile with its standard errors, and where a well should draw its water. All are in m.

    Depths are below the ground. Points whose depth is NaN are left out; between the rest the profile is straight, and
    beyond them level.
    """

    x: Floats
    depth: Floats
    error: Floats
    well_x: float
    well_depth: float

    def __init__(self, x: ArrayLike, depth: ArrayLike, error: ArrayLike, well_x: float, well_depth: float) -> None:
        given = np.atleast_1d(finite("x", x), numbers("depth", depth), numbers("error", error))
        if any(each.ndim > 1 or each.size not in (1, given[0].size) for each in given):
            raise InputError("Give a list of x, and one depth and one error for each (or one for all).")
        rows = np.array(np.broadcast_arrays(*given))[:, np.argsort(given[0], kind="stable")]
        places, depths, errors = rows[:, ~np.isnan(rows[1])]
        if not places.size or not ((depths >= 0) & (depths < 200)).all() or not 0 <= np.median(places) <= LENGTH:
            raise InputError(f"Give depths below the ground, from 0 to 200 m, at x from 0 to {LENGTH:g} m.")
        if not ((errors > 0) & np.isfinite(errors)).all():
            raise InputError("Every error must be a number above zero: no depth is known exactly.")
        well = finite("The well", [well_x, well_depth])
        if well.shape != (2,) or not (0 <= well[0] <= LENGTH and 0 < well[1] <= 200):
            raise InputError(
                f"The well needs an x from 0 to {LENGTH:g} m, and a depth below the ground of up to 200 m."
            )
        vars(self).update(x=places, depth=depths, error=errors, well_x=float(well[0]), well_depth=float(well[1]))

    def __repr__(self) -> str:
        return f"Answer({len(self.x)} depths; a well at {self.well_x:.0f} m, {self.well_depth:.0f} m deep)"

    @property
    def profile(self) -> tuple[Floats, Floats]:
        """Its depths and errors at `X`."""
        return np.interp(X, self.x, self.depth), np.interp(X, self.x, self.error)


@dataclass(frozen=True, eq=False, repr=False)
class Score:
    """An answer beside the truth. Its marks are `accuracy`, `honesty` and `water`, and their `total`."""

    answer: Answer
    site: Site

    def __repr__(self) -> str:
        return (
            f"Accuracy    {self.accuracy:3.0f} of 35: the profile is out by {self.rms:.1f} m RMS.\n"
            f"Error bars  {self.honesty:3.0f} of 25: the misses are {self.misfit:.1f} times the stated errors.\n"
            f"Water       {self.water:3.0f} of 40: the well ends in {self.struck}.\n"
            f"Total       {self.total:3.0f} of 100"
        )

    @property
    def rms(self) -> float:
        """The profile's error, m."""
        return rms(self.answer.profile[0] - self.site.bedrock(X))

    @property
    def misfit(self) -> float:
        """The RMS of each miss over its stated error. Honest errors give 1."""
        depth, error = self.answer.profile
        return rms((depth - self.site.bedrock(X)) / error)

    @property
    def struck(self) -> str:
        """The rock at the bottom of the well, or "gas" if it met any on the way."""
        top, base = self.site.bases(self.answer.well_x)[GAS - 1 : GAS + 1]
        if base > top and self.answer.well_depth > top:
            return "gas"
        return self.site.rocks[int(self.site.rock_at(self.answer.well_x, self.answer.well_depth))].name

    @property
    def accuracy(self) -> float:
        """35 for no error, falling to 0 at 10 m RMS, which is about what a level guess earns."""
        return 35 * max(1 - self.rms / 10, 0)

    @property
    def honesty(self) -> float:
        """25 if `misfit` is from 0.8 to 1.25, and less in proportion for errors that are too small or too large."""
        return 25 * min(1, self.misfit / 0.8, 1.25 / max(self.misfit, 1e-9)) if self.rms > 0.01 else 25.0

    @property
    def water(self) -> float:
        """20 for ending in the gravel, and up to 20 more as it nears its greatest thickness."""
        here, most = (np.diff(self.site.bases(x), axis=0)[GRAVEL - 1] for x in (self.answer.well_x, self.site.channel))
        return float(20 + 20 * here / most) if self.struck == "gravel" else 0.0

    @property
    def total(self) -> float:
        """Out of 100."""
        return self.accuracy + self.honesty + self.water
