import re

import numpy as np
import pytest
from support import SAVED_AS, field, listed, quietly

import labkit as lk

# One Wenner reading, 2 m apart, of 10 Ω: 40π Ω·m.
WENNER = {
    "unified": "4 # electrodes\n#x z\n0 0\n2 0\n4 0\n6 0\n1\n#a b m n u/mV i/mA\n1 4 2 3 500.5 50.05\n",
    "res2dinv": "Line 1\n2.0\n1\n1\n1\n0\n3.0 2.0 125.6637\n0\n0\n0\n0\n",
    "syscal": "Spa.1\tSpa.2\tSpa.3\tSpa.4\tRho \tVp  \tIn  \n0.00\t6.00\t2.00\t4.00\t125.66\t500.5\t50.05\n",
    "agi": "Advanced Geosciences Inc\nRecords: 1\nUnit: meter\n"
    "1,USER,20250326,10:07:56,10.0,0,50,125.66,X,0,0,0,6,0,0,2,0,0,4,0,0\n",
    "sounding": "AB/2 (m),MN/2 (m),V (mV),I (mA)\n3,1,500.5,50.05\n",
}


@pytest.fixture
def read(tmp_path):
    def read(content, *arguments):
        (path := tmp_path / "line.DAT").write_bytes(content.encode() if isinstance(content, str) else content)
        return lk.io.read_ert(path, *arguments)

    return read


def positions(data):
    used = data.table[["a", "b", "m", "n"]].to_numpy()
    return np.where(used < 0, np.inf, data.electrodes[used, 0]).tolist()


@pytest.mark.parametrize("saved", SAVED_AS)
@pytest.mark.parametrize("kind", WENNER)
def test_every_format_however_it_was_saved(read, kind, saved):
    data = read(SAVED_AS[saved](WENNER[kind]))
    assert data.table.loc[0, ["a", "b", "m", "n", "resistance", "rhoa"]].tolist() == pytest.approx(
        [0, 3, 1, 2, 10, 40 * np.pi], rel=1e-4
    )


@pytest.mark.parametrize(
    ("code", "row", "places", "factor"),
    [
        (1, "10 2", [10, 16, 12, 14], 4 * np.pi),
        (2, "10 2", [10, np.inf, 12, np.inf], 4 * np.pi),
        (3, "10 2 3", [12, 10, 18, 20], np.pi * 3 * 4 * 5 * 2),
        (6, "10 2 3", [10, np.inf, 16, 18], 2 * np.pi * 3 * 4 * 2),
        (6, "10 2 -3", [18, np.inf, 12, 10], 2 * np.pi * 3 * 4 * 2),
        (7, "10 2 3", [10, 24, 16, 18], np.pi * 3 * 4 * 2),
    ],
)
def test_res2dinv_arrays_have_their_textbook_factors_and_keep_ip_aside(read, code, row, places, factor):
    data = read(f"Title\n2\n{code}\n1\n0\n1\nChargeability\nmsec\n0.1 1.0\n{row} 100 7.5\n0\n")
    assert positions(data) == [places]
    assert data.table.loc[0, ["factor", "rhoa", "ip"]].tolist() == pytest.approx([factor, 100, 7.5])


@pytest.mark.parametrize("block", ["1\n2\n0 50\n12 59\n1\n", "2\n2\n0 50\n15 59\n1\n"])
def test_both_kinds_of_topography_give_the_same_hillside(read, block):
    data = read(f"Title\n5\n1\n1\n0\n0\n0 5 100\n{block}0\n0\n")
    assert data.electrodes[:, ::2] == pytest.approx(np.array([[0, 50], [4, 53], [8, 56], [12, 59]]))
    assert data.table["resistance"][0] == pytest.approx(100 / (10 * np.pi))


def test_sparse_elevations_are_interpolated_along_the_tape(read):
    data = read(WENNER["syscal"], [[0, 100], [6, 103.6]])
    assert data.electrodes[1].tolist() == pytest.approx([1.6, 0, 101.2])
    assert data.table["rhoa"][0] == 125.66


def test_zero_is_a_remote_electrode_and_a_negative_factor_is_no_fault(read):
    data = read("4\n#x z\n0 0\n1 0\n2 0\n3 0\n2\n#a b m n r\n1 0 2 0 1\n1 2 3 4 -1\n")
    assert data.table["factor"].tolist() == pytest.approx([2 * np.pi, -6 * np.pi])
    assert data.table["rhoa"].tolist() == pytest.approx([2 * np.pi, 6 * np.pi])


@pytest.mark.parametrize(
    ("points", "layout"), [("0 0 0\n1 0 0\n0 1 0\n1 3 0", "3D"), ("0 0 -1\n0 0 -2\n5 0 -1\n5 0 -3", "crosshole")]
)
def test_other_layouts_are_recognised(read, points, layout):
    with quietly():
        assert read(f"4\n#x y z\n{points}\n1\n#a b m n r\n1 2 3 4 1\n").layout == layout


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (WENNER["unified"].replace("1 4 2 3", "1 5 2 3"), "line 9: b is 5"),
        (WENNER["unified"].replace("1 4 2 3", "1 2 2 3"), "line 9: these electrodes can measure nothing"),
        (WENNER["res2dinv"].replace("1\n1\n1\n0", "1\n2\n1\n0"), "line 8: expected a reading"),
        (WENNER["res2dinv"].replace("125.6637\n", "125.6637\n5 2 100\n"), "line 8: .* count above too small"),
        (WENNER["res2dinv"].replace("2.0\n1\n", "2.0\n12\n"), "crosshole"),
        (WENNER["agi"].replace("Records: 1", "Records: 2"), "2 records are announced and 1 follow"),
        ("a b m n rhoa\n1 4 2 3 100\n", "no counted list of electrodes"),
        (WENNER["syscal"].replace("0.00", "", 1), "line 2: A or M has no position"),
        ("time,x\n1,2\n", "not resistivity data"),
    ],
)
def test_a_faulty_file_is_refused_at_its_line(read, text, words):
    with pytest.raises(lk.InputError, match=words):
        read(text)


def test_every_listed_file_has_its_electrodes_readings_and_median():
    rows = [row for row in listed("ert-logs") if row["file"].startswith("ert/") and " readings, " in row["what"]]
    assert len(rows) == 24
    for row in rows:
        with quietly():
            summary = lk.io.inspect(field(row["file"]))
        electrodes = re.search(r"(\d+) electrodes, x", row["what"])
        median = re.search(r"median apparent resistivity (\(.*?\) )?([\d.e+]+) ohm-m", row["what"])[2]
        assert summary["readings"] == int(re.search(r"(\d+) readings, (median|AB)", row["what"])[1]), row["file"]
        assert summary["median_rhoa"] == pytest.approx(float(median), rel=6e-4), row["file"]
        assert summary["layout"] == ("line" if electrodes else "sounding"), row["file"]
        assert not electrodes or summary["electrodes"] == int(electrodes[1]), row["file"]


def test_the_two_rb2_files_agree():
    unified = lk.io.read_ert(field("ert/unified/RB2_rhoa.txt"))
    general = lk.io.read_ert(field("ert/res2dinv/RB2_general_array.dat"), field("ert/res2dinv/RB2_topo.txt"))
    assert np.array_equal(unified.electrodes, general.electrodes)
    both = unified.table.merge(general.table, on=["a", "b", "m", "n"])
    assert len(both) == 636
    assert both["rhoa_x"].to_numpy() == pytest.approx(both["rhoa_y"], rel=1e-4)
    assert both["resistance_x"].to_numpy() == pytest.approx(both["resistance_y"], rel=0.01)


def test_a_slip_in_a_sounding_table_is_pointed_out():
    with pytest.warns(lk.FieldWarning, match="not K V / I"):
        lk.io.read_ert(field("ert/sounding/Mawlamyine_1.csv"))
