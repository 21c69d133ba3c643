"""Reflection processing at the size of Ahmad's line: 200,000 traces of 2380 samples. It needs 8 GB of memory."""

import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from timing import race

import labkit as lk
from labkit import reflection as rf
from labkit.core.arrays import Floats

SITE = lk.sites.rainbow_lake_line(20500, 0.0005, 1.19)
TRIALS = np.arange(1400, 3000, 20.0)


def plain_nmo(gather: lk.Gather, velocity: Floats) -> Floats:
    """NMO with np.interp for each trace, and a 30 % mute."""
    t0, flat = gather.times, np.empty_like(gather.data)
    squares, slowness, limit = t0**2, velocity**-2.0, 1.3 * t0
    for row, offset in enumerate(gather.headers["offset"]):
        t = np.sqrt(squares + offset**2 * slowness)
        flat[row] = np.interp(t, t0, gather.data[row], right=0) * (t <= limit)
    return flat


def plain_semblance(gather: lk.Gather) -> Floats:
    """Semblance over that NMO."""
    rows, box = [], np.ones(41)
    for velocity in TRIALS:
        flat = plain_nmo(gather, velocity)
        above, below = flat.sum(axis=0) ** 2, np.count_nonzero(flat, axis=0) * (flat**2).sum(axis=0)
        rows.append(np.convolve(above, box, "same") / (np.convolve(below, box, "same") + 1e-30))
    return np.array(rows)


def flow(path: Path) -> None:
    """From the file of shots and its first breaks to a depth section, as in lesson 05."""
    table, start = SITE.picks().table, time.perf_counter()

    def done(step: str) -> None:
        print(f"  {time.perf_counter() - start:5.1f} s  {step}")

    line = lk.io.read_gather(path)
    size = line.data.nbytes
    done("read")
    line = rf.kill(line)
    line = rf.mute(line, after=(-0.01, 340))
    line = rf.bin_midpoints(lk.signal.balance(line, 1), 4)
    done("kills, mute, scaling, bins")
    near = table[(table["channel"] % 3 == 1) & ((table["receiver_x"] - table["source_x"]).abs() < 200)]
    statics = lk.statics.from_layers(
        lk.refraction.plus_minus(lk.Picks(near), v1=300), datum=375, replacement_velocity=1800
    )
    line = lk.statics.apply(line, statics)
    line = rf.mute(line, before=(0.008, 1800))
    done("refraction statics")
    for _ in range(2):
        velocities = rf.velocity_analysis(line, velocities=TRIALS)
        done("velocity analysis")
        line = line.shifted(rf.residual_statics(rf.nmo(line, velocities), 0.1, 0.45).shifts)
        done("residual statics")
    stack = rf.stack(rf.nmo(line, velocities, stretch_mute=0.15))
    lk.io.write_segy(path.with_name("stack.sgy"), stack)
    image = rf.to_depth(stack, velocities)
    done("stack, SEG-Y, depth")
    depth = image.centres[1]
    top = depth[np.argmax(image.values * ((depth > 305) & (depth < 400)), axis=0), 0][100:-100]
    # The kernel's own figure, because ru_maxrss would count the parent that started this process.
    status = Path("/proc/self/status")
    peak = (
        int(status.read_text().split("VmHWM:")[1].split()[0]) * 1024
        if status.exists()
        else resource.getrusage(0).ru_maxrss
    )
    print(f"  peak memory {peak / 1e9:.2f} GB, {peak / size:.2f} copies of the data")
    print(f"  carbonate, truly at 340 m: {top.min():.0f} to {top.max():.0f} m")


def main() -> None:
    """Race the kernels, then run the whole flow in a process of its own."""
    line = rf.bin_midpoints(SITE.record(), 4)
    print(line)
    picks, gather = rf.Velocities([0.3, 0.36], [1800, 1950]), rf.cmp_gather(line, 15000, 24)
    for name, ours, plain in (
        ("NMO", lambda: rf.nmo(line, picks), lambda: plain_nmo(line, picks.at(0, line.times)[0])),
        ("semblance", lambda: rf.semblance(gather, TRIALS, 0.02), lambda: plain_semblance(gather)),
    ):
        fast, slow = race(ours, plain, rounds=3)
        print(f"{name}: {fast:.3f} s against {slow:.2f} s in NumPy, {slow / fast:.1f} times faster")
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([sys.executable, __file__, lk.io.write_segy(Path(folder) / "line.sgy", line)], check=True)


if __name__ == "__main__":
    flow(Path(sys.argv[1])) if sys.argv[1:] else main()
