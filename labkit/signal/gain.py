"""Making weak arrivals visible. Both gains throw true amplitudes away."""

import numpy as np

from labkit.core.arrays import positive
from labkit.core.errors import InputError
from labkit.core.gather import Gather


def normalise(gather: Gather) -> Gather:
    """Each trace divided by its largest absolute value. Dead traces stay zero."""
    peak = np.abs(gather.data).max(axis=1, keepdims=True)
    return gather.with_data(gather.data / np.where(peak > 0, peak, 1))


def agc(gather: Gather, window: float) -> Gather:
    """Automatic gain control: each sample divided by the RMS amplitude in `window` seconds centred on it."""
    half = round(float(positive("The AGC window", window, "s")) / gather.dt / 2)
    samples = gather.data.shape[1]
    if half < 1 or window > 20 * samples * gather.dt:
        raise InputError(
            f"An AGC window of {window:g} s does not suit traces {samples * gather.dt:g} s long, sampled every "
            f"{gather.dt:g} s. Give it in seconds, a few periods of the signal long."
        )
    energy = np.pad(np.cumsum(np.square(gather.data, dtype=float), axis=1), ((0, 0), (1, 0)))
    first, last = np.clip(np.arange(samples) + np.array([[-half], [half + 1]]), 0, samples)
    # The floor is the rounding error of the running sum, and keeps silence from being raised to full scale.
    rms = np.sqrt(np.maximum(energy[:, last] - energy[:, first], 1e-14 * energy[:, -1:]) / (last - first))
    return gather.with_data(gather.data / np.where(rms > 0, rms, 1))
