from functools import partial

import numpy as np
import pytest
from support import field, quietly

import labkit as lk
from labkit import logs
from labkit.signal.correlation import peak

RICKER = partial(lk.signal.ricker, frequency=30)


@pytest.fixture(scope="module")
def two_beds():
    depth = np.arange(200, 800.0, 0.25)
    curves = {
        name: np.where(depth < 500, *pair)
        for name, pair in {"VP": (2000, 3000), "VS": (1000, 1700), "RHOB": (2000, 2400)}.items()
    }
    return logs.integrate(lk.WellLog(depth, curves, {"VP": "m/s", "VS": "m/s", "RHOB": "kg/m3"}), 0.2)


def test_one_boundary_gives_one_wavelet(two_beds):
    trace = logs.synthetic(two_beds, RICKER, 0.002)
    assert trace.data[0] == pytest.approx(3.2 / 11.2 * RICKER(trace.times - 0.5), abs=0.01)


@pytest.mark.parametrize(("wave", "time", "angle"), [("PP", 0.5, np.arctan(150 / 500)), ("PS", 0.75, 0.38586)])
def test_offset_synthetics_have_the_right_time_and_size(two_beds, wave, time, angle):
    traces = logs.offset_synthetic(two_beds, [0, 300], RICKER, 0.001, wave)
    exact = lk.modelling.zoeppritz((2000, 1000, 2000), (3000, 1700, 2400), np.degrees(angle))
    place, height = peak(traces.data[1])
    assert place / 1e3 == pytest.approx(time, abs=0.002) and height == pytest.approx(
        abs(getattr(exact, wave.lower())), rel=0.03
    )
    assert (np.abs(traces.data[0]).max() < 1e-9) == (wave == "PS")


def test_the_klauder_wavelet_is_a_correlated_sweep():
    time = np.arange(0, 11, 0.00025)
    sweep = np.sin(2 * np.pi * (15 * time + 235 * time**2 / 22))
    direct = [sweep[k:] @ sweep[: len(sweep) - k] / (sweep @ sweep) for k in range(80)]
    assert lk.signal.klauder(time[:80], 15, 250, 11) == pytest.approx(direct, abs=0.002)


def test_a_statistical_wavelet_of_random_beds_is_their_wavelet():
    time = np.arange(-40, 41) * 0.002
    traces = [np.convolve(row, RICKER(time), "same") for row in np.random.default_rng(0).normal(size=(40, 1000))]
    assert logs.statistical_wavelet(lk.Gather(traces, 0.002), 0.16)(time) == pytest.approx(RICKER(time), abs=0.07)


@pytest.mark.parametrize(("shift", "phase"), [(0.0113, -60), (-0.02, 150)])
def test_calibration_then_a_tie_finds_the_shift_and_phase(shift, phase):
    site = lk.sites.prairie_well()
    well, line = logs.calibrate(site.well, site.checkshots(50, error=0)), site.seismic(shift=shift, phase=phase)
    assert well.curve("two_way_time") == pytest.approx(lk.modelling.two_way_times(site.layers, well.depth), abs=5e-4)
    assert 2 * logs.sonic_time(well)[-1] == pytest.approx(np.ptp(well.curve("two_way_time")), rel=1e-3)
    found = logs.tie(logs.synthetic(well, partial(lk.signal.ormsby, corners=(8, 14, 55, 80)), line), line, 0.35, 0.9)
    assert found.shift == pytest.approx(shift, abs=5e-4) and found.phase == pytest.approx(phase, abs=6)
    assert found.correlation > 0.95 and found.beats == 1


def test_noise_does_not_often_beat_the_wrong_windows():
    model = lk.Gather(np.random.default_rng(99).normal(size=2000), 0.002)
    with quietly():
        beats = [
            logs.tie(model, model.with_data(np.random.default_rng(k).normal(size=2000)), 1, 1.4).beats
            for k in range(20)
        ]
    assert 0.3 < np.mean(beats) < 0.7


def test_torosa_at_checkshots_that_were_left_out():
    path = field("logs/Torosa1Decim.LAS")
    table = lk.io.read_checkshots(path).table
    well = logs.calibrate(logs.edit(lk.io.read_log(path)), lk.Checkshots(table[::2]))
    miss = np.interp(table["measured_depth"][1::2], well.depth, well.curve("two_way_time")) - 2 * table["time"][1::2]
    assert miss.count() > 55 and np.abs(miss).max() < 0.002
