from dataclasses import replace

import numpy as np
import pytest
import segyio

import labkit as lk
from labkit import reflection as rf

SITE = lk.sites.rainbow_lake_line()


def cleaned(line):
    return rf.bin_midpoints(lk.signal.balance(rf.mute(rf.kill(line), after=(-0.01, 340)), 1), 4)


@pytest.fixture(scope="module")
def raw():
    return SITE.record()


@pytest.fixture(scope="module")
def processed(raw):
    """The line with the true long statics, after two rounds of velocities and residual statics."""
    line, shifts = rf.mute(cleaned(raw).shifted(SITE.statics(scatter=False)), before=(0.008, 1800)), 0
    for _ in range(2):
        found = rf.residual_statics(rf.nmo(line, rf.velocity_analysis(line)), 0.1, 0.45)
        line, shifts = line.shifted(found.shifts), shifts + found.shifts
    return line, rf.velocity_analysis(line), shifts


def errors(site, picks):
    true = [np.interp(time, site.time(x), site.rms_velocity(x)) for x, time, _ in picks.table.to_numpy()]
    return np.abs(picks.table["velocity"] / true - 1)


def test_the_fold_is_20_and_no_trace_is_lost(raw):
    fold = rf.fold(raw)
    assert rf.nominal_fold(240, 4, 24) == 20 and set(fold.loc[250:1190]) == {20} and fold.sum() == len(raw)
    assert set(rf.fold(rf.bin_midpoints(raw, 4)).loc[250:1190]) == {40}


@pytest.mark.parametrize("step", [12.5, 33.528])
@pytest.mark.parametrize("surveyed", [np.round, lambda x: x + np.random.default_rng(0).normal(0, 0.3, len(x))])
def test_errors_in_the_positions_do_not_stripe_the_fold(step, surveyed):
    shot, channel = np.divmod(np.arange(500 * 24), 24)
    x = surveyed(step * np.arange(530))
    source, receiver = x[shot], x[shot + channel + 1]
    headers = {"record": shot, "source_x": source, "receiver_x": receiver, "offset": receiver - source}
    fold = rf.fold(lk.Gather(np.zeros((len(shot), 4)), 0.001, headers=headers))
    assert set(fold.iloc[24:-24]) == {24 / 2}


def test_bad_geophones_are_found(raw):
    truth = np.isin(raw.headers["channel"], np.r_[SITE.bad_geophones])
    assert np.count_nonzero(rf.bad_traces(raw) != truth) <= 0.05 * truth.sum()


def test_picked_velocities_are_within_3_percent_of_the_rms_ones():
    bare = replace(SITE, surface=375.0, weathering=0.0, scatter=0.0)
    picks = rf.velocity_analysis(rf.mute(cleaned(bare.record()), before=(0.008, 1800)))
    assert len(picks.table) > 40 and errors(bare, picks).max() < 0.03


def test_under_muskeg_nine_picks_in_ten_are(processed):
    """Vertical statics leave a shallow reflection the moveout of a thinner layer, which costs up to 3 % more."""
    wrong = errors(SITE, processed[1])
    assert np.mean(wrong < 0.03) >= 0.9 and wrong.max() < 0.045


def test_residual_statics_come_back_within_a_millisecond(processed):
    injected = SITE.statics() - SITE.statics(scatter=False)
    assert injected.std() > 0.002 and np.std(processed[2] - injected) < 0.001


def test_the_carbonate_is_within_5_percent_in_depth_although_pulled_down_in_time(processed):
    stack = rf.stack(rf.nmo(processed[0], processed[1], stretch_mute=0.15))
    image = rf.to_depth(stack, processed[1])
    x, depth = image.centres
    top = depth[np.argmax(image.values * (depth > 305), axis=0), 0]
    assert top[(x[0] > 240) & (x[0] < 1200)] == pytest.approx(340, rel=0.05)
    west = stack.times[200 + np.argmax(stack.data[np.searchsorted(x[0], 300), 200:])]
    assert west == pytest.approx(2 * 75 / 1800 + 2 * 265 / 2600, abs=0.002)


def test_the_shift_stack_makes_the_gas_stronger_and_steadier(processed):
    stacks = (
        rf.stack(rf.nmo(*processed[:2], stretch_mute=0.15)),
        rf.shift_stack(processed[0], 0.055, 1750, (20, 150), polarity=-1),
    )
    plain, shifted = (-s.window(0.05, 0.06).data.min(axis=1)[s.headers["position"].between(840, 1120)] for s in stacks)
    assert shifted.mean() > 1.5 * plain.mean() and shifted.std() < plain.std() / 2


def test_muted_samples_do_not_dilute_a_stack_and_its_headers_reach_the_file(tmp_path):
    places = {"source_x": [0, -10, 0], "receiver_x": [10, 20, 30], "source_y": 7, "receiver_y": 7}
    stack = rf.stack(rf.bin_midpoints(lk.Gather([[2, 2, 0], [0, 4, 0], [1, 1, 1]], 0.001, 0, places), 5))
    assert stack.data.tolist() == [[2, 3, 0], [1, 1, 1]]
    path = lk.io.write_segy(tmp_path / "stack.sgy", stack)
    with segyio.open(path, ignore_geometry=True) as file:
        words = [file.attributes(byte)[:].tolist() for byte in (21, 33, 181, 185, 71)]
    assert words == [[1, 3], [2, 1], [5000, 15000], [7000, 7000], [-1000, -1000]]
    assert lk.io.read_gather(path).headers["fold"].tolist() == [2, 1]


def test_correlation_turns_a_sweep_into_the_klauder_wavelet():
    t = 0.0005 * np.arange(16000)
    raw = lk.Gather(0.7 * lk.signal.sweep(t - 0.3, 20, 250, 7), 0.0005)
    short = lk.signal.correlate_sweep(raw, lk.signal.sweep(t, 20, 250, 7))
    assert short.times[-1] == pytest.approx(1.0)
    assert short.data[0] == pytest.approx(0.7 * lk.signal.klauder(short.times - 0.3, 20, 250, 7), abs=0.005)
    with pytest.raises(lk.InputError, match="correlated already"):
        lk.signal.correlate_sweep(short, lk.signal.sweep(t, 20, 250, 7))


def test_deconvolution_spikes_a_minimum_phase_wavelet():
    n = np.arange(200)
    ringing = lk.Gather(np.r_[np.zeros(30), 0.85**n * np.sin(0.6 * (n + 1)) / np.sin(0.6)], 0.001)
    assert lk.signal.spiking_deconvolution(ringing, 0.01, 1e-8).data[0] == pytest.approx(np.eye(230)[30], abs=1e-4)


def test_default_picks_are_not_drawn_to_unmuted_ground_roll():
    site = lk.sites.pasture_line()
    picks = lk.reflection.velocity_analysis(lk.signal.agc(lk.reflection.kill(site.record()), 0.055))
    assert picks.at(120, site.time(120))[0] == pytest.approx(site.rms_velocity(120), rel=0.05)
