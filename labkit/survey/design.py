"""Six numbers that describe a 3D survey, and what follows from them before any station is laid."""

from dataclasses import dataclass

import numpy as np

from labkit.core.arrays import positive
from labkit.core.errors import InputError


@dataclass(frozen=True)
class Design:
    """Receiver lines run east, which is called inline. The defaults are Zuleta's (2012) first design.

    Attributes
    ----------
    receiver_interval, source_interval
        Between stations along their lines, m.
    receiver_line_interval, source_line_interval
        Between the lines, m.
    lines, channels
        The patch that records each shot: how many receiver lines, and how many stations on each.
    """

    receiver_interval: float = 60.0
    source_interval: float = 60.0
    receiver_line_interval: float = 240.0
    source_line_interval: float = 360.0
    lines: int = 20
    channels: int = 100

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if positive(name, value).ndim or (name in ("lines", "channels") and value % 1):
                raise InputError(f"{name} is {value}: give one number, and a whole one for lines and channels.")

    @property
    def bin_size(self) -> tuple[float, float]:
        """Half a station interval, m, inline and crossline."""
        return self.receiver_interval / 2, self.source_interval / 2

    @property
    def folds(self) -> tuple[float, float]:
        """Inline and crossline fold. One that is not a whole number makes stripes."""
        return self.patch[0] / (2 * self.source_line_interval), self.lines / 2

    @property
    def fold(self) -> float:
        """The mean number of traces in a bin, away from the edges."""
        return self.folds[0] * self.folds[1]

    @property
    def patch(self) -> tuple[float, float]:
        """Its length and width, m."""
        return self.channels * self.receiver_interval, (self.lines - 1) * self.receiver_line_interval

    @property
    def xmin(self) -> float:
        """The diagonal of a box between lines, m. No bin's nearest offset is longer."""
        return float(np.hypot(self.receiver_line_interval, self.source_line_interval))

    @property
    def xmax(self) -> float:
        """Half the patch's diagonal, m: the longest offset."""
        return float(np.hypot(*self.patch)) / 2

    @property
    def tapers(self) -> tuple[float, float]:
        """How far from the edge the fold becomes full, m, inline and crossline."""
        inline, crossline = (max(fold - 1, 0) / 2 for fold in self.folds)
        return inline * self.source_line_interval, crossline * self.receiver_line_interval

    @property
    def shot_density(self) -> float:
        """Shots to each m²."""
        return 1 / (self.source_interval * self.source_line_interval)

    def fold_within(self, offset: float) -> float:
        """π X² / (4 SL RL): the mean fold from offsets up to X, m, while that circle fits inside the patch."""
        area = np.pi * positive("offset", offset, "m") ** 2
        return min(float(area) / (4 * self.source_line_interval * self.receiver_line_interval), self.fold)
