"""Tomography and ERT at the size of Ahmad's surveys, and at a tenth of their length, each in a process of its own.

The seismic twin has 410 shots on 10 km, with offsets to 2 km and about 440 picks each. The resistivity twin is a Wenner
roll-along of 661 electrodes, thinned at random to his 4867 readings. Peak memory needs Linux or macOS.
"""

import resource
import subprocess
import sys
import time
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import labkit as lk


def tomography(share: float) -> Callable[[], Any]:
    """The inversion of this share of the line, with all of its shots and the picks that lie on it."""
    site = lk.sites.rainbow_lake_valley(10000 * share, round(410 * share), 8.0)
    return partial(lk.refraction.tomography, site.picks(0.002))


def resistivity(share: float) -> Callable[[], Any]:
    """The inversion of this share of the line, on cells one electrode spacing wide."""
    data = lk.sites.rainbow_lake_ert(15, 9900 * share).measure("wenner", noise=0.03, spread=40, roll=20)
    kept = np.random.default_rng(0).permutation(len(data)) < round(4867 * share)
    return partial(lk.ert.invert, data.select(kept), 0.03, cell=15)


def measure(method: str, share: float) -> None:
    """Print a row."""
    invert = {"tomography": tomography, "ERT": resistivity}[method](share)
    start = time.perf_counter()
    result = invert()
    seconds = time.perf_counter() - start
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e9 if sys.platform == "darwin" else 1e6)
    width = (result.model.x[-1] - result.model.x[0]) / (len(result.model.x) - 1)
    print(
        f"| {method}, {10 * share:g} km | {len(result.observed):,} | {result.model.values.size:,} | "
        f"{width:.0f} | {result.chi2:.2f} | {result.iterations} | {seconds:.1f} | {peak:.2f} |"
    )


if __name__ == "__main__":
    warnings.simplefilter("ignore", lk.FieldWarning)
    if len(sys.argv) > 1:
        measure(sys.argv[1], float(sys.argv[2]))
    else:
        print(
            "| Line | Data | Cells | Cell width, m | χ² | Iterations | s | Peak GB |\n|---" + "|--:" * 7 + "|",
            flush=True,
        )
        for name in ("tomography", "ERT"):
            for part in ("0.1", "1"):
                subprocess.run([sys.executable, __file__, name, part], check=True)
