"""Moving whole traces in time."""

from labkit.core.arrays import Floats, Integers
from labkit.core.compiled import vector_kernel


@vector_kernel
def shift(data: Floats, first: Integers, weights: Floats, moved: Floats) -> None:
    """moved[i, j] = Σ weights[i, k] data[i, j + first[i] + k], with zeros beyond the ends."""
    samples = data.shape[1]
    for i in range(len(data)):
        moved[i] = 0
        for k in range(weights.shape[1]):
            weight, lag = weights[i, k], first[i] + k
            if weight != 0 and abs(lag) < samples:
                source, target = data[i, max(lag, 0) :], moved[i, max(-lag, 0) :]
                for j in range(samples - abs(lag)):
                    target[j] += weight * source[j]
