import numpy as np
import pytest

import labkit as lk
from labkit import modelling

RAINBOW = lk.Layers([60, 280], vp=[1800, 2600, 5000])


def test_intercepts_and_crossovers_of_the_rainbow_lake_layers():
    assert modelling.intercept_times(RAINBOW) * 1e3 == pytest.approx([48.107, 246.171], abs=5e-4)
    assert modelling.crossover_distances(RAINBOW) == pytest.approx([281.42, 1072.85], abs=5e-3)


def test_crossover_and_critical_distance_for_a_velocity_ratio_of_four():
    layers = lk.Layers([300], vp=[500, 2000])
    assert modelling.crossover_distances(layers) == pytest.approx([774.6], abs=0.05)
    assert np.isnan(modelling.branch_times(layers, [154.8, 155.0])[1]).tolist() == [True, False]


@pytest.mark.parametrize(("thickness", "hidden"), [(61, True), (63, False)])
def test_the_till_of_line_104_hides_below_62_m(thickness, hidden):
    crossovers = modelling.crossover_distances(lk.Layers([70, thickness], vs=[375, 650, 1400]), "vs")
    assert np.isnan(crossovers[0]) == hidden


def test_a_slow_layer_has_no_head_wave():
    times = modelling.branch_times(lk.Layers([5, 5], vp=[800, 400, 2000]), [50, 100])
    assert np.isnan(times).all(axis=1).tolist() == [False, True, False]
    with pytest.raises(lk.InputError, match=r"v2 \(800 m/s\) must exceed v1 \(1200 m/s\)"):
        modelling.cos_critical_angle(1200, 800)


def test_the_first_reflection_is_a_hyperbola():
    offset = np.array([0, 50, 200.0])
    assert modelling.reflection_times(RAINBOW, offset)[0] == pytest.approx(np.hypot(offset, 120) / 1800, rel=1e-5)


def test_dip_changes_apparent_velocity_as_snell_says():
    slopes = np.diff(modelling.dipping_times([[60, 61], [-60, -61]], 20, 5, 600, 1200)).ravel()
    assert slopes == pytest.approx(np.sin(np.radians([35, 25])) / 600)
