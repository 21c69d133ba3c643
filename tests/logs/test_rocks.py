from dataclasses import replace

import numpy as np
import pytest

import labkit as lk
from labkit import logs


def test_miongs_table_3_4():
    table = lk.published("miong-2008-table3-4-porosity-saturation")
    rw = logs.water_resistivity(15.4, 20, table["formation_temp_C"])
    found = logs.archie(table["porosity_fraction"], table["rt_ohm_m"], rw, a=0.62, m=table["archie_m"], n=2)
    assert found == pytest.approx([0.119, 0.557, 0.445, 0.722, 0.786], abs=5e-4)
    assert logs.sonic_porosity(280e-6) == pytest.approx(0.2068, abs=5e-5)
    assert logs.sonic_porosity(419e-6, shale_volume=0.5, shale=280e-6) == pytest.approx(0.5 - 0.1034, abs=5e-5)


def test_textbook_values_and_wrong_units():
    assert logs.shale_volume([10, 60, 200], 20, 120).tolist() == [0, 0.4, 1] and logs.density_porosity(2320) == 0.2
    solid = logs.moduli(3000, 3000 / np.sqrt(3), 2000)
    assert (solid.poisson, solid.shear, solid.bulk, solid.young) == pytest.approx((0.25, 6e9, 1e10, 1.5e10))
    for wrong in (lambda: logs.archie(25, 10, 1), lambda: logs.density_porosity(2.3), lambda: logs.sonic_porosity(300)):
        with pytest.raises(lk.InputError):
            wrong()


def test_editing_mends_the_twin_and_the_analysis_finds_its_beds():
    site = lk.sites.priddis_logs()
    well, cave = logs.edit(site.well), np.abs(site.well.depth - 39) < 0.5
    assert (
        well.curve("density")[cave] == pytest.approx(site.layers.density[5], rel=0.02)
        and well.curve("RHOB")[cave].max() < 2
    )
    assert well.curve("sonic")[641] == pytest.approx(1.05 / 3200, rel=0.05)
    beds = logs.analyse(well, clean=38, shale=120, rw=23, a=0.62, m=2.15).clean_beds()
    assert beds["top"].tolist() == pytest.approx([8, 23.8, 36, 50, 61], abs=0.3)
    assert beds["saturation"].tolist() == pytest.approx([0.45, 0.45, 1, 1, 1], rel=0.15)


def test_a_well_that_lacks_curves_says_what_was_skipped():
    result = logs.analyse(lk.WellLog([1, 2.0], {"RHOB": [2.32, 2.65]}, {"RHOB": "g/cc"}), rw=1)
    assert result.table["porosity"].tolist() == pytest.approx([0.2, 0])
    assert result.skipped["saturation"] == "it needs resistivity" and "Skipped shale: it needs gamma" in repr(result)


def test_gaps_blocks_and_backus():
    gappy = logs.fill_gaps(np.arange(9), [np.nan, 1, np.nan, 3, np.nan, np.nan, np.nan, 7, np.nan], 2)
    assert gappy == pytest.approx([np.nan, 1, 2, 3, *[np.nan] * 3, 7, np.nan], nan_ok=True)
    assert logs.block(np.arange(4), [1, 3, np.nan, 8], [1.5]).tolist() == [2, 2, 8, 8]
    speed, _ = logs.backus(np.arange(2000) / 10, np.resize([2000, 4000], 2000), np.full(2000, 2000), 100)
    assert speed[1000] == pytest.approx(np.sqrt(2 / (2000**-2 + 4000**-2)), rel=1e-3)


def test_temperature_waveforms_and_the_neighbour():
    site, other = lk.sites.priddis_logs(), lk.sites.priddis_logs(neighbour=True)
    gradient, anomaly = logs.temperature_anomaly(deep := site.well.between(32))
    assert (1 / gradient, deep.depth[anomaly.argmax()]) == pytest.approx((60, 85), rel=0.02)
    true = 1 / site.layers.vp[np.searchsorted(site.layers.depth, site.well.depth[::10] - 1e-6)]
    assert logs.waveform_slowness(*site.waveforms()) == pytest.approx(true, rel=0.02)
    found = logs.match_depths(site.well.between(8, 105), other.well, site.layers.depth[1:])
    assert found == pytest.approx(other.layers.depth[1:], abs=0.6)


def test_tracks_of_a_well_with_no_known_curve():
    well = lk.WellLog(np.arange(50.0), {"URAN": np.arange(50.0)}, {"URAN": "ppm"})
    assert lk.plot.log_tracks(replace(well, tops={"$a_": 9})).get_ylim() == (49, 0)
