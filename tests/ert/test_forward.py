from dataclasses import replace

import numpy as np
import pytest
from support import field

import labkit as lk
from labkit import ert
from labkit.ert.elements import Solver
from labkit.ert.mesh import make_mesh


def from_potentials(data, potential):
    """Apparent resistivities from potential(source x, receiver x), with no labkit code."""
    used, x = data.table[list("abmn")].to_numpy(), data.electrodes[:, 0]
    volts = sum(
        sign * np.where((used[:, i] < 0) | (used[:, j] < 0), 0, potential(x[used[:, i]], x[used[:, j]] + 1e-12))
        for i, j, sign in ((0, 2, 1), (0, 3, -1), (1, 2, -1), (1, 3, 1))
    )
    return volts * data.table["factor"].to_numpy()


def image_series(data, h, upper, lower):
    n, echo = np.arange(1, 3000), (lower - upper) / (lower + upper)
    return from_potentials(
        data,
        lambda s, r: (
            upper / (2 * np.pi) * (1 / abs(s - r) + 2 * (echo**n / np.hypot((s - r)[:, None], 2 * n * h)).sum(1))
        ),
    )


def blotchy(data, seed=0):
    cells = ert.grid(data)
    return cells.with_values(100 * np.exp(0.7 * np.random.default_rng(seed).normal(size=cells.values.shape)))


def hill(array, count=20, **options):
    return ert.sequence(array, count, 2.0, elevation=3 * np.sin(np.arange(count) / 3), **options)


@pytest.mark.parametrize("array", ["wenner", "dipole-dipole", "pole-dipole"])
@pytest.mark.parametrize(("h", "lower"), [(1, 10), (3, 1), (3, 1000), (10, 10), (10, 10000)])
def test_two_layers_against_the_image_series(array, h, lower):
    data, layers = ert.sequence(array, 28, 2.0, levels=9), lk.Layers([h], resistivity=[100, lower])
    expected = image_series(data, h, 100, lower)
    assert ert.forward(data, layers, method="fem") == pytest.approx(expected, rel=0.01)
    assert ert.forward(data, layers, method="hankel") == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("array", ["wenner", "dipole-dipole"])
@pytest.mark.parametrize(("contact", "right"), [(27.0, 10), (27.3, 1000), (26.0, 1000)])
def test_a_vertical_contact_against_its_image(array, contact, right):
    def potential(s, r):
        near, far = np.where(s < contact, 100, right), np.where(s < contact, right, 100)
        echo, across = (far - near) / (far + near), (s < contact) != (r < contact)
        image = np.where(across, abs(s - r), abs(2 * contact - s - r))
        return near / (2 * np.pi) * (1 / abs(s - r) + echo / image)

    data = ert.sequence(array, 28, 2.0, levels=8)
    data = data.select((np.abs(2.0 * data.table[list("abmn")] - contact) >= 2).all(axis=1))
    model = lk.Section([0, contact, 54], [0, -30], [[100, right]])
    assert ert.forward(data, model) == pytest.approx(from_potentials(data, potential), rel=0.01)


def test_the_factors_on_a_right_angled_ridge_are_those_of_its_images():
    x = np.array([-3000, -1000, -300, -100, -40, -20, *range(-10, 11), 20, 40, 100, 300, 1000, 3000.0])
    table = ert.sequence("dipole-dipole", 15, 1.0, levels=4).table[list("abmn")] + 9
    data = lk.ErtData(np.column_stack([x, 0 * x, -np.abs(x)]), table)

    def potential(s, r):  # a source on one face has one image, through the edge
        s, r = s - 1j * abs(s), r - 1j * abs(r)
        return (1 / abs(r - s) + 1 / abs(r + s)) / (2 * np.pi)

    expected = data.table["factor"] / from_potentials(data, potential)
    assert ert.numerical_factors(data).table["factor"].to_numpy() == pytest.approx(expected.to_numpy(), rel=0.02)


def test_swapping_current_and_potential_changes_nothing():
    data = hill("dipole-dipole", levels=5)
    swapped = lk.ErtData(data.electrodes, data.table[list("mnab")].set_axis(list("abmn"), axis=1))
    assert ert.forward(swapped, blotchy(data)) == pytest.approx(ert.forward(data, blotchy(data)), rel=1e-9)


@pytest.mark.parametrize(("array", "count"), [("wenner", 20), ("pole-dipole", 20), ("dipole-dipole", 70)])
def test_the_jacobian_against_differences(array, count):
    data = hill(array, count, levels=6)
    model = blotchy(data)
    solver = Solver(data, make_mesh(data, model, every_edge=True))
    resistance, jacobian = solver.linearised(model)
    assert resistance * data.table["factor"].to_numpy() == pytest.approx(ert.forward(data, model), rel=1e-8)
    change = model.values * np.random.default_rng(1).normal(size=model.values.shape)
    plus, minus = (solver.linearised(model.with_values(model.values + s * change))[0] for s in (1e-4, -1e-4))
    ours, differences = jacobian @ change.ravel() / resistance, (plus - minus) / 2e-4 / resistance
    # A long line leaves out the cells that are far from a reading.
    assert np.std(ours - differences) < (2e-4 if count == 20 else 0.02) * np.std(differences)
    weights = np.random.default_rng(2).normal(size=len(data))
    assert weights @ (jacobian @ change.ravel()) == pytest.approx((jacobian.T @ weights) @ change.ravel(), rel=1e-3)


def test_a_long_line_solved_in_stretches_is_still_exact():
    data = ert.sequence("wenner", 150, 2.0, levels=6)
    assert ert.forward(data, lk.Layers([4], resistivity=[100, 10]), refine=1) == pytest.approx(
        image_series(data, 4, 100, 10), rel=0.01
    )


def test_three_layers_agree_between_the_methods_on_a_soundings_uneven_electrodes():
    half = np.geomspace(2, 200, 12)
    data, layers = ert.readings(-half, half, -0.5, 0.5), lk.Layers([4, 15], resistivity=[200, 30, 600])
    assert ert.forward(data, layers) == pytest.approx(ert.forward(data, layers, "hankel"), rel=0.01)


def test_the_potential_below_a_boundary_is_that_of_the_transmitted_images():
    n, echo, r = np.arange(400), (30 - 100) / 130, np.array([0.5, 4, 30])
    below = 100 * (1 + echo) / (2 * np.pi) * (echo**n / np.hypot(r[:, None], 7 + 10 * n)).sum(axis=1)
    assert ert.potential(lk.Layers([5], resistivity=[100, 30]), r, [7.0])[0] == pytest.approx(below, rel=1e-5)


def test_simulated_noise_is_what_was_asked_for_and_is_labelled():
    data = ert.simulate(ert.sequence("wenner", 90, 1.0), lk.Layers([], resistivity=[50]), noise=0.04, seed=3)
    assert np.std(data.table["rhoa"] / 50) == pytest.approx(0.04, rel=0.08)
    assert "SYNTHETIC" in data.notes[0]


@pytest.mark.full
def test_slagdump_against_pygimli():
    peer = pytest.importorskip("pygimli.physics.ert", reason="needs the peers extra")
    path = field("ert/unified/slagdump.ohm")
    theirs = np.array(peer.createGeometricFactors(peer.load(str(path)), numerical=True, skipCache=True))
    data = lk.io.read_ert(path)
    ours = data.table["factor"] / ert.forward(data, lk.Layers([], resistivity=[1]))
    assert np.median(np.abs(ours / theirs - 1)) < 0.002 and np.abs(ours / theirs - 1).max() < 0.02


def test_refusals_and_doubts():
    data, layers = ert.sequence("wenner", 8, 1.0), lk.Layers([2], resistivity=[10, 100])
    section = lk.Section([0, 7], [0, -5], [[10]])
    for arguments, words in [
        ((data, layers, "fdm"), "use"),
        ((data, section, "hankel"), "flat Layers"),
        ((data, 100), "lk.Layers"),
        (("line.dat", layers), "read_ert"),
        ((data, lk.Layers([2], vp=[300, 900])), "no resistivity"),
        ((data, section.with_values([[-1]])), "above zero"),
        ((data, lk.Section([50, 60], [0, -5], [[10]])), "Put it under them"),
        ((replace(data, electrodes=data.electrodes + np.outer(np.arange(8) == 3, [0, 0, 9])), layers), "cliff"),
    ]:
        with pytest.raises(lk.InputError, match=words):
            ert.forward(*arguments)
    with pytest.warns(lk.FieldWarning, match="not level"):
        ert.forward(hill("wenner"), layers, "hankel")
    with pytest.warns(lk.FieldWarning, match="does not follow"):
        ert.forward(data, lk.Section([0, 7], [[0, 4], [-5, -5]], [[10]]))
