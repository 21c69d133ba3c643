import numpy as np
import pytest
from support import SAVED_AS, field

import labkit as lk


def test_a_quarter_circle_needs_only_its_two_ends():
    well, turn = lk.Trajectory([0, 50 * np.pi], [0, 90], [0, 30]), np.radians([0, 17, 60, 90])
    reach = 100 * (1 - np.cos(turn))
    assert well.at(100 * turn) == pytest.approx(np.column_stack([reach / 2, reach * 0.75**0.5, -100 * np.sin(turn)]))
    assert well.at(50 * np.pi + 10) == pytest.approx([55, 110 * 0.75**0.5, -100])


def test_the_tools_frame_is_gagliardis_turned_by_the_holes_azimuth():
    down, north, east = lk.Trajectory([0, 100], [17, 17], [130, 130]).frame(40)
    tilt, phi, heading = np.radians([17, -90 - 130, 130])
    high = [-np.cos(tilt) * np.cos(phi), -np.cos(tilt) * np.sin(phi), np.sin(tilt)]
    assert north * np.cos(heading) + east * np.sin(heading) == pytest.approx(high)
    assert np.cross(north, east) == pytest.approx(down)


@pytest.mark.parametrize("saved", SAVED_AS.values(), ids=SAVED_AS)
def test_a_survey_as_people_save_it(saved, tmp_path):
    (path := tmp_path / "a.csv").write_bytes(saved("Azi (deg),MD (ft),Inc\n,0,0\n90.5,1000,2.5\n80,500,1\n"))
    well = lk.io.read_trajectory(path)
    assert [*well.measured_depth, *well.azimuth] == pytest.approx([0, 152.4, 304.8, 0, 80, 90.5])
    assert lk.io.inspect(path)["kind"] == "trajectory"


def test_volve():
    well = lk.io.read_trajectory(field("logs/Volve_15_9-F-12_survey.csv"))
    assert (len(well.azimuth), well.measured_depth[-1], well.inclination.max()) == (126, 3438, 53.43)


def test_refusals():
    for rows, words in [
        (([9], [200], [3]), "swapped"),
        (([9, 9], [1, 2], [3, 3]), "Two different"),
        (([9], [], []), "each"),
    ]:
        with pytest.raises(lk.InputError, match=words):
            lk.Trajectory(*rows)
