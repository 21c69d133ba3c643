"""Three-component records, in the course's one convention."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from labkit.core.errors import InputError, counted
from labkit.core.gather import Gather


@dataclass(frozen=True, eq=False, repr=False)
class ThreeComponent:
    """The three traces of each geophone, as three gathers with the same rows and time axis.

    Attributes
    ----------
    z
        Motion downwards, or down the hole.
    h1, h2
        Motion along the two horizontal sensors. Looking down, H2 points 90° clockwise from H1.
    """

    z: Gather
    h1: Gather
    h2: Gather

    def __post_init__(self) -> None:
        if not all(isinstance(part, Gather) for part in self):
            raise InputError("z, h1 and h2 must each be a Gather. Make one with lk.Gather(samples, dt).")
        for name, part in (("h1", self.h1), ("h2", self.h2)):
            same_times = np.allclose([part.dt, part.t0], [self.z.dt, self.z.t0], rtol=1e-6, atol=1e-9)
            if part.data.shape != self.z.data.shape or not same_times:
                raise InputError(
                    f"The components must have the same traces and times, but z is {self.z}, {name} {part}."
                )

    def __iter__(self) -> Iterator[Gather]:
        return iter((self.z, self.h1, self.h2))

    def __len__(self) -> int:
        return len(self.z)

    def __repr__(self) -> str:
        z = self.z
        return (
            f"ThreeComponent({counted(len(z.records), 'record')}, 3 × {counted(len(z), 'trace')} of "
            f"{z.data.shape[1]} samples, every {z.dt * 1e3:g} ms)"
        )

    @property
    def headers(self) -> pd.DataFrame:
        """Those of the vertical component."""
        return self.z.headers

    def each(self, change: Callable[..., Gather], *arguments: Any) -> "ThreeComponent":
        """`change` done to all three, such as ``shot.each(lk.signal.bandpass, (5, 10, 60, 80))``.

        A gain that looks at one trace at a time, as AGC does, destroys the direction of motion.
        """
        return ThreeComponent(*(change(part, *arguments) for part in self))

    def select(self, traces: Any) -> "ThreeComponent":
        """As `Gather.select`."""
        return self.each(Gather.select, traces)

    def record(self, number: int) -> "ThreeComponent":
        """As `Gather.record`."""
        return self.each(Gather.record, number)

    def window(self, start: float | None = None, end: float | None = None) -> "ThreeComponent":
        """As `Gather.window`."""
        return self.each(Gather.window, start, end)
