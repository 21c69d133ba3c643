import numpy as np
import pytest

import labkit as lk
from labkit import ert


@pytest.mark.parametrize(
    ("array", "factor"),
    [
        ("wenner", lambda n: 2 * n),
        ("schlumberger", lambda n: n * (n + 1)),
        ("dipole-dipole", lambda n: n * (n + 1) * (n + 2)),
        ("Pole dipole", lambda n: 2 * n * (n + 1)),
        ("pole_pole", lambda n: 2 * n),
    ],
)
def test_factors_are_the_textbook_ones(array, factor):
    found = ert.sequence(array, 20, 2.5, levels=4).table["factor"].round(8).unique()
    assert found == pytest.approx(np.pi * 2.5 * factor(np.arange(1, 5)))


@pytest.mark.parametrize(
    ("array", "depths"),  # Edwards (1977), Table 1, in spacings
    [
        ("wenner", [0.519, 1.038]),
        ("dipole-dipole", [0.416, 0.697, 0.962, 1.220, 1.476, 1.730]),
        ("pole-dipole", [0.519, 0.925, 1.318, 1.706]),
        ("pole-pole", [0.867]),
    ],
)
def test_median_depths_are_edwards(array, depths):
    found = np.unique(ert.median_depth(ert.sequence(array, 12, 1.0, levels=len(depths))).round(5))
    assert found == pytest.approx(depths, abs=0.0015)


def test_ahmads_spread_has_247_readings_and_sees_to_101_m():
    spread = ert.sequence("wenner", 40, 15.0)
    assert (len(spread), round(ert.median_depth(spread).max())) == (247, 101)


def test_a_roll_along_takes_every_reading_of_every_spread_once():
    one = ert.sequence("wenner", 16, 1.0).table[list("abmn")].to_numpy()
    wanted = {tuple(row + start) for start in (0, 6, 12, 15) for row in one}
    found = ert.sequence("wenner", 31, 1.0, spread=16, roll=6).table[list("abmn")].to_numpy()
    assert sorted(map(tuple, found)) == sorted(wanted)


def test_longer_dipoles_add_readings_and_keep_a_remote_electrode_remote():
    table = ert.sequence("pole-dipole", 10, 1.0, levels=1, dipoles=(1, 3)).table
    assert (table["b"] == -1).all() and (table["n"] - table["m"]).value_counts().to_dict() == {1: 8, 3: 4}


@pytest.mark.parametrize("array", ["wenner", "dipole-dipole"])
def test_sensitivity_summed_along_the_line_is_the_depth_curve(array):
    one = ert.sequence(array, 4, 1.0)
    r = np.array([[1, 2], [2, 1]] if array == "wenner" else [[1, 2], [2, 3]])
    signs, x = np.array([[1, -1], [-1, 1]]), np.arange(-40, 40, 0.02)
    for z in (0.3, 1.0):
        curve = (signs * 4 * z / (r**2 + 4 * z**2) ** 1.5).sum() / (signs / r).sum()
        assert ert.sensitivity(one, x, z).sum() * 0.02 == pytest.approx(curve, rel=0.01)


def test_a_line_that_runs_north_east_is_measured_along_itself():
    data = ert.sequence("wenner", 6, 5.0)
    turned = lk.ErtData(data.electrodes[:, :1] * [0.6, 0.8, 0] + [500_000, 6e6, 0], data.table)
    assert ert.positions(turned) == pytest.approx(5 * np.arange(6))
    assert ert.midpoints(turned) == pytest.approx([7.5, 12.5, 17.5])


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: ert.sequence("square", 10, 1), "wenner, schlumberger"),
        (lambda: ert.sequence("wenner", 3, 1), "does not fit"),
        (lambda: ert.sequence("wenner", 10.5, 1), "whole number"),
        (lambda: ert.sequence("wenner", 40, 1, spread=10, roll=10), "leaves a gap"),
        (lambda: ert.sequence("wenner", 10**6, 1), "1,000,000 readings"),
        (lambda: ert.sequence("wenner", 10, 1, elevation=[1, 2]), "one for each"),
        (lambda: ert.readings(0, np.nan, 1, 2), "np.inf"),
        (lambda: ert.readings([0, 1], [5, 6, 7], 2, 3), "one length"),
    ],
)
def test_refusals(call, words):
    with pytest.raises(lk.InputError, match=words):
        call()
