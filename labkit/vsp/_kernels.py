"""The running median across traces."""

import numpy as np

from labkit.core.arrays import Floats
from labkit.core.compiled import vector_kernel


@vector_kernel
def running_median(data: Floats, count: int, medians: Floats) -> None:
    """Row i of `medians` is that of rows i to i + count − 1, for an odd `count`.

    The window is kept sorted at every sample. Taking one row out and putting one in are then a few comparisons with
    no branches, which the processor does for several samples at a time.
    """
    samples = data.shape[1]
    window = np.full((count + 1, samples), np.inf, data.dtype)
    for row in range(len(data)):
        if row >= count:
            old = data[row - count]
            for k in range(count):
                here, above = window[k], window[k + 1]
                for j in range(samples):
                    a, b = here[j], above[j]
                    here[j] = a if a < old[j] else b
        new = data[row].copy()
        for k in range(count):
            here = window[k]
            for j in range(samples):
                a, b = here[j], new[j]
                here[j], new[j] = (a if a < b else b), (b if a < b else a)
        if row >= count - 1:
            for j in range(samples):
                medians[row - count + 1, j] = window[count // 2, j]
