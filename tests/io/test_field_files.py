"""Public files from real instruments and programs, against what their sources lists say and what peers read."""

import gzip
import io
import re
import warnings

import numpy as np
import pytest
import segyio
from support import field, fontaines_picks, listed, quietly

import labkit as lk

# name: traces, samples, dt and t0 in ms, from the sources lists
SEGY = {
    "segy/aram_little_endian_mislabelled_ieee.sgy": (1, 2001, 2, 0),
    "segy/geometrics_int32_delay.sgy": (1, 8000, 0.25, -100),
    "segy/geometrics_little_endian.su": (1, 8000, 0.25, -100),
    "segy/statcom_int16.sgy": (1, 500, 2, 0),
    "segy/lithoprobe_ibm.sgy": (1, 2050, 2, 0),
    **{
        f"segy/f3_{kind}.sgy": (414, 75, 4, 4) for kind in ("int16", "int16_little_endian", "ibm_little_endian", "int8")
    },
    "segy/delay_with_scalar.sgy": (1, 251, 4, 1000),
    "segy/dt_only_in_trace_header.sgy": (1, 1, 4, 0),
    "segy/extended_text_headers.sgy": (1, 1, 4, 0),
    "segy/seg2segy_62us.sgy": (3, 4096, 0.062, 0),
    "vsp/synthetic_tesseral_offset200.sgy": (300, 1001, 2, 0),
    **{f"three-component/obs_{part}.segy": (176, 2001, 5, 0) for part in ("Z", "H1", "H2")},
    "reflection/ozdata16.su": (48, 1325, 4, 4),
    "reflection/cdp700.su": (24, 1100, 2, 0),
    "reflection/viking_small.segy": (480, 600, 4, 0),
    "reflection/penobscot_xl1155.sgy": (601, 1501, 4, 0),
    "reflection/Torosa1_seismic_at_well.sgy": (1, 750, 4, 0),
    **{f"timelapse/sand_tank/WL{level}.sgy": (64, 780, 0.013, 0) for level in range(1, 9)},
}
# name: picks, shots, and the earliest and latest time in ms
PICKS = {
    "refrapy-line1/field_example_01.sgt": (120, 5, 4.7, 96.6),
    "picks/collio1.sgt": (170, 10, 0.5, 24.5),
    "picks/koenigsee.sgt": (714, 15, 0.35, 28.9),
    "picks/jmulda-a0.sgt": (941, 20, 1.1, 35.7),
    "picks/example_notopo.sgt": (1593, 29, 4.7, 66.3),
    "single-shots/graphseg2_102_reflexw.PCK": (25, 1, 9.6, 106.1),
}
SEG2 = re.compile(
    r"(\d+) traces x (\d+) samples, dt ([\d.]+) ms.*DELAY ([^,]+),.*header source ([^ ,]+).*receivers (\S+)"
)


def read(name):
    with quietly():
        return lk.io.read_gather(field(name))


def seg2_rows():
    return [(row["file"], found) for row in listed("refraction") if (found := SEG2.search(row["what"]))]


def test_every_listed_seg2_file():
    rows = seg2_rows()
    assert len(rows) == 44
    for name, found in rows:
        gather, (traces, samples, dt, delay, source, first) = read(name), found.groups()
        t0 = 0 if delay == "absent" else -abs(float(delay))
        assert (*gather.data.shape, gather.dt, gather.t0) == (int(traces), int(samples), float(dt) / 1e3, t0), name
        if source != "absent":
            assert gather.headers.loc[0, ["source_x", "receiver_x"]].tolist() == [float(source), float(first)], name


@pytest.mark.parametrize("blow", range(11, 16))
def test_the_repeated_shots(blow):
    gather = read(f"timelapse/repeat_shots/wghs_{blow}.dat")
    assert (*gather.data.shape, gather.dt, gather.t0) == (24, 1500, 0.001, -0.5)
    assert gather.headers["offset"].tolist() == list(range(10, 57, 2))


@pytest.mark.parametrize(("name", "scale"), [("smartseis_20bit.seg2", 1), ("dmt_vipa_int32.seg2.gz", 1000)])
def test_the_reference_traces(name, scale):
    folder = "refraction/seg2-instruments"
    reference = np.loadtxt(field(f"{folder}/{name.partition('.')[0]}_reference.DAT.gz"), ndmin=2).T
    assert scale * read(f"{folder}/{name}").data == pytest.approx(reference, rel=1e-5, abs=1e-5)


def test_no_listed_segy_or_su_file_is_left_out():
    assert {row["file"] for row in listed("seismic") if row["file"].endswith((".sgy", ".segy", ".su"))} == set(SEGY)


@pytest.mark.parametrize("name", SEGY)
def test_segy_and_su_files(name):
    gather = read(name)
    assert (*gather.data.shape, gather.dt * 1e3, gather.t0 * 1e3) == pytest.approx(SEGY[name])
    if "mislabelled" in name:
        assert np.abs(gather.data).max() == pytest.approx(2.7e-4, rel=0.02)
        return
    opener = segyio.su.open if name.endswith(".su") else segyio.open
    with opener(field(name), ignore_geometry=True, endian="little" if "little" in name else "big") as file:
        assert np.array_equal(gather.data, file.trace.raw[:])


@pytest.mark.parametrize(
    ("name", "header", "span"),
    [
        ("segy/geometrics_int32_delay.sgy", "receiver_x", (3, 3)),
        ("vsp/synthetic_tesseral_offset200.sgy", "receiver_z", (-999, 0)),
        ("vsp/synthetic_tesseral_offset200.sgy", "source_x", (400, 400)),
        ("three-component/obs_Z.segy", "offset", (-3945, 4806)),
        ("reflection/cdp700.su", "offset", (-2057, 2023)),
        ("reflection/viking_small.segy", "offset", (-3237, -262)),
        ("reflection/penobscot_xl1155.sgy", "inline", (1000, 1600)),
    ],
)
def test_segy_headers(name, header, span):
    values = read(name).headers[header]
    assert (values.min(), values.max()) == span


@pytest.mark.parametrize("name", PICKS)
def test_pick_files(name):
    with quietly():
        picks = lk.io.read_picks(field(f"refraction/{name}"))
    time = picks.table["time"] * 1e3
    assert (len(picks), len(picks.sources), time.min(), time.max()) == pytest.approx(PICKS[name], abs=0.051)


def test_the_two_refrapy_pickings_differ_as_listed():
    folder = field("refraction/refrapy-line1")
    vs, sgt = (lk.io.read_picks(folder / name).table for name in ("pick_comp.vs", "field_example_01.sgt"))
    both = vs.merge(sgt, on=["source_x", "receiver_x"])
    gap = 1e3 * (both["time_x"] - both["time_y"])
    assert (len(gap), abs(gap.mean()), np.sqrt(np.mean(gap**2))) == pytest.approx((120, 0.53, 1.30), abs=0.006)


def test_picks_by_station_number():
    table = fontaines_picks().table
    assert (len(table), table["source_x"].max(), table["receiver_x"].max()) == (1858, 60.13, 59.16)
    assert (table["time"].min(), table["time"].max(), table["error"].median()) == pytest.approx(
        (-5e-4, 0.033, 1e-3), abs=1e-5
    )


@pytest.mark.parametrize(
    ("picks", "record", "columns", "source"),
    [("padova_Shot1_fb.txt", "padova_Shot1.dat", None, -6), ("graphseg2_102.txt", "graphseg2_102.dat", "x time", -1.5)],
)
def test_mouse_picks_snap_to_their_geophones(picks, record, columns, source):
    with quietly():
        found = lk.io.read_picks(
            field(f"refraction/single-shots/{picks}"), columns, geometry=read(f"refraction/single-shots/{record}")
        )
    assert found.table["receiver_x"].tolist() == list(range(0, 70, 3))
    assert found.sources.tolist() == [source]
    assert 0.02 < found.table["time"].max() < 0.12


@pytest.mark.full
def test_seg2_samples_equal_obspys():
    obspy = pytest.importorskip("obspy")
    names = [name for name, _ in seg2_rows() if "hermalle" not in name]  # ObsPy stops at that one's French date
    for name in [*names, "timelapse/repeat_shots/wghs_11.dat"]:
        content = field(name).read_bytes()
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            stream = obspy.read(io.BytesIO(gzip.decompress(content) if name.endswith(".gz") else content), "SEG2")
        assert np.allclose(read(name).data, [trace.data * trace.stats.calib for trace in stream], rtol=1e-6, atol=0), (
            name
        )
