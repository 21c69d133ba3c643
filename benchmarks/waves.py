"""Finite differences beside Devito's: the same equations, staggered grid, eighth order, precision, steps and threads.

Both have variable coefficients and the absorbing factor at every node. Our time is a whole call, with its set-up and
recording. Devito's is `apply` alone, compiled beforehand with OpenMP, and it needs a C compiler.
"""

from collections.abc import Callable
from typing import Any

import devito as dv
import numpy as np
from timing import race

import labkit as lk
from labkit.core.threads import CORES

STEP, SPACING, EDGE = 4e-4, 5.0, 20


def _filled(name: str, grid: Any, value: float) -> Any:
    function = dv.Function(name=name, grid=grid, space_order=0)
    function.data[:] = value
    return function


def devito(shape: tuple[int, ...], steps: int) -> Callable[[], object]:
    """A runner for the acoustic equations in two dimensions, or the elastic ones in three."""
    grid = dv.Grid(shape=shape, extent=tuple(SPACING * (n - 1) for n in shape), dtype=np.float32)
    axes, keep = grid.dimensions, _filled("keep", grid, 0.9999)

    def field(name: str, *staggered: Any) -> Any:
        return dv.TimeFunction(name=name, grid=grid, space_order=8, time_order=1, staggered=staggered or dv.NODE)

    def advance(function: Any, *terms: tuple[float, Any]) -> Any:
        # Indexing takes each coefficient where it stands, as ours are, so that Devito need not average it.
        factors = [
            _filled(f"c{function.name}{k}", grid, STEP * size).indexed[axes] for k, (size, _) in enumerate(terms)
        ]
        change = sum(factor * term for factor, (_, term) in zip(factors, terms, strict=True))
        return dv.Eq(function.forward, keep.indexed[axes] * (function + change))

    def d(function: Any, axis: int) -> Any:
        return getattr(function, f"d{axes[axis].name}")

    v = [field(f"v{i}", axis) for i, axis in enumerate(axes)]
    if len(shape) == 2:
        first = field("p")
        equations = [advance(v[i], (-1 / 2000, d(first, i))) for i in range(2)]
        equations.append(advance(first, (-8e9, d(v[0].forward, 0) + d(v[1].forward, 1))))
    else:
        s = {(i, j): field(f"s{i}{j}", *((axes[i], axes[j]) if i < j else ())) for j in range(3) for i in range(j + 1)}
        equations = [advance(v[i], (1 / 2000, sum(d(s[min(i, j), max(i, j)], j) for j in range(3)))) for i in range(3)]
        for (i, j), stress in s.items():
            normal = [(8e9 if k == i else 4e9, d(v[k].forward, k)) for k in range(3)]
            equations.append(advance(stress, *(normal if i == j else [(2e9, d(v[i].forward, j) + d(v[j].forward, i))])))
        first = s[0, 0]
    first.data[:] = np.random.default_rng(0).normal(size=shape)
    operator = dv.Operator(equations, language="openmp")
    return lambda: operator.apply(time_m=0, time_M=steps - 1, nthreads=CORES)


def ours(shape: tuple[int, ...], steps: int) -> Callable[[], object]:
    """A runner that takes at least as many steps, on a grid of this shape with its absorbing edges."""
    vp, place = np.full([n - 2 * EDGE for n in shape], 2000.0), [50.0] * len(shape)
    options: dict[str, Any] = {"frequency": 25, "duration": steps * STEP - 1.2 / 25, "dt": STEP, "edge": EDGE}
    if len(shape) == 2:
        return lambda: lk.modelling.acoustic(vp, 2000, SPACING, place, [place], free_surface=False, **options)
    return lambda: lk.modelling.elastic(vp, 1000, 2000, SPACING, place, [place], free_surface=False, **options)


def main() -> None:
    """Print the table."""
    print("| Equations | Grid | labkit, million nodes/s | Devito | Ratio |\n|---|---|--:|--:|--:|")
    for name, shape, steps in (("Acoustic", (600, 600), 5000), ("Elastic", (100, 100, 100), 600)):
        mine, theirs = np.prod(shape) * steps / 1e6 / np.array(race(ours(shape, steps), devito(shape, steps), rounds=3))
        print(f"| {name} | {' × '.join(map(str, shape))} | {mine:.0f} | {theirs:.0f} | {mine / theirs:.2f} |")


if __name__ == "__main__":
    dv.configuration["log-level"] = "WARNING"
    main()
