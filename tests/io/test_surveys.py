import numpy as np
import pytest
from support import SAVED_AS, field

import labkit as lk
from labkit import survey as sv

PLAN = sv.avoid(sv.layout(sv.Design(30, 30, 120, 180, 4, 12), 700, "brick"), [sv.lake(300, 300, 200)], "infill")


def traces(survey):
    return sorted(
        map(tuple, survey.headers()[["source_x", "source_y", "receiver_x", "receiver_y"]].round(1).to_numpy())
    )


@pytest.mark.parametrize("version", ["2.1", "original"])
@pytest.mark.parametrize("plan", [PLAN, lk.sites.joffre_survey().select(slice(0, 700, 70))])
def test_sps_keeps_every_trace(plan, version, tmp_path):
    files = lk.io.write_sps(tmp_path / "block", plan, version)
    assert {len(line) for file in files for line in file.read_text().splitlines()} == {80}
    for given in (files[2], files, tmp_path):
        assert traces(lk.io.read_survey(given)) == traces(plan)
    assert lk.io.inspect(tmp_path)["format"] == f"SPS {version}"
    with pytest.raises(lk.InputError, match="exists already"):
        lk.io.write_sps(files[0], plan)


@pytest.mark.parametrize("saved", SAVED_AS)
def test_a_table_of_stations_keeps_their_places(saved, tmp_path):
    with pytest.warns(lk.FieldWarning, match="which receivers"):
        path = lk.io.write_stations(tmp_path / "a.csv", PLAN)
    path.write_bytes(SAVED_AS[saved](path.read_text()))
    assert all(map(np.allclose, lk.io.read_survey(path).places, PLAN.places))
    assert lk.io.inspect(path)["kind"] == "survey"


@pytest.mark.parametrize(
    ("file", "change", "words"),
    [
        (0, lambda lines: lines[:5], "block.xps, line .* names shot"),
        (1, lambda lines: [*lines[:-1], lines[-1][:50]], "block.rps, line .* needs a number"),
        (1, lambda lines: [*lines, lines[1].replace(" 0.0", " 9.0")], "second position"),
        (1, lambda lines: lines[:1], "no R records"),
    ],
)
def test_damaged_sps_is_refused_with_its_line(file, change, words, tmp_path):
    files = lk.io.write_sps(tmp_path / "block", PLAN)
    files[file].write_text("\n".join(change(files[file].read_text().splitlines())))
    with pytest.raises(lk.InputError, match=words):
        lk.io.read_survey(files[2])


@pytest.mark.full
def test_the_public_files(tmp_path):
    line = lk.io.read_survey(field("sps/line_DX08-01G.sps.txt"))
    assert (len(line.sources), len(line.receivers), line.traces) == (536, 537, 70_210)
    assert (line.channels.min(), line.channels.max()) == (71, 140)
    assert traces(lk.io.read_survey(lk.io.write_sps(tmp_path / "a", line, "original"))) == traces(line)
    binned = sv.fold(lk.io.read_survey(field("sps/design_zipper_sps21.zip")))
    assert binned.counts.sum() == 3200 * 12 * 300 and binned.bins.size == (12.5, 12.5)


@pytest.mark.parametrize(
    ("headings", "missing"), [("kind,station,y,z", "x"), ("kind,station,x,z", "y"), ("kind,station,lon,lat", "x or y")]
)
@pytest.mark.parametrize("read", [lk.io.read_survey, lk.io.inspect])
def test_a_table_of_stations_is_told_which_coordinate_it_lacks(headings, missing, read, tmp_path):
    (path := tmp_path / "a.csv").write_text(f"{headings}\nsource,1,0,5\nreceiver,1,10,5\nreceiver,2,20,5\n")
    with pytest.raises(lk.InputError, match=f"has no column {missing}\\."):
        read(path)
