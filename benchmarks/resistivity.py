"""ERT inversion beside pyGIMLi's: time and fit on real lines, error on noisy twins, and a borehole.

Both programs get 3 % errors and two cores, and both times include the mesh and the geometric factors. pyGIMLi has its
default mesh and λ = 20. Our time is for the defaults, unless pyGIMLi fits closer: then we are given smaller errors, so
as to reach its misfit too.
"""

import logging
import tempfile
import time
import warnings
from pathlib import Path
from typing import Any

import numpy as np
from peers import cells_at
from pygimli.physics import ert as peer
from timing import FIELD, race

import labkit as lk

ERROR = 0.03
LINES = (
    "unified/gallery.dat",
    "unified/slagdump.ohm",
    "unified/bedrock.dat",
    "unified/luneplateP3start.dat",
    "timelapse/MuldaA-2008-05-09.data",
    "unified/borkum_beach.ohm",
)


def with_pygimli(data: lk.ErtData) -> tuple[Any, float]:
    """Its manager after inverting the same resistances, and the seconds that took."""
    with tempfile.TemporaryDirectory() as folder:
        theirs = peer.load(str(lk.io.write_ert(Path(folder) / "line.dat", data)))
    start = time.perf_counter()
    theirs["k"] = peer.createGeometricFactors(theirs, numerical=np.ptp(data.electrodes[:, 2]) > 0, skipCache=True)
    theirs["rhoa"] = np.array(theirs["k"]) * data.table["resistance"].to_numpy()
    theirs["err"] = np.full(theirs.size(), ERROR)
    manager = peer.ERTManager(theirs)
    manager.fop._core.setThreadCount(2)
    manager.invert(lam=20, verbose=False)
    return manager, time.perf_counter() - start


def values_at(manager: Any, x: Any, z: Any) -> Any:
    """pyGIMLi's resistivities at these points; NaN outside its cells."""
    cells = cells_at(manager.paraDomain, x, z)
    return np.where(cells >= 0, np.array(manager.paraModel())[cells], np.nan)


def real_line(name: str) -> tuple[lk.Section, Any]:
    """Print a row, and return our section with the defaults and pyGIMLi's manager."""
    usual = lk.ert.invert(lk.io.read_ert(FIELD / "ert" / name), ERROR)
    manager, seconds = with_pygimli(usual.data)
    theirs = manager.inv.chi2()
    tighter = ERROR * min(np.sqrt(theirs / 1.04), 1)
    matched = lk.ert.invert(usual.data, tighter)
    ours = race(lambda: lk.ert.invert(usual.data, tighter), rounds=3)[0]
    print(
        f"| {Path(name).stem} | {usual.chi2:.2f} | {matched.chi2 * (tighter / ERROR) ** 2:.2f} | "
        f"{matched.model.values.size} | {ours:.2f} | {theirs:.2f} | {len(manager.model)} | {seconds:.1f} | "
        f"{seconds / ours:.0f} |",
        flush=True,
    )
    return usual.model, manager


def twin(site: lk.sites.ErtTwin, array: str, **options: Any) -> None:
    """Print the RMS error in ln(resistivity), where our index is under 0.2 and pyGIMLi has cells."""
    ours = lk.ert.invert(site.measure(array, noise=ERROR, **options), ERROR)
    manager, _ = with_pygimli(ours.data)
    along, down = np.linspace(0.1, site.places[-1, 0] - 0.1, 400), np.arange(0.1, 60, 0.25)
    x, depth = (grid.ravel() for grid in np.meshgrid(along, down))
    theirs = values_at(manager, x, site.section.surface(x) - depth)
    seen = (ours.investigation_index().at(x, depth) < 0.2) & np.isfinite(theirs)
    true = site.resistivity(x, depth)
    errors = [np.sqrt(np.mean(np.log(model / true)[seen] ** 2)) for model in (ours.model.at(x, depth), theirs)]
    print(f"| {site.name}, {array} | {ours.chi2:.2f} | {errors[0]:.3f} | {manager.inv.chi2():.2f} | {errors[1]:.3f} |")


def borehole(model: lk.Section, manager: Any) -> None:
    """Print geometric means of the log and of both sections, in the cover and in the bedrock."""
    x, z, logged = np.loadtxt(FIELD / "ert/unified/bedrock_borehole.xzr").T
    for name, part in (("cover", z > -32.75), ("bedrock", z < -32.75)):
        means = [np.exp(np.log(each[part]).mean()) for each in (logged, model.at(x, -z), values_at(manager, x, z))]
        print("Borehole, {}: log {:.0f}, labkit {:.0f}, pyGIMLi {:.0f} Ω·m".format(name, *means))


def main() -> None:
    """Print the tables."""
    print("| Line | χ², defaults | χ², timed | Cells | s | pyGIMLi χ² | Cells | s | Ratio |\n|---" + "|--:" * 8 + "|")
    borehole(*{name: real_line(name) for name in LINES}["unified/bedrock.dat"])
    print("\n| Twin | χ² | RMS error in ln ρ | pyGIMLi χ² | RMS error in ln ρ |\n|---|--:|--:|--:|--:|")
    twin(lk.sites.gravel_pit(), "dipole-dipole", levels=8)
    twin(lk.sites.gravel_pit(), "wenner")
    twin(lk.sites.hillside(), "dipole-dipole", levels=8)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    logging.getLogger("pyGIMLi").setLevel(logging.ERROR)
    main()
