"""Three ways through the capstone, on twenty sites. Each uses only the delivered files and public functions."""

import sys
import tempfile
import time
import warnings

import numpy as np
import pandas as pd

import labkit as lk
from labkit import capstone as cap

X = np.arange(0, 601, 5.0)


def careful(camp: cap.Camp) -> cap.Answer:
    """SH refraction along the whole line, and a test hole where the bedrock is deepest."""
    profiles, weights = [], []
    for start in (0, 182, 364):
        line = lk.io.read_line(camp.order(cap.Refraction(start, 5, "SH", shot_count=9)))
        mended = lk.io.apply_geometry(
            line, lk.refraction.quality_control(lk.refraction.pick_first_breaks(line)).corrections
        )
        model = lk.refraction.tomography(lk.refraction.pick_first_breaks(mended), 0.002, robust=True).model
        depth = model.depth_to(700)
        profiles.append(np.interp(X, model.centres[0][0][np.isfinite(depth)], depth[np.isfinite(depth)]))
        weights.append(np.maximum(125 - np.abs(X - start - 117.5), 0))
    depth = np.average(profiles, axis=0, weights=weights)
    plain = float(np.median(depth))
    sag = np.maximum(depth - plain - 0.5 * (depth.max() - plain), 0)
    x = round(float(np.average(X, weights=sag)))
    well = lk.io.read_log(camp.order(cap.Borehole(x, 60)) / "logs.las")
    clean = well.depth[(well.curve("gamma") < 40) & (well.depth > 10)]
    if not clean.size:
        return cap.Answer(X, depth, 0.3 * depth, x, depth.max() - 5)
    depth += np.maximum(depth - plain, 0) * ((clean.max() - plain) / (np.interp(x, X, depth) - plain) - 1)
    return cap.Answer(X, depth, 2.5 + 0.2 * np.abs(depth - plain), x, clean.mean())


def middle(camp: cap.Camp) -> cap.Answer:
    """No survey: a valley of the size in the brief, in the middle of the line."""
    return _valley_at(300, 33)


def resistor(camp: cap.Camp) -> cap.Answer:
    """One ERT line, and a valley and a well at its strongest resistor below the dry ground."""
    model = lk.ert.invert(lk.io.read_ert(camp.order(cap.Resistivity(0, 10, 61)) / "line.dat"), robust=True).model
    x, depth = model.centres
    best = np.argmax(model.values * ((depth > 15) & (depth < 50) & (np.abs(x - 300) < 240)))
    return _valley_at(float(x.flat[best]), float(depth.flat[best]))


def _valley_at(x: float, depth: float) -> cap.Answer:
    return cap.Answer([x - 90, x - 25, x + 25, x + 90], [16, 45, 45, 16], 8, x, depth)


def main(first: int = 101, sites: int = 20) -> None:
    """Print a table of the scores. Seeds 1 to 5 are left out: the careful survey's constants were chosen there."""
    warnings.simplefilter("ignore", lk.FieldWarning)
    rows = []
    for seed in range(first, first + sites):
        for way in (careful, resistor, middle):
            with tempfile.TemporaryDirectory() as folder:
                camp, start = cap.Camp(folder, seed), time.perf_counter()
                score = camp.hand_in(way(camp))
                assert score is not None
                found = {"in gravel": score.struck == "gravel", "in gas": score.struck == "gas", "RMS, m": score.rms}
                rows.append(
                    {
                        "way": way.__name__,
                        **found,
                        "score": score.total,
                        "misfit": score.misfit,
                        "hours": camp.spent,
                        "s": time.perf_counter() - start,
                    }
                )
    table = pd.DataFrame(rows).groupby("way", sort=False)
    print(table.mean().assign(**table[["in gravel", "in gas"]].sum(), lowest=table["score"].min()).round(1).to_string())


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
