from dataclasses import replace

import numpy as np
import pytest
from support import field

import labkit as lk
from labkit import vsp
from labkit.signal import likeness
from labkit.signal.correlation import peak
from labkit.vsp._kernels import running_median

BAND = (30, 60, 220, 300)
TIMES, DEPTH = np.arange(400) * 0.0005, np.arange(10, 70.0)


def plane(start, speed, size=1.0, frequency=120):
    headers = {"receiver_z": -DEPTH, "receiver_x": 0.0, "source_x": 0.0}
    return lk.Gather(size * lk.signal.ricker(TIMES - start - DEPTH[:, None] / speed, frequency), 0.0005, 0, headers)


def test_the_running_median_is_numpys_even_with_ties():
    data, medians = np.random.default_rng(0).integers(0, 9, (30, 37)).astype("f4"), np.empty((24, 37), "f4")
    running_median(data, 7, medians)
    assert (medians == np.median(np.lib.stride_tricks.sliding_window_view(data, 7, axis=0), axis=-1)).all()


@pytest.mark.parametrize("whole", [False, True])
def test_a_median_parts_two_plane_waves_in_any_order_and_round_dead_traces(whole):
    down, up, order = plane(0.02, 2300), plane(0.14, -2300, 0.1), np.random.default_rng(0).permutation(60)[:55]
    live, picks = (np.arange(60) != order[3])[:, None], 0.02 + DEPTH / 2300
    picks = np.round(picks / 0.0005) * 0.0005 if whole else picks
    record = down.with_data((down.data + up.data) * live).select(order)
    first, second = vsp.median_separate(record, picks[order], 21)
    assert (
        first.data + second.data == pytest.approx(record.data) and likeness(second.data, (up.data * live)[order]) > 0.97
    )


@pytest.mark.parametrize("order", [slice(None), slice(None, None, -1)])
def test_fk_by_half_plane_pie_slice_and_polygon(order):
    down, up, tube = plane(0.02, 2300), plane(0.14, -2300), plane(0.01, 500, frequency=60)
    record = down.with_data(down.data + up.data + tube.data).select(order)
    assert likeness(vsp.fk_separate(record)[1].data, up.data[order]) > 0.95
    for zone in (lk.signal.pie_slice(330, 900), lk.signal.polygon([(0, 0), (170, -0.49), (170, -0.2)], 0.03)):
        assert likeness(vsp.fk_separate(record, zone)[0].data, tube.data[order]) > 0.95


def test_fk_refuses_uneven_levels_and_resampling_mends_them():
    down, kept = plane(0.02, 2300), np.delete(np.arange(60), [7, 8, 30])
    with pytest.raises(lk.InputError, match="resample"):
        vsp.fk_separate(down.select(kept))
    even, picks = vsp.resample(down.select(kept), 0.02 + DEPTH[kept] / 2300)
    assert even.data == pytest.approx(down.data, abs=0.01) and picks == pytest.approx(0.02 + DEPTH / 2300)
    assert len(vsp.fk_separate(even)[0]) == 60


@pytest.mark.parametrize("shot", ["18157_0.0", "18318_358.5", "5772_178.8"])
def test_real_fields_summed_and_parted_again(shot):
    down, up = (np.loadtxt(field(f"vsp/separated/shot{shot}_{way}.txt")) for way in ("down", "up"))
    record = lk.Gather(down + up, 0.002)
    for picks in (vsp.first_breaks(record, "peak"), 0.002 * np.abs(down).argmax(axis=1)):
        assert likeness(vsp.median_separate(record, picks, 9)[1].data, up) > 0.85


def test_deconvolution_returns_the_coefficient_without_the_multiple():
    def ringing(at):
        return lk.Gather(lk.signal.berlage(TIMES - at, 130) - 0.5 * lk.signal.berlage(TIMES - at - 0.03, 130), 0.0005)

    up = ringing(0.07)
    spiked = vsp.deconvolve(up.with_data(-0.2 * up.data), ringing(0.0203), 0.0203, window=0.12, corners=BAND)
    assert spiked.data[0] == pytest.approx(0.2 * lk.signal.ormsby(TIMES - 0.07, BAND), abs=0.01)


def stack_of(record, picks, layers, tube=False):
    down, up = vsp.median_separate(record, picks, 31)
    up = vsp.median_separate(up, vsp.tube_times(record, picks, 30, 500), 7, balance=False)[1] if tube else up
    return vsp.corridor_stack(vsp.to_two_way(vsp.deconvolve(up, down, picks, corners=BAND), layers), layers).window(
        0.035, 0.1
    )


def test_the_corridor_stack_is_the_reflectivity_from_rays_and_from_the_wave_equation():
    site = lk.sites.priddis()
    picks = vsp.first_breaks(record := site.record().z)
    layers = vsp.layer_velocities(vsp.checkshots(record, picks), site.layers.depth).model
    for stack in (
        stack_of(record, picks, layers, True),
        stack_of(site.finite_differences(), site.first_breaks, site.layers),
    ):
        assert likeness(stack.data, site.reflectivity(stack, BAND).data) > 0.9


def test_multiples_show_in_the_inside_corridor_only():
    site = replace(lk.sites.priddis(bottom=90), depths=np.arange(9, 90.1, 0.5))
    primaries, multiples = (
        vsp.to_two_way(site.field(wave), site.layers).window(0.035, 0.092) for wave in ("up P", "up multiples")
    )
    outside, inside = (
        vsp.corridor_stack(multiples, site.layers, inside=k).data.std()
        / vsp.corridor_stack(primaries, site.layers, inside=k).data.std()
        for k in (False, True)
    )
    assert outside < 0.01 and inside > 0.1


def test_the_sheets_example_by_formula_and_by_rays():
    recorded, uniform = np.hypot(30, 100) / 2500, lk.Layers([60], vp=[2500, 2500])
    assert (vsp.two_way_time(recorded, 30, 20, 2500), vsp.bounce_point(30, 20, 60)) == pytest.approx((0.048, 12))
    one = lk.Gather(np.ones(200), 0.0005, 0, {"source_x": 30.0, "receiver_x": 0.0, "receiver_z": -20.0})
    for method in ("rays", "formula"):
        found = vsp.reflections(one, uniform, method)
        assert [np.interp(recorded, found.time[0], each[0]) for each in (found.two_way, found.bounce)] == pytest.approx(
            [0.048, 12]
        )


def test_three_rotations_part_p_from_sv_and_a_flat_bed_maps_flat():
    beds = lk.Layers([8, 62], [600, 2400, 3100], [250, 1250, 1700], [1800, 2200, 2350])
    site = lk.sites.VspTwin("one bed", beds, 30, np.arange(12, 68, 0.5), "vibrator", 250)
    frame = vsp.ray_frame(site.record(0), site.first_breaks, 0.004)
    assert frame.transverse.data.std() < 1e-6 * frame.radial.data.std()
    assert frame.incidence[40:90] == pytest.approx(
        lk.modelling.direct_ray(beds, 30, site.depths).angle(2400)[40:90], abs=3
    )
    p, sv = vsp.upgoing_p_sv(site.field("up P", component="radial"), site.field("up P"), beds)
    assert sv.data.std() < 0.05 * p.data.std()
    section = vsp.cdp_map(p, beds, 1.0).window(0.07, 0.09)  # in the first bin, the first break cuts the wavelet
    assert section.t0 + section.dt * peak(section.data[1:13])[0] == pytest.approx(16 / 600 + 124 / 2400, abs=2e-4)


def test_radial_keeps_its_sign_where_the_ray_is_nearly_flat():
    site = lk.sites.priddis(30)
    radial = vsp.ray_frame(site.record(), site.first_breaks).radial
    assert (lk.signal.sample_at(radial, site.first_breaks[:, None]) > 0).all()


def test_spreading_in_uniform_ground_is_measured_and_undone():
    site = lk.sites.VspTwin("uniform", lk.Layers([], [2000], [1000], [2000]), 0.0, np.arange(60, 250, 10.0))
    record = site.field()
    assert vsp.decay_power(record, site.first_breaks) == pytest.approx(1, abs=0.01)
    assert vsp.spreading_gain(record, 1).data.max(axis=1) * 2000 == pytest.approx(0.9, abs=0.1)
    with pytest.raises(lk.InputError, match="Expected a Gather"):
        vsp.median_separate(record.data, site.first_breaks)
