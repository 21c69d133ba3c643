"""Flat layers from a sounding, and the other layers that would fit as well."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from labkit.core.arrays import Floats
from labkit.core.earth import Layers
from labkit.core.errors import InputError, doubts_withheld, warn
from labkit.core.resistivity import ErtData
from labkit.ert.arrays import median_depth
from labkit.ert.fitting import Error, ResistivityFit, log_ratio, usable
from labkit.ert.layered import LayeredSolver
from labkit.inversion import Inversion, gauss_newton

_DAMPING = 0.03  # towards the start: only enough to hold a value that the data do not


@dataclass(frozen=True, eq=False, repr=False)
class Sounding(ResistivityFit[Layers]):
    """An inverted sounding: the model is flat `Layers`."""

    def equivalents(self, layer: int = 1) -> list[Layers]:
        """Models that fit as well with another thickness for this layer (the top one is 0), the thinnest first.

        The thickness is changed in steps of a factor of 1.4, by up to 10 times, and the rest is fitted again. A model
        is kept while Σ (residual / error)² rises by under 4, or 4χ² if χ² is over 1: about two standard errors.
        """
        if layer not in range(len(self.model) - 1):
            raise InputError(f"layer is {layer!r}: those with a thickness are 0 to {len(self.model) - 2}.")
        curve, found = _Curve(self.data, self.errors), [self.model]
        limit = self.chi2 + 4 * max(self.chi2, 1) / len(self.data)
        for factor in (10 ** (1 / 7), 10 ** (-1 / 7)):
            values = _packed(self.model)
            for _ in range(7):
                values[layer] *= factor
                chi2, values = (fit := curve.fit(values, layer, _packed(self.model))).chi2, fit.model
                if chi2 > limit:
                    break
                found.append(_unpacked(values))
        return sorted(found, key=lambda model: model.thickness[layer])


def invert_sounding(data: ErtData, error: Error = 0.03, *, layers: int = 3, start: Layers | None = None) -> Sounding:
    """The flat layers that best fit readings of any array. Use the fewest that fit.

    `error` is as for `invert`. `layers` counts the half-space too. Without `start`, several starting models are read
    off the curve, and the best result is kept.
    """
    count = layers if start is None else len(start)
    if count not in range(1, 11):
        raise InputError(f"layers is {count!r}: give a whole number from 1 to 10.")
    kept, errors = usable(data, error, 2 * count - 1)
    curve, observed = _Curve(kept, errors), kept.table["rhoa"].to_numpy()
    starts = _starts(median_depth(kept), observed, count) if start is None else [_packed(start)]
    best = min((curve.fit(values) for values in starts), key=lambda fit: fit.chi2)
    if best.chi2 > 1.3:
        warn(
            f"{count} layers do not fit: χ² is {float(f'{best.chi2:.2g}'):g}, not 1. Try one more. Jumps where MN was "
            "changed come from the ground near those electrodes, and no flat layers can fit them."
        )
    predicted = observed * curve.ratio(best.model)
    return Sounding(_unpacked(best.model), observed, predicted, errors, _DAMPING, best.history, best.reason, kept)


class _Curve:
    """Readings to be fitted by thicknesses and resistivities, packed in that order."""

    def __init__(self, data: ErtData, errors: Floats) -> None:
        self.solver, self.measured, self.errors = LayeredSolver(data), data.table["resistance"].to_numpy(), errors

    def ratio(self, values: Floats) -> Floats:
        return np.asarray(self.solver.resistances(*np.split(values, [len(values) // 2])) / self.measured)

    def fit(self, start: Floats, held: int | None = None, best: Floats | None = None) -> Inversion[Floats]:
        """From `start`. When the value `held` is fixed, the others are damped towards `best` instead."""

        def misses(values: Floats) -> Floats:
            return log_ratio(self.ratio(values))[0]

        def jacobian(values: Floats) -> Floats:
            here, nudges = misses(values), np.diag(1e-5 * values)
            slopes = np.transpose([misses(values + nudge) - here for nudge in nudges]) / nudges.diagonal()
            return np.asarray(slopes * (np.arange(len(values)) != held))

        zeros, size = np.zeros(len(self.errors)), sparse.eye(len(start))
        reference = start if best is None else np.where(np.arange(len(start)) == held, start, best)
        with doubts_withheld():  # of several tries, only the best is worth a remark
            return gauss_newton(
                misses,
                jacobian,
                zeros,
                self.errors,
                start,
                size,
                smoothing=_DAMPING,
                reference=reference,
                iterations=60,
            )


def _starts(depth: Floats, rhoa: Floats, count: int) -> list[Floats]:
    """Boundaries evenly spaced in log depth, shallow to deep, with the curve's own swings made larger."""
    order, starts = np.argsort(depth), []
    low, high = np.log(depth.min()), np.log(max(depth.max(), 3 * depth.min()))
    for lean in (0.6, 1.0, 1.7):
        edges = np.exp(low + (high - low) * np.linspace(0, 1, count + 1) ** lean)
        probes = np.r_[edges[0], np.sqrt(edges[1:-2] * edges[2:-1]), edges[-1]][:count]
        values = np.interp(np.log(probes), np.log(depth[order]), np.log(rhoa[order]))
        swing = np.r_[0, np.diff(values)] / 2
        starts.append(np.r_[np.diff([0, *edges[1:-1] * 0.7]), np.exp(values + swing)])
    return starts


def _packed(model: Layers) -> Floats:
    return np.concatenate([model.thickness, model.values("resistivity")])


def _unpacked(values: Floats) -> Layers:
    return Layers(values[: len(values) // 2], resistivity=values[len(values) // 2 :])
