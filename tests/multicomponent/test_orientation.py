from dataclasses import replace

import numpy as np
import pytest

import labkit as lk
from labkit import multicomponent as mc
from labkit.modelling import christoffel, weak_group_angle

PHASE = np.arange(0, 90, 0.01)
BED = {"depth": 300, "interface": 150, "dip": 10, "strike": 180, "v1": 2000, "v2": 2900}


def test_the_weak_hti_peak():
    turn = weak_group_angle(PHASE, 0.1, 0.025) - PHASE
    assert (turn.max(), PHASE[turn.argmax()]) == pytest.approx((6.4504, 57.39), abs=1e-4)


@pytest.mark.parametrize(
    ("epsilons", "deltas", "span"),
    [([0.15], np.linspace(-0.15, 0.15, 31), (7.96, 13.89)), (np.linspace(0, 0.35, 36), [0.05], (1.42, 20.03))],
)
def test_the_range_of_weak_peaks(epsilons, deltas, span):
    peaks = [np.abs(weak_group_angle(PHASE, e, d) - PHASE).max() for e in epsilons for d in deltas]
    assert (min(peaks), max(peaks)) == pytest.approx(span, abs=0.006)
    assert (weak_group_angle(PHASE, 0.35, -0.15) - PHASE).max() == pytest.approx(24.00, abs=0.006)


def test_the_ground_moves_much_nearer_to_the_ray_than_the_wavefront_faces():
    wave = christoffel(PHASE, 2000, 1000, 0.1, 0.025)
    assert (wave.group_angle - PHASE).max() == pytest.approx(6.16, abs=0.006)
    assert mc.hti_error(PHASE, 0, 0.1, 0.025).max() == pytest.approx(2.05, abs=0.006)


def test_experiment_7():
    along = np.arange(-1500, 1501, 100)
    lines = (
        lk.sites.shot_line(90, along, -200),
        lk.sites.shot_line(0, along, 200),
        lk.sites.shot_line(30, along[along != 0]),
    )
    error = mc.hti_error(mc.azimuth(*np.vstack(lines).T), -60, 0.1, 0.025, method="weak")
    assert (len(error), -error.mean(), error.std(ddof=1)) == pytest.approx((92, -0.459, 3.518), abs=6e-4)


def test_experiment_5_forwards_and_backwards():
    assert mc.dip_landing(30, 0, **BED) == pytest.approx((-9.586, 141.819), abs=1e-3)
    assert mc.dip_error(-9.586, 141.819, **BED) == pytest.approx(-3.867, abs=1e-3)
    heading = np.arange(360.0)
    for angle, peak in ((10, 10.73), (30, 3.87), (60, 2.39)):
        landing = mc.dip_landing(angle, heading, **BED)
        error = mc.dip_error(*landing, **BED)
        assert error == pytest.approx(mc.wrap(mc.azimuth(*landing) - heading), abs=1e-6)
        assert error.max() == pytest.approx(peak, abs=0.006) and error[[90, 270]] == pytest.approx(0, abs=1e-6)
    assert np.isnan(mc.dip_landing(85, 90, **BED)[0]) and np.isnan(mc.dip_error(900, 0, **BED))


def test_the_best_offset_and_what_five_degrees_cost():
    assert 20 * np.log10(mc.horizontal_amplitude([494, 1000, 2024], 1000)) == pytest.approx([-2, 0, -2], abs=0.005)
    assert lk.sites.shot_line(5, [1000 / np.cos(np.radians(5))])[0] == pytest.approx([87.5, 1000], abs=0.02)


def test_the_published_tables_give_their_printed_means():
    def table(name):
        return lk.published(f"gagliardi-2012-table-{name}")

    pairs = table("2-2-to-2-4-repeatability")
    means = pairs.groupby([pairs["component"] == "z", "line"])["nrms_percent"].mean().tolist()
    assert means == pytest.approx([60.55, 61.39, 45.19, 46.29, 42.60, 41.37], abs=0.006)
    within = table("2-7-azimuth-repeatability").groupby("line")["within_2deg_percent"].mean().tolist()
    assert within == pytest.approx([63.58, 54.15, 85.95], abs=0.006)
    well = table("4-2-to-4-4-deviated-well-azimuths").query("shuttle != 14")
    scatter = well.groupby("tool_level", sort=False)["overall_std_deg"].mean().tolist()
    assert [*scatter, well["overall_std_deg"].mean()] == pytest.approx([2.74, 6.70, 3.73, 4.39], abs=0.006)
    between = [mc.wrap(well["line1_mean_deg"] - well[f"line{n}_mean_deg"]).mean() for n in (2, 6)]
    assert between == pytest.approx([3.67, 3.03], abs=0.006)
    for name, printed in (
        ("7-3-lousana-3d-azimuths", [9.34, 2.41, 1.74]),
        ("7-4-lousana-3d-sectors", [1.23, 0.35, 0.9, 1.85]),
    ):
        assert table(name).query("receiver != 2").filter(like="std").mean().tolist() == pytest.approx(
            printed, abs=0.006
        )


def test_a_tool_built_by_hand():
    """H1 points east, so H2 points south; a shot to the north pushes the ground south and down."""
    wave = lk.signal.berlage(np.arange(300) * 0.001 - 0.15, 30)
    headers = {"source_x": 0.0, "source_y": 400.0, "receiver_x": 0.0, "receiver_y": 0.0, "receiver_z": -300.0}
    shot = lk.ThreeComponent(*(lk.Gather(size * wave, 0.001, 0, headers) for size in (0.6, 1e-9, 0.8)))
    assert mc.tool_azimuths(shot).summary().iloc[0, :3].tolist() == pytest.approx([300, 1, 90])


@pytest.mark.parametrize("deviated", [False, True])
def test_azimuths_come_back_over_the_whole_circle(deviated):
    site = replace(lk.sites.deviated_well().geophones(np.arange(0, 48, 4)), azimuths=np.arange(12) * 30 - 0.01)
    site = site if deviated else replace(site, well=lk.Trajectory([1], [0], [0]))
    survey = site.record(0.05)
    found = mc.tool_azimuths(survey, site.well if deviated else None).select(min_offset=500).summary()
    assert mc.wrap(found["azimuth"] - site.azimuths) == pytest.approx(0, abs=0.5) and found["scatter"].max() < 4
    assert np.abs(mc.first_breaks(survey) - site.first_breaks).max() < 0.008
    if deviated:
        as_vertical = mc.tool_azimuths(survey).select(min_offset=500).summary()
        assert as_vertical["scatter"].mean() > 2 * found["scatter"].mean()
        true = np.tile(site.well.at(site.depths), (len(site.sources), 1))
        headers = survey.headers.assign(receiver_x=true[:, 0], receiver_y=true[:, 1], receiver_z=true[:, 2])
        placed = mc.tool_azimuths(survey.each(lambda part: replace(part, headers=headers)), site.well)
        assert placed.select(min_offset=500).summary().to_numpy() == pytest.approx(found.to_numpy(), abs=0.01)


def test_scatter_grows_with_noise_towards_52_degrees_and_is_worse_at_short_offsets():
    site = lk.sites.noise_test().geophones(slice(0, 64, 4))
    runs = [
        mc.tool_azimuths(site.record(noise), window=0.05, first_breaks=site.first_breaks) for noise in (0.01, 0.3, 30)
    ]
    clean, noisy, lost = (run.summary()["scatter"].mean() for run in runs)
    assert clean < 1 < noisy < 20 and 42 < lost < 56
    near, far = runs[1].select(max_offset=500), runs[1].select(min_offset=800)
    assert near.summary()["scatter"].mean() > 2 * far.summary()["scatter"].mean()
    assert runs[1].clipped(2).summary()["scatter"].mean() < noisy
    assert (np.abs(mc.wrap(runs[1].select(sector=270).table["source_azimuth"] - 90, 180)) <= 22.5).all()


def test_an_error_in_the_holes_tilt_adds_scatter_and_so_do_straight_rays():
    site = replace(lk.sites.deviated_well().geophones([15]), sources=lk.sites.shot_ring(700, 24))
    survey, (depth, tilt, heading) = site.record(), (site.well.measured_depth, site.well.inclination, site.well.azimuth)
    true, tilted = (mc.tool_azimuths(survey, lk.Trajectory(depth, tilt + k, heading)).summary().iloc[0] for k in (0, 2))
    assert tilted["scatter"] > 1.5 * true["scatter"]
    assert mc.tool_azimuths(survey, site.well, straight_rays=True).summary()["scatter"][1] > 1.5 * true["scatter"]


def test_dead_channels_and_a_left_handed_tool():
    site = lk.sites.violet_grove().geophones([0, 1, 2])
    z, h1, h2 = site.record(0.02)
    level = np.arange(len(z))[:, None] % 3
    with pytest.warns(lk.FieldWarning, match="No azimuth for level 2"):
        found = mc.tool_azimuths(
            lk.ThreeComponent(z.with_data(z.data * (level != 0)), h1.with_data(h1.data * (level != 1)), h2)
        )
    assert mc.wrap(found.summary()["azimuth"] - site.azimuths[[0, 2]]) == pytest.approx(0, abs=0.5)
    with pytest.warns(lk.FieldWarning, match="anticlockwise"):
        mc.tool_azimuths(lk.ThreeComponent(z, h1, h2.with_data(-h2.data)))
    with pytest.raises(lk.InputError, match="geometry="):
        mc.tool_azimuths(lk.ThreeComponent(*(lk.Gather(part.data, part.dt) for part in (z, h1, h2))))


def wavefield_errors(depth, ring, **earth):
    survey = lk.sites.two_layer_cube([depth], ring, side=None, spacing=10, duration=0.25, **earth)
    return mc.wrap(mc.tool_azimuths(survey, window=0.06).table["azimuth"])


def test_the_wavefield_under_a_dipping_bed_has_the_rays_error():
    ring = lk.sites.shot_ring(150, 24)
    errors, rays = wavefield_errors(300, ring, dip=30), mc.dip_error(*ring.T, 300, 175, 30, 180, 2000, 2900)
    assert np.abs(np.fft.rfft(errors)).argmax() == 1 and np.std(errors - rays) < 0.25 * np.std(rays)


def test_the_wavefield_in_cracked_rock_has_the_exact_error_and_not_the_weak_one():
    ring = lk.sites.shot_ring(250, 24)
    errors = wavefield_errors(50, ring, interface=900, epsilon=0.1, delta=0.025, gamma=0.1, axis=-60)
    exact = mc.hti_error(np.arange(24) * 15, -60, 0.1, 0.025, incidence=np.degrees(np.arctan(5)))
    assert np.abs(np.fft.rfft(errors)).argmax() == 2 and np.std(errors - exact) < 0.3 * np.std(exact)
    assert np.abs(errors).max() < 6.45 / 2
