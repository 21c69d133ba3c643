from dataclasses import replace

import numpy as np
import pytest

import labkit as lk
from labkit import sensors


def test_the_sheets_three_holes_and_whites_coupling():
    steel, pvc = {"casing_modulus": 200e9, "diameter": 0.203}, {"casing_modulus": 3e9, "diameter": 0.102}
    speeds = [sensors.tube_wave_speed(vs=0, density=2000, wall=0.00635, **pipe) for pipe in (steel, pvc)]
    open_hole = sensors.tube_wave_speed(vs=1300, density=2000, fluid_velocity=1480, fluid_density=1000)
    assert [open_hole, *speeds] == pytest.approx([1153, 1274, 415], abs=0.5)
    assert sensors.borehole_coupling([0, 90], 2500, 1250, 2200) == pytest.approx([0.25, 0.39], abs=0.005)
    with pytest.raises(lk.InputError, match="in Pa"):
        sensors.tube_wave_speed(vs=0, density=2000, casing_modulus=200, wall=0.006, diameter=0.2)


def test_responses():
    low, octave, natural, high = sensors.geophone_response([0.5, 1, 14, 2000], 14, 0.7)
    assert (abs(octave / low), natural, high) == pytest.approx((4, 1j / 1.4, 1), abs=0.01)
    assert abs(sensors.geophone_response(300, 1, clamp=300, clamp_damping=0.1)) == pytest.approx(5, rel=1e-3)
    assert abs(sensors.hydrophone_response(3, 3)) == pytest.approx(0.5**0.5)


def test_pressure_and_velocity_recombine_to_the_true_fields():
    site = replace(lk.sites.priddis(), offset=0.0)
    pressure, velocity = site.field("down", "up", component="pressure"), site.field("down", "up")
    for found, way in zip(sensors.up_and_down(pressure, velocity, site.impedance), ("down", "up"), strict=True):
        assert found.data == pytest.approx(site.field(way, component="pressure").data, abs=1e-3)
    assert np.median(sensors.calibrate(pressure, velocity, site.first_breaks) / site.impedance) == pytest.approx(
        1, abs=0.02
    )


def test_a_loose_clamp_scores_worse_on_every_count():
    site = lk.sites.castle_mountain()
    tools = {"good": site.hydrophone(0.01), "loose": site.record(0.03, clamp=110).z}
    scores = sensors.compare({name: (record, site.first_breaks) for name, record in tools.items()})
    assert (scores.loc["good"] > scores.loc["loose"])[["high", "signal_to_noise", "consistency"]].all()
