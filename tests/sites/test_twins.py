import numpy as np
import pytest
from support import quietly

import labkit as lk
from labkit.sites.field_files import write_all


def test_the_shipped_files_are_what_the_twins_make_and_say_that_they_are_synthetic(tmp_path):
    write_all(tmp_path)
    assert (tmp_path / "quarry_notes.csv").read_text() == lk.data_path("quarry_notes.csv").read_text()
    for made in tmp_path.rglob("*.sg2"):
        shipped = lk.data_path(str(made.relative_to(tmp_path)))
        with quietly():
            new, old = lk.io.read_gather(made), lk.io.read_gather(shipped)
        assert np.allclose(new.data, old.data, atol=0.02)
        assert b"SYNTHETIC" in shipped.read_bytes()


def test_the_field_notes_turn_the_raw_line_into_the_sound_one(quarry_line):
    mended = lk.io.read_line(lk.data_path("quarry_raw"), lk.data_path("quarry_notes.csv"))
    columns = ["source_x", "source_z", "receiver_x", "receiver_z"]
    assert mended.headers[columns].to_numpy() == pytest.approx(quarry_line.headers[columns].to_numpy(), abs=0.011)
    same = ((mended.headers["record"] != 3) & (mended.headers["channel"] != 31)).to_numpy()
    assert np.array_equal(mended.data[same], quarry_line.data[same])


def test_nothing_moves_before_the_first_arrival(quarry):
    record = quarry.record(noise=0)
    assert not record.data[record.times < quarry.picks().table["time"].to_numpy()[:, None]].any()


def test_the_quarry_dips_by_less_than_ten_degrees(quarry):
    rock = quarry.section.surface(quarry.x) - quarry.depth(quarry.x)
    assert np.abs(np.gradient(rock, quarry.x)).max() < np.tan(np.radians(10))


def test_a_seed_fixes_the_noise():
    site = lk.sites.terrace()
    assert np.array_equal(site.record(seed=3).data, site.record(seed=3).data)
    assert not np.array_equal(site.record(seed=3).data, site.record(seed=4).data)
