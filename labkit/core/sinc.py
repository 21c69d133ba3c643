"""The one interpolator for what lies between samples: a sinc under a Kaiser window."""

import numpy as np

from labkit.core.arrays import Floats


def sinc_weights(fraction: Floats, reach: int) -> Floats:
    """For a point `fraction` of a sample past sample 0, the weights of samples 1 − `reach` to `reach`."""
    lags = np.arange(1 - reach, reach + 1) - np.asarray(fraction)[..., None]
    weights = np.sinc(lags) * np.i0(6 * np.sqrt(np.maximum(1 - (lags / reach) ** 2, 0)))
    weights[np.abs(weights) < 1e-13] = 0  # so that whole samples move exactly
    return np.asarray(weights / weights.sum(axis=-1, keepdims=True))
