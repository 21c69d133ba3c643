import numpy as np
import pytest
from support import flat_picks

import labkit as lk
from labkit import refraction

SPEEDS = [1800, 2600, 5000]


def test_the_rainbow_lake_intercepts_and_crossovers_invert_back():
    assert refraction.thickness_from_intercepts([0.048107, 0.246171], SPEEDS) == pytest.approx([60, 280], abs=0.005)
    assert refraction.thickness_from_crossovers([281.42, 1072.85], SPEEDS) == pytest.approx([60, 280], abs=0.005)


def test_fitted_branches_recover_four_layers():
    picks = flat_picks([3, 12, 40], [400, 1200, 2400, 5000], [0.0], np.arange(1, 300.0))
    layers = refraction.fit_branches(picks, 4).layers
    assert layers.vp == pytest.approx([400, 1200, 2400, 5000], rel=1e-3)
    assert layers.thickness == pytest.approx([3, 12, 40], rel=2e-3)


def test_the_depth_error_of_line_101_is_the_recomputed_one():
    plus_time = 2 * 170 * np.sqrt(1 / 1925**2 - 1 / 2770**2)
    assert refraction.depth_error([plus_time], [1925, 2770], 0.005, [100, 200]) == pytest.approx([21.6], abs=0.05)


def test_a_reversed_pair_gives_true_velocity_dip_and_depths():
    dip, critical = np.radians(6), np.radians(30)
    intercepts = 2 * np.array([10, 20.5]) * np.cos(dip) * np.cos(critical) / 600
    found = refraction.dipping_refractor(600, 600 / np.sin([critical + dip, critical - dip]), intercepts)
    assert (found.v2, found.dip, found.forward_depth, found.reverse_depth) == pytest.approx((1200, 6, 10, 20.5))


def test_a_spread_that_never_reaches_the_refractor_is_refused():
    with pytest.raises(lk.InputError, match="too short"):
        refraction.fit_branches(flat_picks([50], [500, 2000], [0.0], np.arange(1, 40.0)))
