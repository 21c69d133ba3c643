"""Reading and picking the 31 Fontaines Salées records, against ObsPy's reader and its AIC picker."""

import warnings

import numpy as np
import obspy
from obspy.signal.trigger import aic_simple
from timing import FIELD, race

import labkit as lk

FOLDER = FIELD / "refraction" / "fontaines-salees"


def with_labkit() -> int:
    """The number of picks."""
    return len(lk.refraction.pick_first_breaks(lk.io.read_line(FOLDER)))


def with_obspy() -> int:
    """The same. AIC gets only the stretch from 20 ms before the shot to the trace's peak, as a user would give it."""
    picks = []
    for path in sorted(FOLDER.glob("*.seg2")):
        for trace in obspy.read(path, "SEG2"):
            samples = trace.data[720:]
            picks.append(np.argmin(aic_simple(samples[: max(np.argmax(np.abs(samples)), 100)])))
    return len(picks)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    ours, theirs = race(with_labkit, with_obspy, rounds=15)
    print(f"labkit: {with_labkit()} picks in {ours:.3f} s\nObsPy:  {with_obspy()} picks in {theirs:.3f} s")
    print(f"ObsPy's time over ours: {theirs / ours:.2f}")
