"""Reading Penobscot L-30 beside lasio, at its size and ten times that, and scrolling it against a new figure."""

import tempfile
from functools import partial
from pathlib import Path

import lasio
import numpy as np
from sliders import measure
from timing import FIELD, race

import labkit as lk


def main() -> None:
    """Print the table and the scrolling time."""
    path = FIELD / "logs/Penobscot_L-30.las"
    well = lk.io.read_log(path)
    curves = {name: np.tile(values, 10) for name, values in well.curves.items()}
    print("| Rows | labkit, s | lasio, s | Ratio |\n|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        long = lk.io.write_las(
            Path(folder) / "long.las", lk.WellLog(0.01 * np.arange(10 * len(well)), curves, well.units)
        )
        for rows, file in ((len(well), path), (10 * len(well), long)):
            ours, theirs = race(partial(lk.io.read_log, file), partial(lasio.read, file), rounds=3)
            print(f"| {rows:,} | {ours:.2f} | {theirs:.2f} | {theirs / ours:.1f} |")
    move, anew = measure(lk.explore.log_window(well))
    print(f"\nScrolling: {move * 1e3:.0f} ms a move, against {anew * 1e3:.0f} ms for a new figure.")


if __name__ == "__main__":
    main()
