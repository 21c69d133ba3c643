"""Wavelets as functions of time, so that they can be placed between samples."""

import numpy as np
from numpy.typing import ArrayLike

from labkit.core.arrays import Floats, finite, numbers, positive
from labkit.core.errors import InputError, listing


def ricker(time: ArrayLike, frequency: float) -> Floats:
    """Zero-phase Ricker wavelet, (1 − 2a) exp(−a) with a = (π f t)², equal to 1 at time zero.

    Parameters
    ----------
    time
        Time from the centre of the wavelet, s.
    frequency
        Where its spectrum peaks, Hz.
    """
    a = (np.pi * positive("frequency", frequency, "Hz") * numbers("time", time)) ** 2
    return (1 - 2 * a) * np.exp(-a)


def ormsby(time: ArrayLike, corners: ArrayLike) -> Floats:
    """Zero-phase wavelet with a trapezoid for a spectrum, equal to 1 at time zero.

    Parameters
    ----------
    time
        Time from the centre of the wavelet, s.
    corners
        f1 < f2 ≤ f3 < f4, Hz: the spectrum rises from f1 to f2, is flat to f3, and falls to nothing at f4.
    """
    f1, f2, f3, f4 = checked_corners(corners)
    if f1 == f2 or f3 == f4:
        raise InputError(
            f"An Ormsby wavelet needs sloping sides: f1 < f2 and f3 < f4, not {listing([f1, f2, f3, f4])}."
        )
    t = numbers("time", time)

    def low_pass(flat: float, stop: float) -> Floats:  # a trapezoid is the difference of two triangles
        return ((stop * np.sinc(stop * t)) ** 2 - (flat * np.sinc(flat * t)) ** 2) / (stop - flat)

    return (low_pass(f3, f4) - low_pass(f1, f2)) / (f4 + f3 - f2 - f1)


def berlage(time: ArrayLike, frequency: float, cycles: float = 0.45) -> Floats:
    """Causal wavelet like that of a hammer blow: (t/τ) exp(1 − t/τ) sin 2πft after time zero, and nothing before.

    Parameters
    ----------
    time
        Time from the onset, s.
    frequency
        Of the oscillation, Hz.
    cycles
        The envelope reaches its peak of 1 at τ = cycles / frequency.
    """
    phase = np.maximum(numbers("time", time), 0) * positive("frequency", frequency, "Hz")
    rise = phase / positive("cycles", cycles)
    return rise * np.exp(1 - rise) * np.sin(2 * np.pi * phase)


def checked_corners(corners: ArrayLike) -> list[float]:
    """Four corner frequencies that make a trapezoid."""
    values = finite("corners", corners)
    if values.shape != (4,) or values[0] < 0 or (np.diff(values) < 0).any() or values[0] == values[3]:
        raise InputError(
            f"The corners are {listing(values.ravel())} Hz: give four, rising, such as (10, 20, 150, 200)."
        )
    return values.tolist()


def klauder(time: ArrayLike, low: float, high: float, length: float = 10.0) -> Floats:
    """A linear sweep from `low` to `high` Hz in `length` s, correlated with itself. It is 1 at time zero."""
    _check_sweep(low, high)
    t = numbers("time", time)
    overlap = np.maximum(1 - np.abs(t) / positive("length", length, "s"), 0)
    return overlap * np.sinc((high - low) * t * overlap) * np.cos(np.pi * (low + high) * t)


def sweep(time: ArrayLike, low: float, high: float, length: float, taper: float = 0.0) -> Floats:
    """A vibrator's linear sweep, sin 2π(f₁t + (f₂ − f₁)t² / 2T), from `low` to `high` Hz in `length` s.

    It fades in and out over `taper` s, and is zero outside.
    """
    _check_sweep(low, high)
    t = numbers("time", time)
    edge = np.clip(np.minimum(t, positive("length", length, "s") - t) / max(taper, 1e-12), 0, 1)
    return np.sin(np.pi / 2 * edge) ** 2 * np.sin(2 * np.pi * (low * t + (high - low) * t**2 / (2 * length)))


def _check_sweep(low: float, high: float) -> None:
    if not 0 <= low < high:
        raise InputError(f"A sweep rises from low to high, not from {low:g} to {high:g} Hz.")
