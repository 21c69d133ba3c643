import numpy as np
import pytest
from support import field, quietly

import labkit as lk
from labkit import repeatability as rp

TIMES = np.arange(500) * 0.001
BASE = lk.Gather(lk.signal.ricker(TIMES - 0.25, 24), 0.001)


def test_gain():
    louder = rp.compare(BASE, rp.disturb(BASE, gain=[1.1, 0.9, 1, -1]))
    assert louder["nrms"].tolist() == pytest.approx([9.524, 10.526, 0, 200], abs=5e-4)
    assert louder["pred"].tolist() == pytest.approx([1] * 4)
    assert louder["log_sdr_arithmetic"][:2].tolist() == pytest.approx([2.040, 1.953], abs=1e-3)
    assert np.isinf(louder["log_sdr_geometric"][:3]).all()


def test_noise():
    first, second = np.random.default_rng(0).normal(size=(2, 100_000))
    assert rp.nrms(first, second) == pytest.approx(141.4, abs=0.5) and rp.pred(first, second) < 1e-3
    assert rp.sdr(first, first + 0.1 * second) == pytest.approx(100, rel=0.02)


def test_a_shift_costs_two_pi_f_dt_and_only_some_measures_see_it():
    late, rms_frequency = rp.disturb(BASE, shift=[0.0005, 0.001, -0.0033]), 24 * np.sqrt(5 / 4)
    assert rp.nrms(BASE, late)[:2] == pytest.approx(200 * np.pi * rms_frequency * np.array([0.0005, 0.001]), rel=0.005)
    assert 1 - rp.pred(BASE, late)[1] == pytest.approx(0.03, abs=0.003)
    assert rp.sdr(BASE, late).min() > 1e4 and rp.pred(BASE, late, lags=100).min() > 0.999


def test_dead_traces_give_nan_and_a_count():
    base = BASE.select([0] * 4)
    monitor = base.with_data(base.data * [[2], [0], [np.nan], [2]])
    for measure in (rp.nrms, rp.pred, rp.sdr, lambda *pair: rp.match(*pair).gain):
        with pytest.warns(lk.FieldWarning, match="2 of 4 pairs"):
            assert np.isnan(measure(base, monitor)).tolist() == [False, True, True, False]


@pytest.mark.parametrize("measure", [rp.nrms, rp.pred])
def test_a_sliding_window_is_the_measure_of_that_window(measure):
    site = lk.sites.storage_site()
    inside = measure(site.base.window(0.58, 0.62), site.monitor.window(0.58, 0.62))
    assert rp.sliding(site.base, site.monitor, 0.04, measure).data[:, 250] == pytest.approx(inside)


@pytest.mark.parametrize("by", ["record", "trace"])
def test_matching_finds_the_shift_and_the_gain(by):
    base = lk.sites.storage_site().base
    found = rp.match(base, rp.disturb(base, shift=0.0031, gain=0.4), 0.2, 0.8, by=by)
    assert found.shift == pytest.approx(0.0031, abs=5e-5) and found.gain == pytest.approx(0.4, rel=0.005)


def test_a_filter_reaches_the_noise_floor_and_leaves_the_plume():
    site = lk.sites.storage_site(noise=0.08)
    found = rp.match(site.base, site.monitor, end=0.55, length=0.04)
    assert found.steps["filtered"].median() == pytest.approx(141 * 0.08, rel=0.2)
    below = rp.nrms(site.base.window(0.58), found.monitor.window(0.58))
    assert below[site.plume > 0.9].min() > 3 * np.median(below[site.plume < 0.01])


def test_refusals():
    for monitor, words in [(lk.Gather(BASE.data, 0.002), "time axes"), (BASE.data[:, :9], "Select the traces")]:
        with pytest.raises(lk.InputError, match=words):
            rp.nrms(BASE, monitor)
    line = lk.sites.storage_site().base
    with pytest.warns(lk.FieldWarning, match="different orders"):
        rp.nrms(line, line.select(slice(None, None, -1)))


def test_five_real_blows():
    with quietly():
        first, *others = (lk.io.read_gather(field(f"timelapse/repeat_shots/wghs_{n}.dat")) for n in range(11, 16))
    steps = [rp.match(first, other, 0, 0.5, length=0.02).steps.median() for other in others]
    assert [round(step["raw"]) for step in steps] == [49, 54, 57, 64]
    assert all(step["filtered"] < step["raw"] for step in steps)


def test_the_sand_tank():
    tanks = [lk.io.read_gather(field(f"timelapse/sand_tank/WL{n}.sgy")) for n in range(1, 9)]
    medians = [np.median(rp.nrms(tanks[n], tanks[n + 1])) for n in range(7)]
    assert (round(min(medians)), round(max(medians))) == (102, 158)
