import numpy as np
import pytest

import labkit as lk
from labkit.modelling import first_arrivals, travel_times

X = np.arange(0, 100.1, 0.5)


def test_uniform_ground_is_exact_even_beside_a_source_between_nodes():
    section = lk.Section.from_interfaces(X, [30], [1000])
    true = np.hypot(section.x - 40.2, section.z + 3.1) / 1000
    assert travel_times(section, 40.2, 3.1) == pytest.approx(true, rel=1e-3)


def test_two_layers_give_the_textbook_head_wave():
    section = lk.Section.from_interfaces(X, [8, 12], [500, 2000])
    true = np.minimum(X / 500, X / 2000 + 16 * np.sqrt(1 / 500**2 - 1 / 2000**2))
    assert first_arrivals(section, 0, X) == pytest.approx(true, abs=5e-5)


def test_a_gradient_gives_the_inverse_sinh():
    depth = np.arange(0, 50.1, 0.5)
    section = lk.Section(X, -depth, np.tile(500 + 40 * (depth[1:, None] - 0.25), len(X) - 1))
    assert first_arrivals(section, 0, X[40:]) == pytest.approx(2 / 40 * np.arcsinh(40 * X[40:] / 1000), rel=0.005)


def test_a_dipping_refractor_gives_the_textbook_times():
    dip, critical = np.radians(8), np.arcsin(0.25)
    section = lk.Section.from_interfaces(X, [5 + X * np.tan(dip), 25], [500, 2000])
    true = (X[80:] * np.sin(critical + dip) + 2 * 5 * np.cos(dip) * np.cos(critical)) / 500
    assert first_arrivals(section, 1e-9, X[80:]) == pytest.approx(true, rel=0.003)


def test_waves_go_round_a_valley_and_through_a_hill():
    valley, hill = (lk.Section.from_interfaces(X, [40], [1000], sign * 0.4 * np.abs(X - 50)) for sign in (1, -1))
    assert first_arrivals(valley, 0, 100) == pytest.approx(2 * np.hypot(50, 20) / 1000, rel=1e-3)
    assert first_arrivals(hill, 0, 100) == pytest.approx(0.1, rel=1e-3)


def test_times_are_reciprocal(quarry):
    places = quarry.sources
    times = first_arrivals(quarry.section, places[:, None], places)
    assert times == pytest.approx(times.T, abs=5e-5)


def test_a_source_outside_the_section_is_refused():
    with pytest.raises(lk.InputError, match="source at x = 200 m"):
        first_arrivals(lk.Section.from_interfaces(X, [10], [500]), 200, 10)


@pytest.mark.full
def test_agrees_with_scikit_fmm_in_a_smooth_earth():
    skfmm = pytest.importorskip("skfmm")

    def speed(x, depth):
        return 800 + 30 * depth + 200 * np.sin(x / 12)

    x, depth = np.arange(0, 100.01, 0.1), np.arange(0, 40.01, 0.1)[:, None]
    theirs = skfmm.travel_time(np.hypot(x - 20, depth) - 0.25, speed(x, depth), dx=0.1) + 0.25 / speed(20, 0)
    edges = np.arange(0, 40.1, 0.5)
    section = lk.Section(X, -edges, speed(X[1:] - 0.25, edges[1:, None] - 0.25))
    assert first_arrivals(section, 20, x[400::50]) == pytest.approx(theirs[0, 400::50], rel=0.006)
