"""The ingredients of a believable shot record. Each returns samples shaped (traces, times)."""

from collections.abc import Callable

import numpy as np
from scipy import fft

from labkit.core.arrays import Floats
from labkit.signal.correlation import convolve
from labkit.signal.filters import trapezoid
from labkit.signal.sampling import spikes

AIR_SPEED = 340.0  # m/s


def arrivals(times: Floats, at: Floats, amplitude: Floats, wavelet: Callable[[Floats], Floats], reach: float) -> Floats:
    """A wavelet at each time in `at`, s, which is shaped (traces, arrivals) and NaN where there is none.

    The wavelet is a function of time that has died away `reach` s from zero.
    """
    dt = times[1] - times[0]
    half = int(reach / dt) + 5
    series = spikes(len(times) + 2 * half, (at - times[0]) / dt + half, amplitude)
    return convolve(series, wavelet(dt * np.arange(-half, half + 1)))[:, half:-half]


def ground_roll(distance: Floats, times: Floats, frequency: float, slow: float, fast: float) -> Floats:
    """A dispersed surface wave that would peak at 1 without dispersion.

    Its phase velocity falls from `fast` m/s at low frequency, which reaches deep, to `slow` at high. Its spectrum
    peaks at `frequency` Hz.
    """
    dt = times[1] - times[0]
    length = fft.next_fast_len(len(times) + int((2 * distance.max() / slow + 8 / frequency) / dt), real=True)
    f = fft.rfftfreq(length, dt)
    source = (f / frequency) ** 2 * np.exp(-((f / frequency) ** 2))
    slowness = 1 / fast + (1 / slow - 1 / fast) * np.tanh(f / (2.5 * frequency))
    delay = distance[:, None] * slowness + 1 / frequency - times[0]
    waves = fft.irfft(source * np.exp(-2j * np.pi * f * delay), length, axis=1)
    return np.asarray(waves[:, : len(times)] / fft.irfft(source, length).max())


def ambient_noise(traces: int, times: Floats, frequency: float, random: np.random.Generator) -> Floats:
    """Wind and traffic, with an RMS of 1: strongest below `frequency` Hz and fading to five times that."""
    f = fft.rfftfreq(len(times), times[1] - times[0])
    colour = trapezoid(f, frequency * np.array([0.03, 0.15, 3, 5])) / np.sqrt(1 + (f / frequency) ** 2)
    noise = fft.irfft(fft.rfft(random.standard_normal((traces, len(times))), axis=1) * colour, len(times), axis=1)
    return np.asarray(noise / noise.std())
