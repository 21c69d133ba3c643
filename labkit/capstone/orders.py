"""What a student can order, what it costs in field hours, and what is refused. Lengths are in m."""

from dataclasses import dataclass, fields
from typing import Any, ClassVar

import numpy as np

from labkit import ert
from labkit.capstone.earth import LENGTH
from labkit.core.arrays import Floats, finite
from labkit.core.errors import InputError, listing
from labkit.core.resistivity import ErtData

BUDGET = 36.0
"""Field hours."""


@dataclass(frozen=True)
class Order:
    """What the four kinds share. `hours` is the cost, and `stations` the x of each geophone, electrode or hole."""

    limits: ClassVar[dict[str, Any]] = {}

    def __post_init__(self) -> None:
        for name, kind in ((each.name, each.type) for each in fields(self)):
            value, allowed = getattr(self, name), self.limits.get(name, (0, LENGTH))
            if isinstance(allowed, list):
                matches = [each for each in allowed if str(each).lower() == str(value).lower()]
                if not matches:
                    raise InputError(f"{name} is {value!r}. Choose from {listing(allowed)}.")
                vars(self)[name] = matches[0]
                continue
            number = finite(name, value)
            if number.ndim or not allowed[0] <= number <= allowed[1] or (kind is int and number % 1):
                whole = "a whole number " * (kind is int)
                raise InputError(f"{name} is {value}, but must be {whole}from {allowed[0]:g} to {allowed[1]:g}.")
            vars(self)[name] = int(number) if kind is int else float(number)
        if self.stations[-1] > LENGTH + 1e-6:
            raise InputError(
                f"That would end at {self.stations[-1]:g} m, off the site, which runs from 0 to {LENGTH:g} m. Start "
                "farther west, or make it shorter."
            )

    @property
    def stations(self) -> Floats:
        """x, m."""
        raise NotImplementedError

    @property
    def shots(self) -> Floats:
        """x, m."""
        return np.array([])

    @property
    def hours(self) -> float:
        """The cost, to a tenth of an hour."""
        return round(self._minutes / 60, 1)

    @property
    def reach(self) -> float:
        """Roughly how deep it sees, m."""
        raise NotImplementedError

    @property
    def _minutes(self) -> float:
        raise NotImplementedError


@dataclass(frozen=True)
class Refraction(Order):
    """A hammer spread of 24 or 48 `channels`, with shots spaced evenly from end to end. `wave` is "P" or "SH".

    Half an hour, 2 minutes a geophone, and 8 minutes for each P shot or 15 for each SH one. The longer the spread, the
    noisier its far traces.
    """

    start: float
    spacing: float
    wave: str = "P"
    channels: int = 48
    shot_count: int = 7
    limits: ClassVar = {"spacing": (0.5, 10), "wave": ["P", "SH"], "channels": [24, 48], "shot_count": (2, 25)}

    @property
    def stations(self) -> Floats:
        return self.start + self.spacing * np.arange(self.channels)

    @property
    def shots(self) -> Floats:
        # Each stands between two geophones.
        return self.start + self.spacing * (np.linspace(0, self.channels - 2, self.shot_count).round() + 0.5)

    @property
    def reach(self) -> float:
        return float(np.ptp(self.stations)) / (6 if self.wave == "P" else 4)

    @property
    def _minutes(self) -> float:
        return 30 + 2 * self.channels + (8 if self.wave == "P" else 15) * self.shot_count


@dataclass(frozen=True)
class Resistivity(Order):
    """An ERT line. Half an hour, 2.5 minutes an electrode, and 8 s a reading."""

    start: float
    spacing: float
    electrodes: int = 48
    array: str = "wenner"
    limits: ClassVar = {"spacing": (1, 20), "electrodes": (12, 96), "array": ["wenner", "dipole-dipole"]}

    @property
    def stations(self) -> Floats:
        return self.start + self.spacing * np.arange(self.electrodes)

    @property
    def sequence(self) -> ErtData:
        """Its readings, as the instrument plans them."""
        options: dict[str, Any] = {"levels": 12} if self.array == "wenner" else {"levels": 6, "dipoles": (1, 2, 3)}
        return ert.sequence(self.array, self.electrodes, self.spacing, **options)

    @property
    def reach(self) -> float:
        return float(ert.median_depth(self.sequence).max())

    @property
    def _minutes(self) -> float:
        return 30 + 2.5 * self.electrodes + len(self.sequence) * 8 / 60


@dataclass(frozen=True)
class Reflection(Order):
    """A line with a small vibrator at every third geophone, and 36 live on each side of it.

    An hour, 2 minutes a geophone, and 4 minutes a shot. The crew's first-break picks come with it.
    """

    start: float
    length: float
    spacing: float = 2.0
    limits: ClassVar = {"length": (60, 300), "spacing": (1, 4)}

    @property
    def stations(self) -> Floats:
        return self.start + self.spacing * np.arange(self.length // self.spacing + 1)

    @property
    def shots(self) -> Floats:
        return self.stations[:-1:3] + self.spacing / 2

    @property
    def reach(self) -> float:
        return 130.0

    @property
    def _minutes(self) -> float:
        return 60 + 2 * len(self.stations) + 4 * len(self.shots)


@dataclass(frozen=True)
class Borehole(Order):
    """A hole with gamma, resistivity, density and sonic logs. 3 hours, 10 minutes a metre, and 2 hours for a VSP."""

    x: float
    depth: float
    vsp: bool = False
    limits: ClassVar = {"depth": (10, 100), "vsp": [False, True]}

    @property
    def stations(self) -> Floats:
        return np.array([self.x])

    @property
    def reach(self) -> float:
        return self.depth

    @property
    def _minutes(self) -> float:
        return 180 + 10 * self.depth + 120 * self.vsp


KINDS: dict[str, type[Order]] = {
    kind.__name__.lower(): kind for kind in (Refraction, Resistivity, Reflection, Borehole)
}
