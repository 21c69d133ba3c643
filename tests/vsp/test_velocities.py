from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from support import SAVED_AS, field

import labkit as lk
from labkit import vsp


@pytest.mark.parametrize("seed", range(4))
def test_layer_velocities_from_picks_on_noisy_traces(seed):
    site = lk.sites.priddis()
    record = site.record(seed=seed).z
    fit = vsp.layer_velocities(vsp.checkshots(record, vsp.first_breaks(record)), site.layers.depth).table
    miss, thick = np.abs(fit["velocity"] - site.layers.vp[:10]), fit["base"] - fit["top"] >= 8
    assert thick.sum() == 4 and (miss / site.layers.vp[:10])[thick].max() < 0.05
    assert (miss < 2 * fit["error"])[~thick].all()


def test_a_vibrators_direct_wave_is_picked_ahead_of_a_stronger_shear_wave():
    site = lk.sites.priddis(30)
    assert vsp.first_breaks(site.record(), "peak") == pytest.approx(site.first_breaks, abs=1e-3)


def test_a_symmetric_wavelet_is_pointed_out():
    times = np.arange(300) * 0.001
    record = lk.Gather(lk.signal.ricker(times - np.linspace(0.1, 0.15, 9)[:, None], 40), 0.001)
    with pytest.warns(lk.FieldWarning, match="peak"):
        vsp.first_breaks(record)


def test_velocities_in_a_gradient_and_their_errors():
    depth = np.arange(1, 400.0)
    time = np.log1p(2 * depth / 1500) / 2  # v = 1500 + 2 z
    table = vsp.velocities(lk.Checkshots({"depth": depth, "time": time, "error": 1e-4}), 10).iloc[10:-10]
    z, t = depth[10:-10], time[10:-10]
    assert table["interval"].to_numpy() == pytest.approx(1500 + 2 * z, rel=1e-4)
    assert table["rms"].to_numpy() == pytest.approx(np.sqrt((1500 * z + z**2) / t), rel=1e-3)
    noisy = vsp.velocities(
        lk.Checkshots({"depth": depth, "time": time + np.random.default_rng(0).normal(0, 1e-4, 399)}), 10
    )
    assert np.std((noisy["interval"] - 1500 - 2 * depth) / noisy["interval_error"]) == pytest.approx(1, abs=0.25)


def test_a_deviated_well_in_uniform_ground():
    well, along = lk.Trajectory([0, 300], [0, 50], [0, 200]), np.arange(50, 300, 10.0)
    headers = {"source_x": 80.0, "source_y": 30.0, "receiver_x": 0.0, "receiver_y": 0.0, "receiver_z": -along}
    record = vsp.prepare(lk.Gather(np.random.default_rng(0).normal(size=(25, 300)), 0.001, 0, headers), well=well)
    picks = vsp.checkshots(record, np.linalg.norm(well.at(along) - [80, 30, 0], axis=1) / 2000)
    assert vsp.layer_velocities(picks, [120]).model.vp == pytest.approx(2000, rel=1e-4)


def test_levels_are_put_in_order_and_repeats_averaged():
    site = replace(lk.sites.priddis(), depths=np.array([40, 30, 30, 20, 12, 11.0]))
    record = site.field()
    tidy = vsp.prepare(record.with_data(record.data * np.array([1, 1, 3, 0, 1, 1])[:, None]))
    assert vsp.geometry(tidy)[0].tolist() == [11, 12, 30, 40] and tidy.data[2] == pytest.approx(2 * record.data[1])
    assert "Dropped 1 trace" in tidy.notes[-2] and "30 m" in tidy.notes[-1]
    with pytest.raises(lk.InputError, match="depths="):
        vsp.prepare(lk.Gather(record.data, record.dt))


@pytest.mark.parametrize("saved", SAVED_AS.values(), ids=SAVED_AS)
def test_a_table_as_people_save_it(saved, tmp_path):
    (path := tmp_path / "a.csv").write_bytes(saved("TWT,Depth (ft)\n100.5,200\n,300\n50.5,100\n"))
    assert lk.io.read_checkshots(path).table[["depth", "time"]].to_numpy().ravel() == pytest.approx(
        [30.48, 0.02525, 60.96, 0.05025]
    )
    assert lk.io.inspect(path)["kind"] == "checkshots"


def test_times_in_the_wrong_unit_are_refused(tmp_path):
    (path := tmp_path / "a.csv").write_text("depth,time (s)\n100,50\n200,90\n")
    with pytest.raises(lk.InputError, match="time_unit="):
        lk.io.read_checkshots(path)
    assert lk.io.read_checkshots(path, time_unit="ms").table["time"][0] == 0.05


def test_curtins_own_answers():
    path = field("vsp/curtin_ngl_first_breaks.csv")
    picks, theirs = lk.io.read_checkshots(path), pd.read_csv(path)
    ours = vsp.velocities(picks)[["vertical_time", "average"]].to_numpy()
    assert ours == pytest.approx(theirs.iloc[:, 3:5].to_numpy(), rel=1e-9) and not vsp.outliers(picks).any()


def test_volve():
    table = lk.io.read_checkshots(field("vsp/volve_19A_checkshot.txt")).table
    assert (len(table), *table.iloc[-1][["depth", "time"]]) == pytest.approx((185, 3246.9, 2.7676 / 2))
    picks = lk.io.read_checkshots(field("vsp/volve_F-15A_picks.csv"))
    speed, flagged = np.hypot(picks.table["depth"], picks.table["offset"]) / picks.table["time"], vsp.outliers(picks)
    implausible = ~speed.between(1400, 3000)
    assert (
        (len(picks), implausible.sum()) == (1215, 67)
        and flagged[implausible].all()
        and flagged[~implausible].mean() < 0.03
    )
