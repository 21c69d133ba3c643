import numpy as np
import pytest
from pytest import approx
from scipy.optimize import minimize_scalar

import labkit as lk
from labkit import converted as cv

ONE = lk.Layers([5000.0], vp=[3000, 4000], vs=[1500, 2000])


def test_the_sheets_conversion_points_and_moveout_errors():
    assert cv.conversion_point([1000, 2000, -2000, 0], 1000, 2) == approx([700.53, 1538.26, -1538.26, 0], abs=0.005)
    assert cv.conversion_point([1000, 2000], 1000, ONE) == approx([700.53, 1538.26], abs=0.005)
    assert cv.conversion_point(2700, [2700, 1e9], 2) == approx([1891, 1800], abs=0.5)
    assert cv.conversion_point(800, 100, 1) == approx(400)
    true, speed = np.array([1.10291, 1.34588]), cv.stacking_velocity(ONE, 1000)
    for curve, errors in (("hyperbola", [2.64, 28.49]), ("slotboom", [-1.98, -12.55])):
        assert 1e3 * (lk.reflection.moveout_time(1, [1000, 2000], speed, curve) - true) == approx(errors, abs=0.011)


def test_the_migration_velocity_is_6_to_11_percent_below_the_stacking_velocity():
    vs = 3000 / np.array([2, 2.7])
    assert 1 - cv.migration_velocity(3000, vs) / np.sqrt(3000 * vs) == approx([0.057, 0.112], abs=5e-4)


@pytest.mark.parametrize("dip", [-30, 0, 20, 45])
def test_the_dmo_operator_holds_fermats_ray_to_a_dipping_bed(dip):
    slope = np.tan(np.radians(dip))
    ray = minimize_scalar(lambda x: np.hypot(x, 1500 + slope * x) / 3000 + np.hypot(1200 - x, 1500 + slope * x) / 1500)
    depth = 1500 + slope * ray.x
    normal, surface = depth * np.hypot(1, slope), ray.x + slope * depth
    assert cv.dmo_time(surface, 1200, ray.fun, 3000, 2) == approx(normal / 3000 + normal / 1500)
    assert np.isnan(cv.dmo_time(-5, 1200, ray.fun, 3000, 2))


def test_published_interval_ratios():
    hers = lk.published("zuleta-2012-table-4-1-interval-vpvs")
    assert cv.interval_vpvs(hers["dt_pp_s"], hers["dt_ps_s"]) == approx(
        hers["vpvs_seismic_ratio"].to_numpy(), abs=0.005
    )
    picks = lk.published("zuleta-2012-horizon-picks")
    assert cv.interval_vpvs(np.diff(picks["t_pp_ms"]), np.diff(picks["t_ps_ms"])) == approx(
        [2.38, 2.08, 1.93], abs=0.005
    )
    for name in ("4-4-tuning-both-bands", "4-5-tuning-ps-band"):
        his = lk.published(f"larson-1996-table-{name}")
        assert cv.interval_vpvs(his["ip_ms"], his["is_ms"]) == approx(his["vp_vs_recomputed"].to_numpy(), abs=5e-4)
    assert cv.interval_vpvs_from_ss(0.1, 0.25) == 2.5
    assert cv.vpvs_error(0.0563, 0.0861, 0.001, 0) == approx(0.05, abs=0.005)


def test_the_twins_have_the_sheets_ratios():
    sands, reef = lk.sites.viking_sands(), lk.sites.nisku_reef()
    times = [sands.time("Mannville", wave) - sands.time("Viking", wave) for wave in ("PP", "PS")]
    assert times == approx([0.02944, 0.04476], abs=5e-6) and cv.interval_vpvs(*times) == approx(2.041, abs=5e-4)
    assert sands.vpvs("Fish Scales", "Mannville", [0, 15, 20, 25]) == approx([2.061, 2.015, 2.000, 1.984], abs=5e-4)
    assert reef.vpvs("Wabamun", "Ireton", [0, 8, 32]) == approx([1.914, 1.880, 1.874], abs=5e-4)


def test_swapped_or_impossible_times():
    with pytest.warns(lk.FieldWarning, match="right way round"):
        cv.interval_vpvs(0.045, 0.03)
    with pytest.raises(lk.InputError, match="Subtract the top"):
        cv.interval_vpvs([0.03, 0], [0.04, 0.05])
    with pytest.raises(lk.InputError, match="Vs/Vp"):
        cv.conversion_point(100, 100, 0.5)
