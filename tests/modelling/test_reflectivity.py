import numpy as np
import pytest

import labkit as lk
from labkit.modelling.reflectivity import scattering

SHALE, SAND = (2400, 1000, 2250), (3400, 1900, 2400)


@pytest.mark.parametrize("incident", range(4))
@pytest.mark.parametrize("slowness", [0, 1e-4, 2.8e-4])
def test_every_incident_wave_keeps_its_energy(incident, slowness):
    speed, density = np.array([2400, 1000, 3400, 1900]), np.repeat([2250, 2400], 2)
    flux = density * speed * np.sqrt(1 - (slowness * speed) ** 2)
    assert np.abs(scattering(SHALE, SAND, slowness)[:, incident]) ** 2 @ flux == pytest.approx(flux[incident])


def test_normal_incidence_and_aki_and_richards_small_contrasts():
    straight = lk.modelling.zoeppritz(SHALE, SAND, 0)
    assert (straight.pp, straight.ps, straight.transmitted_p) == pytest.approx((276 / 1356, 0, 1080 / 1356))
    found, tilt = lk.modelling.zoeppritz((3000, 1500, 2000), (3003, 1503, 2000), 20), np.radians(20)
    assert found.pp == pytest.approx(0.001 / (2 * np.cos(tilt) ** 2) - np.sin(tilt) ** 2 * 0.002, rel=0.01)
    assert found.ps.real < 0  # a rise in vs
