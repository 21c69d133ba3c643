import pytest
from support import SAVED_AS

import labkit as lk

EXPECTED = [[0, 2.5, 0.00625], [0, 10, 0.0205], [12.5, 2.5, 0.021]]
TABLE = "source_x,receiver_x,time_ms\n0,2.5,6.25\n0,10,20.5\n12.5,2.5,21\n"
SGT = "4 # points\n#x y\n0 0\n2.5 0\n10 0\n12.5 0\n3 # picks\n#s g t\n1 2 0.00625\n1 3 0.0205\n4 2 0.021\n"
VS = "1996 0 3.0\n0 2 2.5\n0 2 0\n2.5 6.25 1\n10 20.5 1\n12.5 1 0\n2.5 21 1\n0 0\n0\n0 0\n"
REFLEXW = "2.5\t6.25\t0\t0\t0\t2.5\t0\n10\t20.5\t0\t0\t0\t10\t0\n2.5\t21\t12.5\t0\t0\t2.5\t0\n"


@pytest.fixture
def read(tmp_path):
    def read(content, *arguments, **options):
        (path := tmp_path / "picks.dat").write_bytes(content.encode() if isinstance(content, str) else content)
        table = lk.io.read_picks(path, *arguments, **options).table
        return table[["source_x", "receiver_x", "time"]].round(9).to_numpy().tolist()

    return read


@pytest.mark.parametrize("saved", SAVED_AS)
@pytest.mark.parametrize("text", [TABLE, SGT, VS, REFLEXW], ids=["table", "sgt", "vs", "reflexw"])
def test_every_format_however_it_was_saved(read, text, saved):
    assert read(SAVED_AS[saved](text)) == EXPECTED


def test_columns_go_by_their_names(read):
    assert read(SGT.partition("#s")[0] + "#t g s\n0.00625 2 1\n0.0205 3 1\n0.021 2 4\n") == EXPECTED
    assert read("Time (ms),Geophone X,Shot X,,\n6.25,2.5,0,,\n20.5,10,0,,\n21,2.5,12.5,,\n") == EXPECTED


def test_milliseconds_in_an_sgt_file_are_caught_by_the_speeds(read):
    with pytest.warns(lk.FieldWarning, match="read as ms"):
        assert read(SGT.replace("0.00625", "6.25").replace("0.0205", "20.5").replace("0.021", "21")) == EXPECTED


def test_a_table_without_headings_asks_for_all_three_arguments(read):
    bare = TABLE.partition("\n")[2]
    with pytest.raises(lk.InputError, match=r"columns=.*time_unit=.*geometry="):
        read(bare)
    assert read(bare, ["source_x", "receiver_x", "time"], "ms") == EXPECTED


def test_station_numbers_need_a_geometry(read, tmp_path):
    text, columns = "1 1 6.25\n1 2 20.5\n2 1 21\n", ["shot", "geophone", "time"]
    with pytest.raises(lk.InputError, match="geometry="):
        read(text, columns, "ms")
    (stations := tmp_path / "stations.csv").write_text("shot,geophone,x\n1,,0\n2,,12.5\n,1,2.5\n,2,10\n")
    assert read(text, columns, "ms", stations) == EXPECTED


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (SGT.replace("3 # picks", "5 # picks"), "line 7: 5 picks are announced and 3 follow"),
        (SGT.replace("3 # picks", "2 # picks"), "line 11: more picks follow"),
        (SGT.replace("4 2 0.021", "9 2 0.021"), "line 11: s is 9"),
        (VS.replace("0 2 2.5", "0 3 2.5"), "3 shots are announced"),
        (TABLE.replace("20.5", "2O.5"), "line 3: time is '2O.5'"),
        (TABLE.replace("12.5", "#REF!"), "line 4: source_x is '#REF!'"),
        (TABLE.replace("time_ms", "time_s"), "which no ground has"),
        ("source_x,receiver_x,time_ms\n", "no picks"),
        ("# labkit picks format 2\n" + TABLE, "newer labkit"),
        ("", "empty"),
    ],
)
def test_a_faulty_file_is_refused_at_its_line(read, text, words):
    with pytest.raises(lk.InputError, match=words):
        read(text)
