"""Separating a VSP, at the twin's size and with ten times the levels.

The median's baseline is the usual recipe: `scipy.ndimage.shift` on each trace, `median_filter`, and shifting back. That
of f-k is NumPy's `fft2`, a mask and `ifft2`, with the same padding.
"""

from dataclasses import replace
from functools import partial

import numpy as np
from scipy import fft, ndimage
from timing import race

import labkit as lk


def usual_median(data: np.ndarray, shifts: np.ndarray) -> np.ndarray:
    """The downgoing waves."""
    flat = np.array([ndimage.shift(trace, -shift) for trace, shift in zip(data, shifts, strict=True)])
    return np.array([ndimage.shift(*pair) for pair in zip(ndimage.median_filter(flat, (15, 1)), shifts, strict=True)])


def usual_fk(data: np.ndarray) -> np.ndarray:
    """The downgoing waves."""
    shape = [fft.next_fast_len(3 * n // 2, real=True) for n in data.shape]
    mask = np.outer(*map(np.fft.fftfreq, shape)) < 0
    return np.fft.ifft2(np.fft.fft2(data, shape) * mask).real[: len(data), : data.shape[1]]


def main() -> None:
    """Print the table."""
    print("| Filter | Levels | ms | Baseline, ms | Ratio |\n|---|--:|--:|--:|--:|")
    for levels in (119, 1190):
        site = replace(lk.sites.priddis(), depths=np.linspace(4, 63, levels))
        record, picks = site.record().z, site.first_breaks
        pairs = {
            "Median": race(
                partial(lk.vsp.median_separate, record, picks),
                partial(usual_median, record.data, (picks - picks[0]) / site.dt),
            ),
            "f-k": race(partial(lk.vsp.fk_separate, record), partial(usual_fk, record.data)),
        }
        for name, (ours, theirs) in pairs.items():
            print(f"| {name} | {levels} | {ours * 1e3:.1f} | {theirs * 1e3:.1f} | {theirs / ours:.1f} |")


if __name__ == "__main__":
    main()
