from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import labkit as lk
from labkit import converted as cv
from labkit import reflection as rf

SHEET = {0: 2.061, 15: 2.015, 20: 2.000, 25: 1.984}


def flattened(site, wave, traces):
    well, tops, up = site.earth(0), list(site.tops.values()), {"PP": "vp", "PS": "vs"}[wave]
    picks = lk.modelling.two_way_times(well, tops, up), cv.stacking_velocity(well, tops, up)
    return rf.nmo(traces, *picks, curve="slotboom" if wave == "PS" else "hyperbola")


def mapped(pp_band, ps_band):
    """The median Vp/Vs over each thickness of sand, from traces that have noise and statics."""
    site, between = lk.sites.viking_sands(), []
    pp, ps = site.record("PP", pp_band), site.record("PS", ps_band)
    shifts = cv.receiver_statics(flattened(site, "PS", ps), 1.15, 1.42).shifts
    assert np.std(shifts + site.delays[ps.headers["channel"] - 1]) < 0.001
    bins = cv.midpoint_bins(pp, 100, (0, 0))
    for wave, traces, vpvs in (("PP", pp, 1), ("PS", ps.shifted(shifts), site.earth(0))):
        volume = cv.stack(flattened(site, wave, traces), bins, vpvs)
        top = cv.pick_horizon(volume, site.time("Fish Scales", wave), polarity=-1)
        between.append(cv.pick_horizon(volume, site.time("Mannville", wave)).time - top.time)
    ratio, sand = cv.interval_vpvs(*between), site.body(*bins.centres)
    return np.array([np.nanmedian(ratio[np.abs(sand - thickness) < 1]) for thickness in SHEET])


def test_a_broad_band_gives_the_sheets_ratios():
    assert mapped(60, 50) == approx(list(SHEET.values()), abs=0.03)


def test_larsons_bands_bias_the_ratio_but_it_still_falls_as_the_sand_thickens():
    found = mapped((0, 10, 50, 60), (10, 20, 35, 50))
    assert (np.diff(found) < -0.01).all() and (np.abs(found - list(SHEET.values())) > 0.1).all()


def test_a_depth_variant_stack_puts_each_sample_at_its_own_conversion_point():
    flat = lk.Gather(np.ones((1, 600)), 0.002, 0, {"source_x": 0, "receiver_x": 2000})
    bins, layers = lk.Bins((0, -5), (20, 10), (1, 100)), lk.Layers([9e3], vp=[3000, 3000], vs=[1500, 1500])
    x = bins.centres[0][0]
    assert x[cv.stack(flat, bins, layers).data[0, :, 500] > 0] == approx([1538.26], abs=15)  # 1 s is 1000 m
    assert x[cv.stack(flat, bins, 2).data[0, :, 500] > 0] == approx([1333.3], abs=10)


def test_a_diffraction_collapses_only_with_both_passes_and_the_right_velocity():
    def focus(volume):
        return np.sum(volume.data[45:54, 45:54, 15:36] ** 2) / np.sum(volume.data**2)

    point = lk.sites.diffractor(2000)
    assert focus(cv.migrate(point, 2000)) > 0.9
    assert max(map(focus, (point, cv.migrate(point, 2000, passes="rows"), cv.migrate(point, 2400)))) < 0.3


def test_migration_steepens_a_dip_from_its_tangent_to_its_sine():
    bins, times = lk.Bins((0, 0), (10, 10), (1, 200)), 0.2 + 0.002 * np.arange(600)
    x, dip = bins.centres[0][0], np.radians(20)
    data = lk.signal.ricker(times - 2 * (500 + x[:, None] * np.tan(dip)) * np.cos(dip) / 2000, 30)
    image = cv.migrate(lk.Volume(data[None], bins, 0.002, 0.2), 2000)
    true = 2 * (500 + x * np.tan(dip)) / 2000
    found = cv.pick_horizon(image, true)
    assert found.time[0, 30:110] == approx(true[30:110], abs=2e-4)
    assert found.amplitude[0, 30:110] == approx(1, abs=0.05)


def test_picks_are_good_to_a_hundredth_of_a_sample_and_a_flank_is_none():
    at = np.linspace(0.1, 0.102, 9)
    traces = lk.Gather(-3 * lk.signal.ricker(0.002 * np.arange(100) - at[:, None], 50), 0.002)
    found = cv.pick_horizon(traces, 0.1, polarity=-1)
    assert found.time == approx(at, abs=2e-5) and found.amplitude == approx(-3, rel=0.003)
    assert np.isnan(cv.pick_horizon(traces, 0.106, 0.002, -1).time).all()
    assert cv.time_slice(traces, at) == approx(-3, rel=0.003)


def test_registration_puts_ps_horizons_at_their_pp_times():
    ps = lk.Gather(sum(lk.signal.ricker(0.002 * np.arange(600) - t, 20) for t in (0.41, 0.65, 1.05)), 0.002)
    squeezed = cv.register(ps, [0.18, 0.32, 0.55], [0.41, 0.65, 1.05])
    assert [cv.pick_horizon(squeezed, t).time[0] for t in (0.18, 0.32, 0.55)] == approx([0.18, 0.32, 0.55], abs=5e-4)


def test_fast_and_slow_stacks_give_the_delay_that_was_put_in():
    site = replace(lk.sites.joffre(), survey=lk.sites.joffre_survey().select(slice(None, None, 12)))
    radial, transverse = (flattened(site, "PS", each) for each in site.split_record(45, lambda x, y: 0.008 + 2e-6 * x))
    bins = cv.midpoint_bins(radial, 300)
    parts = lk.multicomponent.fast_slow(radial, transverse, lk.multicomponent.ray_azimuth(radial), 45)
    delay = cv.delay_map(*(cv.stack(each, bins, site.earth(0)) for each in parts), 1.24, 1.44)
    assert delay[1:-1, 1:-1] == approx(0.008 + 2e-6 * bins.centres[0][1:-1, 1:-1], abs=0.0015)


def test_traces_without_positions_are_refused():
    with pytest.raises(lk.InputError, match="no source or receiver position"):
        cv.midpoint_bins(lk.Gather(np.ones((2, 9)), 0.002, 0, {"offset": [1, 2]}), 10)
