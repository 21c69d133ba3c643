"""The synthetic field files in data/. To write them anew: ``python -m labkit.sites.field_files data``."""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

from labkit.core.gather import Gather
from labkit.io import write_seg2
from labkit.io.files import write_bytes
from labkit.sites.refraction import quarry, terrace

_NOTE = "SYNTHETIC: computed by labkit from an invented earth."
_FIELD_NOTES = """\
# Field notes for quarry_raw (synthetic)
record,channel,x,z,shift_ms,reversed,dead,note
3,,,,-8,,,hammer switch closed on the backswing
7,,78,,,,,the position was not updated after record 6
,12,,,,yes,,clips swapped on the take-out
,31,,,,,yes,cable cut
"""


def write_all(folder: Path) -> None:
    """One terrace shot; the quarry line with right headers; and the same line with a day's mistakes, and its notes."""
    write_seg2(folder / "terrace.sg2", terrace().record(), note=_NOTE, overwrite=True)
    site = quarry()
    line = site.record(noise=0.15, seed=1)
    for name, records in (("quarry", line), ("quarry_raw", _with_mistakes(line))):
        for number in records.records:
            write_seg2(folder / name / f"shot_{number:02}.sg2", records.record(number), note=_NOTE, overwrite=True)
    levelled = np.array([-20, 0, 30, 60, 94, 114])
    ground = "".join(
        f",,{x},{z:.2f},,,,levelled\n" for x, z in zip(levelled, site.section.surface(levelled), strict=True)
    )
    write_bytes(folder / "quarry_notes.csv", (_FIELD_NOTES + ground).encode(), overwrite=True)


def _with_mistakes(line: Gather) -> Gather:
    record, channel = line.headers["record"].to_numpy(), line.headers["channel"].to_numpy()
    early = replace(quarry(), start=line.t0 - 0.008, end=line.times[-1] + line.dt - 0.008).record(noise=0.15, seed=1)
    data = np.where((record == 3)[:, None], early.data, line.data)
    data[channel == 12] *= -1
    data[channel == 31] = 0
    headers = line.headers.assign(source_z=np.nan, receiver_z=np.nan, offset=np.nan)
    headers.loc[record == 7, "source_x"] = 62.0
    return replace(line, data=data, headers=headers)


if __name__ == "__main__":
    write_all(Path(sys.argv[1]))
