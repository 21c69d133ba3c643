"""Tomography beside pyGIMLi's: the time on two real lines, the fit on the other public picks, the error on a twin.

pyGIMLi has the settings of its own Koenigsee example, and both get the same picks, errors and two cores. Our time is
for the defaults, unless pyGIMLi fits closer: then we are given smaller errors, so as to reach its misfit too.
"""

import logging
import tempfile
import time
import warnings
from pathlib import Path
from typing import Any

import numpy as np
from peers import cells_at
from pygimli.physics import traveltime
from timing import FIELD, race

import labkit as lk
from labkit.refraction import Tomogram, tomography

FONTAINES = FIELD / "refraction" / "fontaines-salees"


def with_pygimli(picks: lk.Picks, error: float) -> tuple[Any, float]:
    """Its manager after the inversion, and the seconds that took."""
    with tempfile.TemporaryDirectory() as folder:
        data = traveltime.load(str(lk.io.write_picks(Path(folder) / "picks.sgt", picks)))
    data["err"] = np.full(data.size(), error)
    manager = traveltime.TravelTimeManager()
    getattr(manager.fop, "_core", manager.fop).setThreadCount(2)
    start = time.perf_counter()
    manager.invert(data, secNodes=3, paraMaxCellSize=5, zWeight=0.2, vTop=500, vBottom=5000, verbose=False)
    return manager, time.perf_counter() - start


def real_line(name: str, picks: lk.Picks, error: float) -> Tomogram:
    """Print a row, and return our result with the defaults."""
    usual = tomography(picks, error)
    manager, seconds = with_pygimli(usual.picks, error)
    theirs = manager.inv.chi2()
    tighter = error * min(np.sqrt(theirs / 1.04), 1)
    matched = tomography(picks, tighter)
    ours = race(lambda: tomography(picks, tighter), rounds=3)[0]
    print(
        f"| {name}, {error * 1e3:g} ms | {usual.chi2:.2f} | {matched.chi2 * (tighter / error) ** 2:.2f} | "
        f"{matched.model.values.size} | {ours:.2f} | {theirs:.2f} | {len(manager.model)} | {seconds:.1f} | "
        f"{seconds / ours:.0f} |"
    )
    return usual


def twin(site: lk.sites.RefractionTwin) -> None:
    """Print the RMS error in ln(velocity), over the area that both programs' rays cross."""
    ours = tomography(site.picks(0.0005))
    manager, _ = with_pygimli(ours.picks, 0.0005)
    x, depth = (grid.ravel() for grid in np.meshgrid(np.arange(0.1, 94, 0.5), np.arange(0.1, 40, 0.25)))
    cells = cells_at(manager.paraDomain, x, site.section.surface(x) - depth)
    true, mine, theirs = site.section.at(x, depth), ours.known.at(x, depth), np.array(manager.model)[cells]
    true = np.where(np.isnan(true), site.section.values[-1].mean(), true)  # a twin's mesh stops inside its half-space
    both = (cells >= 0) & (np.array(manager.rayCoverage())[cells] > 0) & np.isfinite(mine)
    errors = [np.sqrt(np.mean(np.log(model / true)[both] ** 2)) for model in (mine, theirs)]
    print(f"| {site.name} | {ours.chi2:.2f} | {errors[0]:.1%} | {manager.inv.chi2():.2f} | {errors[1]:.1%} |")


def main() -> None:
    """Print both tables."""
    print(
        "| Picks, error | χ², defaults | χ², timed | Cells | s | pyGIMLi χ² | Cells | s | Ratio |\n|---"
        + "|--:" * 8
        + "|"
    )
    real_line("koenigsee", lk.io.read_picks(FIELD / "refraction/picks/koenigsee.sgt"), 0.0005)
    stations = FONTAINES / "shots.geo", FONTAINES / "receivers.geo"
    zeyen = lk.io.read_picks(FONTAINES / "picks.dat", "shot geophone time earliest latest", geometry=stations)
    model = real_line("fontaines-salees", zeyen, 0.001).model
    for name in ("collio1", "jmulda-a0", "example_notopo"):
        real_line(name, lk.io.read_picks(FIELD / f"refraction/picks/{name}.sgt"), 0.001)
    print("\nFontaines, median m/s at 3 and 9 m:", np.median(model.at(np.arange(10, 51), [[3], [9]]), axis=1).round())
    print("\n| Twin | χ² | Velocity error | pyGIMLi χ² | Velocity error |\n|---|--:|--:|--:|--:|")
    for site in (lk.sites.sand_plain, lk.sites.dam_site, lk.sites.quarry):
        twin(site())


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    logging.getLogger("pyGIMLi").setLevel(logging.ERROR)
    main()
