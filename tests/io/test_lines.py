import shutil

import numpy as np
import pandas as pd
import pytest
from support import small_gather

import labkit as lk


@pytest.fixture
def folder(tmp_path):
    for number in (2, 10, 1):
        lk.io.write_seg2(tmp_path / "line" / f"{number}.dat", small_gather(record=number))
    return tmp_path / "line"


def with_table(folder, text):
    (path := folder.parent / "notes.csv").write_text(text)
    return lk.io.read_line(folder, path)


def test_records_come_in_number_order_and_other_files_are_named(folder):
    (folder / "notes.txt").write_text("windy")
    (folder / "._1.dat").write_bytes(b"left by macOS")
    line = lk.io.read_line(folder)
    assert line.records == [1, 2, 10]
    assert any("notes.txt" in note for note in line.notes)


def test_a_copied_record_is_not_counted_twice(folder):
    shutil.copy(folder / "1.dat", folder / "copy of 1.dat")
    with pytest.warns(lk.FieldWarning, match="is a copy of 1.dat"):
        assert len(lk.io.read_line(folder)) == 18


@pytest.mark.parametrize("keep", [0, 200])
def test_a_damaged_record_is_not_passed_over(folder, keep):
    (folder / "2.dat").write_bytes((folder / "2.dat").read_bytes()[:keep])
    with pytest.raises(lk.InputError, match=r"2\.dat"):
        lk.io.read_line(folder)


def test_records_with_other_pretriggers_keep_their_times(folder):
    odd = small_gather(record=11, t0=0.0)
    lk.io.write_seg2(folder / "11.dat", odd)
    assert np.array_equal(lk.io.read_line(folder).record(11).window(0).data, odd.data)


def test_a_folder_of_folders_says_which_to_name(folder):
    with pytest.raises(lk.InputError, match="Name one of the folders in it: line"):
        lk.io.read_line(folder.parent)


def test_a_geometry_table_shifts_flips_and_kills(folder):
    before = lk.io.read_line(folder)
    line = with_table(folder, "record,channel,shift_ms,reversed,dead\n2,,-1,,\n,3,,yes,\n10,4,,,x\n")
    assert np.array_equal(line.record(2).data[0, :-4], before.record(2).data[0, 4:])
    assert np.array_equal(line.data[[2, 14]], -before.data[[2, 14]])
    assert np.flatnonzero(~line.data.any(axis=1)).tolist() == [15]


def test_sparse_elevations_are_interpolated_and_feet_converted(folder):
    line = with_table(folder, "Geophone;X (ft);Elevation (m)\n1;0;50,0\n6;;55,0\n2;10;\n")
    assert line.record(1).headers["receiver_x"][1] == 3.048
    assert line.record(1).headers["receiver_z"].tolist() == pytest.approx([50, 51.524, 52, 53, 54, 55])


@pytest.mark.parametrize(
    "text",
    [
        "record\tchannel\tx\tnote\n2\t\t-3\tas for record 1 at 5 m\n\t1\t0\t\n",
        'record,x,note,remarks\n2,-3,"two\nlines",\n1,-1,,\n',
        "record,x_cm,shift\n-,cm,ms\n2,-300,0\n",
    ],
)
def test_notes_and_a_line_of_units_do_not_upset_the_table(folder, text):
    assert with_table(folder, text).record(2).headers["source_x"][0] == -3


def test_a_dataframe_serves_as_a_table(folder):
    line = lk.io.read_line(folder, pd.DataFrame({"file": ["10.DAT"], "source_x": [-3.0]}))
    assert line.record(10).headers["offset"].tolist() == [3, 5, 7, 9, 11, 13]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("record,x\n99,0\n", "no row of the geometry table matches"),
        ("record,x\n1,0\n1,5\n", "line 3: an earlier row"),
        ("record,x\n1,abc\n", "line 2: x is 'abc'"),
        ("record,shift\n1,-70\n", "s or ms"),
        ("channel,dead\n1,maybe\n", "Write yes, no or nothing"),
        ("1,0\n2,5\n", "no line of column names"),
    ],
)
def test_a_faulty_table_is_refused_at_its_line(folder, text, words):
    with pytest.raises(lk.InputError, match=words):
        with_table(folder, text)
