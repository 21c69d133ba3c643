"""Tomography at the size of Ahmad's survey, and at a tenth of its length, each in a process of its own.

The twin has 410 shots on 10 km, with offsets to 2 km and about 440 picks each. Peak memory needs Linux or macOS.
"""

import resource
import subprocess
import sys
import time
import warnings

import labkit as lk


def invert(share: float) -> None:
    """Print a row for this share of the line, with all of its shots and the picks that lie on it."""
    site = lk.sites.rainbow_lake_valley(10000 * share, round(410 * share), 8.0)
    picks = site.picks(0.002)
    start = time.perf_counter()
    result = lk.refraction.tomography(picks)
    seconds = time.perf_counter() - start
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e9 if sys.platform == "darwin" else 1e6)
    width = (result.model.x[-1] - result.model.x[0]) / (len(result.model.x) - 1)
    print(
        f"| {10 * share:g} km | {len(site.sources)} | {len(result.picks):,} | {result.model.values.size:,} | "
        f"{width:.0f} | {result.chi2:.2f} | {result.iterations} | {seconds:.0f} | {peak:.2f} |"
    )


if __name__ == "__main__":
    warnings.simplefilter("ignore", lk.FieldWarning)
    if len(sys.argv) > 1:
        invert(float(sys.argv[1]))
    else:
        print(
            "| Line | Shots | Picks | Cells | Cell width, m | χ² | Iterations | s | Peak GB |\n|---" + "|--:" * 8 + "|",
            flush=True,
        )
        for part in ("0.1", "1"):
            subprocess.run([sys.executable, __file__, part], check=True)
