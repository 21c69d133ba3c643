import numpy as np
import pytest
from scipy.optimize import minimize

import labkit as lk
from labkit import modelling


def test_a_ray_takes_the_least_time():
    h, v = np.array([8, 10, 0, 5.0]), np.array([520, 2600, 9000, 2000.0])
    fermat = minimize(lambda x: (np.hypot(h, [x[0], x[1], 0, 30 - x.sum()]) / v).sum() * 1e3, [1, 10], tol=1e-10)
    ray = modelling.trace_ray(h, v, -30)
    assert ray.time * 1e3 == pytest.approx(fermat.fun) and ray.across[:2] == pytest.approx(fermat.x, abs=1e-3)


def test_rays_in_uniform_ground_are_straight_even_along_it():
    layers, offset, depth = lk.Layers([5, 7], vp=[2000] * 3), np.array([0, 30, 1e5, 9]), np.array([20, 6, 1, 0])
    ray = modelling.direct_ray(layers, offset, depth)
    assert ray.time == pytest.approx(np.hypot(offset, depth) / 2000) and ray.spreading == pytest.approx(ray.time * 2000)


def test_larsons_converted_rays():
    ray = modelling.reflected_ray(lk.Layers([], vp=[3000], vs=[1500]), [1000, 2000], 1000, up="vs")
    assert ray.across[:, 0] == pytest.approx([700.53, 1538.26], abs=0.01)
    assert ray.time == pytest.approx([1.10291, 1.34588], abs=1e-5)
