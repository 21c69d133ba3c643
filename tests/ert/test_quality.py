import itertools

import numpy as np
import pytest
from support import field, quietly

import labkit as lk


@pytest.fixture
def noisy():
    """Dipole-dipole readings on 100 Ω·m, both ways round, each with an error of 2 mΩ + 2 %."""
    pairs = [(a, a + 1, m, m + 1) for a, m in itertools.permutations(range(47), 2) if abs(a - m) > 1]
    table = dict(zip("abmn", np.transpose(pairs), strict=True))
    exact = lk.ErtData(np.arange(48.0)[:, None] * [1, 0, 0], table | {"rhoa": 100.0})
    resistance = exact.table["resistance"]
    noise = np.random.default_rng(0).normal(0, 0.002 + 0.02 * resistance.abs())
    return lk.ErtData(exact.electrodes, table | {"resistance": resistance + noise})


def test_the_error_model_finds_the_noise_that_was_put_in(noisy):
    pairs = lk.ert.reciprocals(noisy)
    model = pairs.error_model()
    assert len(pairs) == len(noisy) / 2
    assert (model.absolute, model.relative) == pytest.approx((0.002, 0.02), rel=0.2)


def test_the_order_within_a_pair_changes_only_the_sign():
    table = {"a": [0, 3], "b": [1, 2], "m": [2, 0], "n": [3, 1], "resistance": [-1.0, 1.1]}
    pairs = lk.ert.reciprocals(lk.ErtData(np.arange(4.0)[:, None] * [1, 0, 0], table))
    assert pairs.table["error"].tolist() == pytest.approx([0.1 / 1.05])


def test_each_filter_says_what_it_removed(noisy):
    kept = lk.ert.clean(noisy, reciprocal_error=0.2, electrodes=[5])
    counts = [int(note.split()[1]) for note in kept.notes]
    assert (counts[0], sum(counts)) == ((noisy.table["rhoa"] <= 0).sum(), len(noisy) - len(kept))
    assert lk.ert.reciprocals(kept).table["error"].max() <= 0.2
    assert 5 not in kept.table[["a", "b", "m", "n"]].to_numpy()
    with pytest.raises(lk.InputError, match="fractions"):
        lk.ert.clean(noisy, reciprocal_error=5)


def test_the_bonn_pair_once_the_cable_is_reversed():
    normal, reciprocal = (lk.io.read_ert(field(f"ert/syscal/bonn_{run}.txt")) for run in ("normal", "reciprocal"))
    assert len(lk.ert.reciprocals(normal, reciprocal)) == 0
    pairs = lk.ert.reciprocals(normal, reciprocal.cable_reversed())
    assert (len(pairs), pairs.table["error"].median()) == pytest.approx((990, 0.0115), abs=5e-5)


@pytest.mark.parametrize(("name", "count"), [("agi/sting_2D_noIP.stg", 356), ("syscal/topo_syscal.csv", 300)])
def test_listed_counts_of_reciprocal_pairs(name, count):
    with quietly():
        assert len(lk.ert.reciprocals(lk.io.read_ert(field(f"ert/{name}")))) == count
