import numpy as np
import pytest
from scipy import optimize, sparse
from scipy.sparse.linalg import aslinearoperator

import labkit as lk
from labkit.inversion import differences, gauss_newton, roughness

CELLS = np.linspace(0, 1, 30)
BLUR = np.exp(-(((np.linspace(0, 1, 80)[:, None] - CELLS) / 0.06) ** 2))
SMOOTH = 2 + np.sin(6 * CELLS)
NOISE = np.random.default_rng(0).normal(0, 0.05, 80)
L = differences(30)


def solve(data=BLUR @ SMOOTH + NOISE, wrap=np.asarray, errors=0.05, start=2.0, **options):
    return gauss_newton(lambda v: BLUR @ v, lambda _: wrap(BLUR), data, errors, np.full(30, start), L, **options)


@pytest.mark.parametrize("wrap", [np.asarray, sparse.csr_array, sparse.csc_matrix, aslinearoperator])
def test_a_linear_problem_reaches_the_closed_form_with_any_kind_of_jacobian(wrap):
    stacked = np.vstack([BLUR / 0.05, np.sqrt(200) * L.toarray()])
    exact = np.linalg.lstsq(stacked, np.r_[(BLUR @ SMOOTH + NOISE) / 0.05, np.zeros(29)])[0]
    assert solve(wrap=wrap, log=False, smoothing=200).model == pytest.approx(exact, abs=0.01)


def test_logarithms_reach_the_minimum_that_scipy_finds():
    def residuals(m):
        return np.r_[(BLUR @ (np.exp(m) - SMOOTH) - NOISE) / 0.05, np.sqrt(500) * L @ m]

    exact = np.exp(optimize.least_squares(residuals, np.zeros(30)).x)
    assert solve(smoothing=500).model == pytest.approx(exact, rel=0.01)


def test_the_search_ends_at_a_chi2_of_one_and_keeps_a_history():
    result = solve()
    assert np.mean(((BLUR @ (result.model - SMOOTH) - NOISE) / 0.05) ** 2) == pytest.approx(1, abs=0.04)
    assert result.history["chi2"].iloc[[0, -1]].tolist() == pytest.approx(
        [np.mean(((BLUR @ (2 - SMOOTH) - NOISE) / 0.05) ** 2), result.chi2]
    )
    assert (result.iterations, result.reason) == (len(result.history) - 1, "it fits the data to their errors")


@pytest.mark.parametrize("log", [True, False])
def test_bounds_hold_and_an_unfitted_result_warns(log):
    with pytest.warns(lk.FieldWarning, match="not fitted"):
        model = solve(log=log, bounds=(1.5, 2.5)).model
    assert (model.min(), model.max()) == pytest.approx((1.5, 2.5), abs=0.03)
    assert model.min() >= 1.5 and model.max() <= 2.5


def test_a_robust_misfit_shrugs_off_wild_data():
    data = BLUR @ SMOOTH + NOISE + 5 * (np.arange(80) % 20 == 7)
    with pytest.warns(lk.FieldWarning, match="not fitted"):
        plain = solve(data)
    assert np.abs(solve(data, robust=True).model - SMOOTH).max() < 0.15 < np.abs(plain.model - SMOOTH).max()


def test_a_blocky_model_keeps_a_step_sharper():
    step = np.where(CELLS < 0.5, 1.0, 3.0)
    smooth, blocky = (solve(BLUR @ step + NOISE, blocky=choice).model for choice in (False, True))
    assert np.abs(blocky - step).mean() < 0.6 * np.abs(smooth - step).mean()


def test_each_way_of_stopping_is_named():
    assert solve(errors=50).reason == "the starting model fits already"
    assert solve(BLUR @ np.full(30, 3.0) + NOISE / 2).reason == "even the smoothest model fits"
    with pytest.warns(lk.FieldWarning, match="limit of 1 iteration"):
        solve(iterations=1)
    with pytest.warns(lk.FieldWarning, match="no longer improves"):
        solve(errors=0.01)


def test_a_step_into_a_region_with_no_answer_is_shortened():
    def forward(values):
        return np.full(2, np.nan) if values.max() > 2.05 else values**3

    result = gauss_newton(forward, lambda v: np.diag(3 * v**2), [8, 8], 0.01, [1, 1], differences(2), smoothing=1)
    assert result.model == pytest.approx(2, abs=0.002)
    assert result.history["step"][1] < 1


@pytest.mark.parametrize("cell", [0.5, 0.25])
def test_roughness_is_the_integral_of_the_squared_gradient_on_any_grid(cell):
    section = lk.Section.from_interfaces(np.arange(0, 40.1, cell), [20], [1])
    x, depth = section.centres
    bumps = roughness(section, horizontal=2, vertical=0.5) @ (3 * x + depth).ravel()
    assert bumps @ bumps == pytest.approx((2 * 9 + 0.5) * 40 * 20, rel=0.02)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"errors": 0}, "error must be above zero"),
        ({"errors": [1, 2]}, "give one, or 80"),
        ({"start": -1}, "must lie between 0 and inf"),
        ({"smoothing": 0}, "smoothing must be above zero"),
        ({"wrap": np.transpose}, r"\(data, values\) is \(80, 30\)"),
        ({"data": np.ones(5)}, "80 data, but 5 were observed"),
    ],
)
def test_bad_input_is_named(options, words):
    with pytest.raises(lk.InputError, match=words):
        solve(**options)


def test_a_start_that_fits_another_smoothing_still_reaches_the_minimum():
    random = np.random.default_rng(0)
    matrix, rough = random.normal(size=(30, 40)), lk.inversion.differences(40).toarray()
    observed = matrix @ np.sin(np.arange(40) / 5) + random.normal(size=30)

    def exact(smoothing):
        return np.linalg.solve(matrix.T @ matrix + smoothing * rough.T @ rough, matrix.T @ observed)

    for near in (False, True):
        found = lk.inversion.gauss_newton(
            lambda m: matrix @ m,
            lambda m: matrix,
            observed,
            1.0,
            exact(30),
            rough,
            smoothing=3,
            reference=0,
            log=False,
            near=near,
        )
        assert found.chi2 == pytest.approx(np.mean((observed - matrix @ exact(3)) ** 2), rel=0.25)
