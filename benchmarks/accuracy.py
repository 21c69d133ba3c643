"""The picker and plus-minus against people's picks and a known earth. Nothing here is timed."""

import warnings

import numpy as np
import pandas as pd
from timing import FIELD

import labkit as lk
from labkit.refraction import pick_first_breaks, plus_minus, quality_control

REFRAPY, FONTAINES = FIELD / "refraction" / "refrapy-line1", FIELD / "refraction" / "fontaines-salees"
STATIONS = FONTAINES / "shots.geo", FONTAINES / "receivers.geo"
CORRECTIONS = pd.DataFrame(  # Zeyen's
    {"record": [6, 8, 9, 25, 13, 14, 18, 21, 26, 23]}
    | {"shift_ms": [-70, -70.5, -61.5, -68, *[0.5] * 5, np.nan], "x": [*[np.nan] * 9, 40.09]}
)


def compare(name: str, line: lk.Gather, published: lk.Picks, within: float) -> None:
    """Print how far the automatic picks lie from the published ones, matched by position."""
    by_place = lk.Picks(published.table[["source_x", "receiver_x", "time"]])
    theirs = by_place.on_traces(line)["time"]
    miss = 1e3 * (pick_first_breaks(line).on_traces(line)["time"] - theirs)[theirs.notna()].abs().fillna(np.inf)
    print(f"{name}: median {miss.median():.2f} ms, {(miss <= within).mean():.1%} of {len(miss)} within {within} ms")


def main() -> None:
    """Print every figure."""
    refrapy, raw = lk.io.read_line(REFRAPY), lk.io.read_line(FONTAINES, STATIONS)
    compare("refrapy-line1", refrapy, lk.io.read_picks(REFRAPY / "field_example_01.sgt"), 3)
    zeyen = lk.io.read_picks(FONTAINES / "picks.dat", "shot geophone time earliest latest", geometry=STATIONS)
    compare("fontaines-salees", lk.io.apply_geometry(raw, CORRECTIONS), zeyen, 2)
    print("Suspects before the corrections:", quality_control(pick_first_breaks(raw)).suspects)
    print("refrapy-line1:", plus_minus(pick_first_breaks(refrapy)))
    site = lk.sites.quarry()
    picks = [pick_first_breaks(site.record(noise=0.3, seed=seed)) for seed in range(10)]
    for name, pair in {"all pairs": (None, None), "the outer pair": (-20, 114)}.items():
        results = [plus_minus(each, *pair) for each in picks]
        errors = [np.sqrt(np.mean((result.depth / site.depth(result.x) - 1) ** 2)) for result in results]
        print(f"Quarry twin, {name}: RMS depth error {np.median(errors):.1%} (median), {max(errors):.1%} (worst)")


if __name__ == "__main__":
    warnings.simplefilter("ignore", lk.FieldWarning)
    main()
