import json

import pytest

import labkit as lk
from labkit.course.cli import main


def test_inspect_as_json(capsys):
    assert main(["inspect", str(lk.data_path("quarry_raw")), "--json"]) == 0
    summary = json.loads(capsys.readouterr().out)
    assert [summary[key] for key in ("kind", "format", "records", "traces", "dt")] == [
        "gather",
        "SEG-2",
        9,
        432,
        0.00025,
    ]
    assert summary["ranges"]["receiver_x"] == [0, 94]
    assert "record 7" in summary["warnings"][0]


def test_inspect_for_people_with_a_geometry_table(capsys):
    main(["inspect", str(lk.data_path("quarry_raw")), "--geometry", str(lk.data_path("quarry_notes.csv"))])
    printed = capsys.readouterr().out
    assert "receiver z    212 to 214.1 m" in printed
    assert "Warning" not in printed


@pytest.mark.parametrize("content", [b"", b"dear diary\n", bytes(range(256)) * 30, None])
def test_a_refusal_is_one_line_on_standard_error(tmp_path, capsys, content):
    if content is not None:
        (tmp_path / "odd.dat").write_bytes(content)
    assert main(["inspect", str(tmp_path / "odd.dat"), "--json"]) == 1
    printed = capsys.readouterr()
    assert (printed.out, printed.err.count("\n")) == ("", 1)
    assert "odd.dat" in printed.err


def test_fetch_alone_only_lists(capsys):
    assert main(["fetch"]) == 0
    assert "Licence: CC BY 4.0" in capsys.readouterr().out


def test_build_outside_a_checkout_says_so(tmp_path, capsys):
    assert main(["build", str(tmp_path)]) == 1
    assert "checkout" in capsys.readouterr().err
