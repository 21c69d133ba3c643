"""Sampling, spectra and band-pass filters."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from labkit.core.arrays import Floats, numbers, positive
from labkit.core.errors import InputError
from labkit.core.gather import Gather
from labkit.signal.wavelets import checked_corners


def alias_frequency(frequency: ArrayLike, dt: float) -> Floats:
    """The frequency, Hz, that a sine wave seems to have when sampled every `dt` s: |f − n/dt| for the nearest n."""
    rate = 1 / positive("dt", dt, "s")
    true = numbers("frequency", frequency)
    return np.abs(true - rate * np.round(true / rate))


def spectrum(gather: Gather) -> tuple[Floats, Floats]:
    """Frequencies, Hz, and the amplitude spectrum averaged over the traces. A sine wave shows its own amplitude."""
    samples = gather.data.shape[1]
    amplitude = np.abs(fft.rfft(gather.data, axis=1)).mean(axis=0) / samples
    amplitude[1 : (samples + 1) // 2] *= 2
    return fft.rfftfreq(samples, gather.dt), amplitude


def bandwidth(gather: Gather, decibels: float = 20.0) -> tuple[float, float]:
    """The lowest and highest frequency, Hz, at which the balanced traces are within `decibels` of their peak."""
    data = np.nan_to_num(gather.data)
    data = data - data.mean(axis=1, keepdims=True)
    length = fft.next_fast_len(max(data.shape[1], 512), real=True)
    power = (np.abs(fft.rfft(data / (np.linalg.norm(data, axis=1, keepdims=True) + 1e-30), length)) ** 2).mean(axis=0)
    strong = fft.rfftfreq(length, gather.dt)[power >= power.max() * 10 ** (-decibels / 10)]
    return float(strong[0]), float(strong[-1])


def trapezoid(frequency: ArrayLike, corners: ArrayLike) -> Floats:
    """The gain of `bandpass` at each frequency, from 0 to 1."""
    f1, f2, f3, f4 = checked_corners(corners)
    f = numbers("frequency", frequency)
    rise = (f - f1) / (f2 - f1) if f2 > f1 else 1.0 * (f >= f1)
    fall = (f4 - f) / (f4 - f3) if f4 > f3 else 1.0 * (f <= f4)
    return np.clip(np.minimum(rise, fall), 0, 1)


def bandpass(gather: Gather, corners: ArrayLike) -> Gather:
    """Zero-phase band-pass. It moves no peak, but it spreads energy ahead of an onset.

    Parameters
    ----------
    gather
        The traces.
    corners
        f1 ≤ f2 ≤ f3 ≤ f4, Hz: nothing passes below f1 or above f4, and everything from f2 to f3.
    """
    low = checked_corners(corners)[0]
    if low >= 0.5 / gather.dt:
        raise InputError(f"The band starts at {low:g} Hz, but these traces hold nothing above {0.5 / gather.dt:g} Hz.")
    samples = gather.data.shape[1]
    length = fft.next_fast_len(2 * samples, real=True)  # padded, so that the end does not wrap on to the start
    gain = trapezoid(fft.rfftfreq(length, gather.dt), corners).astype(gather.data.dtype)

    def filtered(rows: slice) -> Floats:
        level = gather.data[rows].mean(axis=1, keepdims=True)  # a constant would ring where the padding begins
        passed = fft.irfft(fft.rfft(gather.data[rows] - level, length) * gain, length)
        return np.asarray(passed[:, :samples] + gain[0] * level)

    return gather.by_blocks(filtered)
