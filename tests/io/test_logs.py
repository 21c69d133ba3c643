import re
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import SAVED_AS, field, listed, quietly

import labkit as lk

LAS = """~Version
VERS. 2.0 :
WRAP. NO :
~Well
STRT.FT 999.25 :
STOP.FT 1000.25 :
NULL. 999.25 :
~Curve
DEPT.FT :
DT.US/F :
RHOB.G/CC :
~A
999.25 100.0 2.5
999.75 999.25 2.4
1000.25 80.0 2.3
"""


def read(tmp_path, text, **options):
    (path := tmp_path / "a.las").write_bytes(text if isinstance(text, bytes) else text.encode())
    return lk.io.read_log(path, **options)


def test_values_and_units_change_together_and_a_depth_is_never_null(tmp_path):
    well = read(tmp_path, LAS)
    assert well.depth == pytest.approx([304.5714, 304.7238, 304.8762]) and well.curve("density") == pytest.approx(
        [2500, 2400, 2300]
    )
    assert well.curve("sonic") == pytest.approx([328.084e-6, np.nan, 262.467e-6], nan_ok=True, rel=1e-5)


@pytest.mark.parametrize("saved", SAVED_AS.values(), ids=SAVED_AS)
def test_a_table_as_people_save_it(saved, tmp_path):
    well = read(tmp_path, saved("GR (API),Depth_ft,Vp [km/s],Rock\n50.5,20,2.5,sand\n-999.25,10,2.0,clay\n"))
    assert [*well.depth, *well.curve("gamma"), *well.curve("sonic")] == pytest.approx(
        [3.048, 6.096, np.nan, 50.5, 5e-4, 4e-4], nan_ok=True
    )
    assert lk.io.inspect(tmp_path / "a.las")["kind"] == "log"


def test_an_unknown_unit_is_asked_for(tmp_path):
    with pytest.warns(lk.FieldWarning, match="no known unit"):
        well = read(tmp_path, LAS.replace("US/F", ""))
    with pytest.raises(lk.InputError, match="units="):
        well.curve("sonic")
    assert not well.has("sonic") and well.using(units={"DT": "µs/ft"}).curve("sonic")[0] == pytest.approx(1e-4 / 0.3048)
    assert read(tmp_path, LAS.replace("DT.", "XYZ."), sonic="XYZ").has("sonic")


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (" 2.4\n", "\n", "line 14: there are 2 values"),
        (" 2.4", " 2.4x", "line 14: RHOB is '2.4x'"),
        ("DEPT.FT", "TIME.S", "depth_unit="),
        ("~A", "~O", "no ~ASCII"),
    ],
)
def test_refusals(old, new, words, tmp_path):
    with pytest.raises(lk.InputError, match=words):
        read(tmp_path, LAS.replace(old, new))


def test_what_is_written_reads_back_with_its_tops_and_choices_and_in_lasio(tmp_path):
    import lasio

    well = replace(lk.logs.edit(lk.sites.priddis_logs().well), tops={"Upper, sand": 36.0})
    back = lk.io.read_log(path := lk.io.write_las(tmp_path / "a.las", well))
    assert (back.name, back.tops, back.choices.to_dict()) == (well.name, well.tops, well.choices.to_dict())
    for name, values in well.curves.items():
        assert back.curves[name] == pytest.approx(values, rel=1e-8)
    assert lasio.read(path)["GR"] == pytest.approx(well.curve("gamma"))


@given(st.integers(0, len(LAS)), st.binary(max_size=2), st.booleans())
def test_a_damaged_file_gives_data_or_a_refusal(tmp_path_factory, at, junk, cut):
    content = LAS.encode()
    try:
        with quietly():
            assert len(read(tmp_path_factory.getbasetemp(), content[:at] + junk + (b"" if cut else content[at + 1 :])))
    except lk.InputError:
        pass


def test_every_real_log_against_its_sources_row():
    rows = [row for row in listed("ert-logs") if row["file"].lower().endswith(".las")]
    assert len(rows) == 11
    for row in rows:
        count, *ends, unit = re.search(r"(\d+) rows, depth ([\d.]+) to ([\d.]+) (\S+),", row["what"]).groups()
        with quietly():
            well = lk.io.read_log(field(row["file"]))
        metres = {"m": 1, "f": 0.3048, "ft": 0.3048, ".1in": 0.00254}[unit.lower()]
        assert [len(well), *well.depth[[0, -1]]] == pytest.approx(
            [int(count), *sorted(metres * float(end) for end in ends)], abs=0.01
        )
        assert list(well.units.items()) == re.findall(r"(\w+)\[(.*?)\]", row["what"]), row["file"]


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("ALMA_3.las", "DT4S has 105 impossible"),
        ("Scorpio_E1_6038187.las", "GAMN has 200 impossible"),  # 41 more negative values are the declared null
        ("Pechelbronn_1927.las", "header says 279 to 129"),
    ],
)
def test_faults_are_flagged(name, words):
    assert any(words in warning for warning in lk.io.inspect(field(f"logs/{name}"))["warnings"])


def test_tops_surveys_and_checkshots_of_real_wells():
    tops = lk.io.read_tops(field("logs/Penobscot_L-30_tops.txt"))
    assert (len(tops), tops["Wyandot"]) == (9, 867.156)
    with quietly():
        assert lk.io.read_log(field("logs/Wellington_KGS-1-32_LASv3.las")).tops["Lansing"] == pytest.approx(
            3041 * 0.3048
        )
    for name in ("Torosa1_dev.txt", "Torosa1Decim.LAS"):  # of 130 stations, one is listed twice
        path = lk.io.read_trajectory(field(f"logs/{name}"))
        assert (len(path.azimuth) - 1, path.measured_depth[-1], path.inclination[-1]) == (129, 4671.9, 13.97)
    shots = lk.io.read_checkshots(field("logs/Torosa1Decim.LAS")).table
    assert (len(shots), *shots.iloc[0][["measured_depth", "depth", "time"]]) == (120, 2870.7, 2849.5, 1.0773)
