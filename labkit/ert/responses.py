"""The readings that a known earth would give."""

from dataclasses import replace

import numpy as np

from labkit.core.arrays import Floats, positive, single, spacing
from labkit.core.earth import Layers, Section
from labkit.core.errors import InputError, warn
from labkit.core.resistivity import ELECTRODES, ErtData
from labkit.ert.elements import Solver
from labkit.ert.layered import LayeredSolver
from labkit.ert.mesh import ground, make_mesh


def forward(data: ErtData, model: Layers | Section, method: str = "fem", *, refine: float | None = None) -> Floats:
    """The apparent resistivity, Ω·m, of each reading over `model`.

    It is the resistance times the factor in `data.table`, so it compares directly with the table's rhoa. On a hill,
    uniform ground therefore does not give one value, unless those factors are `numerical_factors`.

    Parameters
    ----------
    data
        The electrodes and readings. The ground passes through the electrodes.
    model
        Resistivities, Ω·m, by depth below that ground. A section's outer cells go on for ever.
    method
        "fem" for 2.5D finite elements, or "hankel" for the exact answer over flat `Layers`.
    refine
        How many times finer than an inversion's the elements are. By default 2 for a model made of a few bodies,
        whose boundaries are sharp, and 1 for any other.
    """
    if method not in ("fem", "hankel"):
        raise InputError(f'method is {method!r}: use "fem", or "hankel" for flat layers.')
    if not isinstance(model, Layers | Section):
        raise InputError(f"model is a {type(model).__name__}. Give lk.Layers(thickness, resistivity=...) or a Section.")
    if method == "fem":
        section = _as_section(data, model)
        fineness = (2.0 if len(np.unique(section.values)) <= 20 else 1.0) if refine is None else refine
        mesh = make_mesh(data, section, single("refine", fineness))
        resistances = Solver(data, mesh).resistances(mesh.resistivity(section))
    elif isinstance(model, Layers):
        if np.ptp(data.electrodes[:, 2]) > 0.05 * spacing(data.electrodes[:, 0]):
            warn('The electrodes are not level, but the "hankel" method takes the ground as flat. Use "fem".')
        resistances = LayeredSolver(data).resistances(model.thickness, model.values("resistivity"))
    else:
        raise InputError('The "hankel" method is for flat Layers. For a Section, use "fem".')
    return np.asarray(resistances * data.table["factor"].to_numpy())


def simulate(
    data: ErtData,
    model: Layers | Section,
    *,
    noise: float = 0.0,
    floor: float = 0.0,
    seed: int = 0,
    refine: float | None = None,
) -> ErtData:
    """Synthetic readings on the electrodes of `data`, with random errors of `noise` (a fraction) plus `floor`, Ω."""
    if not 0 <= noise < 1 or not floor >= 0:
        raise InputError(f"noise is {noise:g} and floor {floor:g}: give a fraction such as 0.03, and ohms from 0 up.")
    exact = isinstance(model, Layers) and np.ptp(data.electrodes[:, 2]) == 0
    factor = data.table["factor"].to_numpy()
    resistance = forward(data, model, "hankel" if exact else "fem", refine=refine) / factor
    error = noise + floor / np.abs(resistance)
    resistance *= 1 + error * np.random.default_rng(seed).normal(size=len(data))
    table = data.table[ELECTRODES].assign(resistance=resistance, factor=factor, error=np.where(error, error, np.nan))
    return ErtData(data.electrodes, table, ("SYNTHETIC: computed by labkit from an invented earth.",))


def numerical_factors(data: ErtData) -> ErtData:
    """The same resistances, with geometric factors and apparent resistivities that allow for the topography."""
    factors = Solver(data, make_mesh(data, refine=2)).factors
    table = data.table.assign(factor=factors, rhoa=factors * data.table["resistance"])
    return replace(data, table=table, notes=(*data.notes, "The geometric factors allow for the topography."))


def _as_section(data: ErtData, model: Layers | Section) -> Section:
    x, z = ground(data)
    if isinstance(model, Layers):
        levels = np.cumsum([0, *model.thickness, 1 + model.thickness.sum()])
        return Section(x[[0, -1]], -levels, model.values("resistivity")[:, None])
    positive("Every resistivity", model.values, "Ω·m")
    if model.x[0] >= x[-1] or model.x[-1] <= x[0]:
        raise InputError(
            f"The section runs from {model.x[0]:g} to {model.x[-1]:g} m, and the electrodes from {x[0]:g} to "
            f"{x[-1]:g} m. Put it under them."
        )
    if np.ptp(model.z[0]) > 0 and np.ptp(model.surface(x) - z) > 0.5 * spacing(x):
        warn("The section's top does not follow the electrodes. Their elevations were used, and its depths.")
    return model
