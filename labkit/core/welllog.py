"""Curves against depth in one well, found by what they mean."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from labkit.core.arrays import Floats, finite, numbers
from labkit.core.errors import InputError, counted, listing
from labkit.core.quantities import QUANTITIES


@dataclass(frozen=True, eq=False, repr=False)
class WellLog:
    """A well's logs, kept as they were written. `curve` gives them in labkit's units.

    Attributes
    ----------
    depth
        Along the hole, m, from the top down.
    curves, units
        By mnemonic: the values as written, with NaN for the file's null, and their unit.
    name, tops
        Of the well; and the depth, m, of the top of each named formation.
    chosen
        From a meaning to a mnemonic, where that is not left to labkit.
    notes
        What was assumed, converted or edited.
    """

    depth: Floats
    curves: Mapping[str, Floats] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    name: str = ""
    tops: Mapping[str, float] = field(default_factory=dict)
    chosen: Mapping[str, str] = field(default_factory=dict)
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        depth = finite("depth", self.depth)
        if depth.ndim != 1 or not depth.size or (np.diff(depth) < 0).any():
            raise InputError("depth must be one or more values in m, from the top down.")
        curves = {name: numbers(name, values) for name, values in self.curves.items()}
        if wrong := [name for name, values in curves.items() if values.shape != depth.shape]:
            raise InputError(f"{listing(wrong)} must have one value for each of the {depth.size} depths.")
        vars(self).update(depth=depth, curves=curves, units={name: self.units.get(name, "") for name in curves})

    def __len__(self) -> int:
        return len(self.depth)

    def __repr__(self) -> str:
        span = f"{counted(len(self), 'row')} from {self.depth[0]:g} to {self.depth[-1]:g} m"
        return f"WellLog({self.name or 'unnamed'}: {span}, {counted(len(self.curves), 'curve')})"

    def mnemonic(self, meaning: str) -> str | None:
        """The curve that stands for a meaning: the best-known name among those with values and a known unit."""
        if meaning not in QUANTITIES:
            raise InputError(
                f"{meaning!r} is neither one of {listing(QUANTITIES, 20)}, nor of {listing(self.curves, 40)}."
            )
        if meaning in self.chosen:
            return self.chosen[meaning]
        quantity, ranks = QUANTITIES[meaning], {}
        usual = quantity.mnemonics.split()
        for name, values in self.curves.items():
            spellings = name.upper(), re.split(r"[_: ]", name.upper())[0]
            places = [(inexact, usual.index(each)) for inexact, each in enumerate(spellings) if each in usual]
            if places and np.isfinite(values).any():
                ranks[name] = quantity.conversion(self.units[name]) is None, places[0]
        return min(ranks, key=ranks.__getitem__, default=None)

    def has(self, *meanings: str) -> bool:
        """Whether `curve` can give some values for each of these."""
        found = [(meaning, self.mnemonic(meaning)) for meaning in meanings]
        known = all(name and QUANTITIES[meaning].conversion(self.units[name]) is not None for meaning, name in found)
        return known and all(np.isfinite(self.curve(meaning)).any() for meaning in meanings)

    def curve(self, meaning: str) -> Floats:
        """A curve by its meaning, with NaN for missing and impossible values; or by its mnemonic, as it was written.

        The meanings are "gamma" (API); "caliper" and "bit_size" (m); "sp" (V); "resistivity" and "shallow_resistivity"
        (Ω·m); "density" (kg/m³); "neutron" (a fraction); "sonic" and "shear_sonic" (s/m); "temperature" (°C); and
        "two_way_time" (s).
        """
        if meaning not in QUANTITIES and meaning in self.curves:
            return self.curves[meaning].copy()
        name, quantity = self.mnemonic(meaning), QUANTITIES[meaning]
        if name is None:
            raise InputError(
                f"This well has no {meaning} curve under a usual name. If one of {listing(self.curves, 40)} is that, "
                f'say so with well.using({meaning}="...").'
            )
        values = quantity.convert(self.curves[name], self.units[name])
        if values is None:
            raise InputError(
                f"{name} has the unit {self.units[name]!r}, which labkit cannot turn into {quantity.unit}. If you know "
                f'it, say so with well.using(units={{"{name}": "..."}}), as one of '
                f"{listing(names.split()[0] for names in quantity.spellings)}."
            )
        return np.where((values >= quantity.limits[0]) & (values <= quantity.limits[1]), values, np.nan)

    @property
    def choices(self) -> pd.DataFrame:
        """For each meaning that has a curve: its mnemonic and unit, and how many values are usable and impossible."""
        rows = {}
        for meaning, quantity in QUANTITIES.items():
            if name := self.mnemonic(meaning):
                known = quantity.conversion(self.units[name]) is not None
                usable = int(np.isfinite(self.curve(meaning)).sum()) if known else 0
                unit = self.units[name] + ("" if known else " (unknown)")
                rows[meaning] = name, unit, usable, known * (int(np.isfinite(self.curves[name]).sum()) - usable)
        return pd.DataFrame.from_dict(rows, orient="index", columns=["mnemonic", "unit", "usable", "impossible"])

    def using(self, units: Mapping[str, str] | None = None, **chosen: str) -> "WellLog":
        """With other choices, such as ``using(sonic="DT2", units={"DT2": "us/ft"})``."""
        if missing := [name for name in (*chosen.values(), *(units or {})) if name not in self.curves]:
            raise InputError(f"There is no curve {listing(missing)}. The curves are {listing(self.curves, 60)}.")
        if unknown := [meaning for meaning in chosen if meaning not in QUANTITIES]:
            raise InputError(f"{listing(unknown)} is not one of the meanings, which are {listing(QUANTITIES, 20)}.")
        return replace(self, units={**self.units, **(units or {})}, chosen={**self.chosen, **chosen})

    def with_curve(self, meaning: str, values: ArrayLike, note: str = "") -> "WellLog":
        """With new values for a meaning, in labkit's unit. The curve that was read stays, under its own mnemonic."""
        earlier, quantity = self.mnemonic(meaning), QUANTITIES[meaning]
        name = quantity.mnemonics.split()[0] + "_EDITED" * (earlier is not None)
        return replace(
            self,
            curves={**self.curves, name: numbers(meaning, values)},
            units={**self.units, name: quantity.unit},
            chosen={**self.chosen, meaning: name},
            notes=(*self.notes, note) if note else self.notes,
        )

    def between(self, top: float | None = None, base: float | None = None) -> "WellLog":
        """The rows from `top` to `base`, m."""
        rows = (self.depth >= (-np.inf if top is None else top)) & (self.depth <= (np.inf if base is None else base))
        if not rows.any():
            raise InputError(
                f"No rows lie from {top} to {base} m: the log runs from {self.depth[0]:g} to {self.depth[-1]:g} m."
            )
        chosen = {meaning: name for meaning in QUANTITIES if (name := self.mnemonic(meaning))}
        return replace(
            self, depth=self.depth[rows], curves={name: each[rows] for name, each in self.curves.items()}, chosen=chosen
        )
