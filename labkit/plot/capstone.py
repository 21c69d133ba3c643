"""The capstone's pictures: the plan, every method on one datum, and the truth beside an answer."""

from collections.abc import Mapping, Sequence
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.patheffects import withStroke

from labkit.capstone import BUDGET, Borehole, Camp, Order, Refraction, Resistivity, Score
from labkit.capstone.earth import LENGTH
from labkit.capstone.scoring import X
from labkit.core.arrays import Floats
from labkit.core.earth import Section
from labkit.core.errors import InputError
from labkit.core.welllog import WellLog
from labkit.plot.refraction import POSITION_LABEL
from labkit.plot.style import BLUE, GROUND, INK, ORANGE, RED, SKY, UNKNOWN, WIDTH, axes, colour_bar, legend_above, plain

_FILLS = ("#8a7355", GROUND[0], GROUND[1], "#a9b58f", SKY, GROUND[2], ORANGE, GROUND[2], GROUND[3])
_HALO = {"path_effects": [withStroke(linewidth=3.5, foreground="white")]}


def footprint(order: Order) -> tuple[Floats, Floats]:
    """x and depth, m, of the outline of roughly what an order sees."""
    west, east = order.stations[[0, -1]]
    inset = min({Refraction: 1.0, Resistivity: 2.9}.get(type(order), 0.12) * order.reach, (east - west) / 2)
    return np.array([west, west + inset, east - inset, east]), np.array([0, 1, 1, 0]) * order.reach


def camp_plan(camp: Camp, *proposed: Order) -> Axes:
    """The site from above, with a row for each order and its cost, over what each would see. Proposals are orange."""
    placed = camp.orders
    orders = [*placed, *(order for order in dict.fromkeys(proposed) if order not in placed)]
    rows = max(len(orders), 1)
    _, (above, side) = plt.subplots(
        2, 1, sharex=True, figsize=(WIDTH, 3.4 + 0.42 * rows), height_ratios=[0.42 * rows, 2.4], layout="constrained"
    )
    names = []
    for row, order in enumerate(orders):
        colour, (x, depth) = BLUE if order in placed else RED, footprint(order)
        mark = "o" if isinstance(order, Borehole) else "|"
        above.plot(order.stations, np.full(len(order.stations), row), mark, color=colour, markersize=8)
        above.plot(order.shots, np.full(len(order.shots), row - 0.28), "*", color=INK, markersize=6)
        side.plot(x, camp.ground(x) - depth, "-" if order in placed else "--", color=colour, linewidth=1.5)
        names.append(f"{getattr(order, 'wave', '')} {type(order).__name__.lower()}, {order.hours:g} h".strip())
    left = round(BUDGET - sum(order.hours for order in orders), 1)
    verdict = f"{left:g} would be left" if left >= 0 else f"{-left:g} OVER BUDGET"
    new = f" With the orange ones, {verdict}." if len(orders) > len(placed) else ""
    above.set(ylim=(rows - 0.5, -0.6), title=f"{camp.spent:g} of {BUDGET:g} hours are spent.{new} Stars are shots.")
    above.set_yticks(range(len(orders)), names)
    side.fill_between(X, camp.ground(X), 20, color=GROUND[0], zorder=0)
    side.set(xlabel=POSITION_LABEL, ylabel="Elevation (m)", xlim=(-5, LENGTH + 5), ylim=(20, 108), title="Rough reach")
    return above


def joint(
    *,
    velocity: Section | Sequence[Section] = (),
    resistivity: Section | Sequence[Section] = (),
    reflection: Section | Sequence[Section] = (),
    logs: Mapping[tuple[float, float], WellLog] | None = None,
    depth: float = 70.0,
) -> Axes:
    """Sections of one line above each other, at one scale and by elevation, down to `depth` m below the highest ground.

    Each kind may be one section or several. `logs` are given by their hole's (x, elevation), m: each panel shows their
    gamma ray, with clean rock to the left of the hole and clay to the right.
    """
    kinds = {"Velocity (m/s)": velocity, "Resistivity (Ω·m)": resistivity, "Reflection amplitude": reflection}
    shown = {name: [each] if isinstance(each, Section) else each for name, each in kinds.items()}
    if not all(isinstance(each, Sequence) and all(isinstance(one, Section) for one in each) for each in shown.values()):
        raise InputError("Give sections: a tomogram's .known, an ERT result's .model, or what to_depth returns.")
    if not (shown := {name: each for name, each in shown.items() if each}):
        raise InputError("Give at least one of velocity=, resistivity= and reflection=.")
    size = WIDTH, 0.7 + 2.1 * len(shown)
    column = plt.subplots(len(shown), sharex=True, sharey=True, figsize=size, squeeze=False, layout="constrained")[1][
        :, 0
    ]
    every = [section for sections in shown.values() for section in sections]
    west, east, top = min(s.x[0] for s in every), max(s.x[-1] for s in every), max(s.z.max() for s in every)
    for ax, (name, sections) in zip(column, shown.items(), strict=True):
        values = np.concatenate([each.values[each.z[1:, 1:] > top - depth] for each in sections])
        look: dict[str, Any]
        if name.startswith("Reflection"):
            level = float(np.nanpercentile(np.abs(values), 99)) or 1.0
            look = {"cmap": "gray_r", "vmin": -level, "vmax": level}
        else:
            look = {
                "cmap": "viridis",
                "norm": LogNorm(*np.nanpercentile(values, [1, 99])),
            }
        for each in sections:
            ax.fill_between(each.x, each.z[0], each.z[-1], color=UNKNOWN, linewidth=0, zorder=0)
            mesh = ax.pcolormesh(np.broadcast_to(each.x, each.z.shape), each.z, each.values, **look)
        colour_bar(ax, mesh, name.replace(" (", "\n(").replace(" a", "\na"))
        for (x, elevation), well in (logs or {}).items():
            ax.plot([x, x], elevation - well.depth[[0, -1]], color=INK, linewidth=0.8, **_HALO)
            ax.plot(
                x + (well.curve("gamma") - 60) * (east - west) / 1800,
                elevation - well.depth,
                color=INK,
                lw=1.2,
                **_HALO,
            )
        ax.set(ylabel="Elevation (m)", xlim=(west, east), ylim=(top - depth, top + 1))
    column[-1].set_xlabel(POSITION_LABEL)
    return column[0]


def verdict(score: Score, *, ax: Axes | None = None) -> Axes:
    """The true site, with the answer's profile, its error bars and its well."""
    ax, site, answer = axes(ax, 4.6), score.site, score.answer
    ground, (depth, error), named = site.ground(X), answer.profile, set()
    levels = [ground, *(ground - site.bases(X)), ground - 200]
    for rock, colour, top, base in zip(site.rocks, _FILLS, levels, levels[1:], strict=False):
        if (top - base).max() > 0 and top.max() > 30:
            ax.fill_between(X, top, 0, color=colour, linewidth=0, label=None if rock.name in named else rock.name)
            named.add(rock.name)
    ax.plot(X, ground - depth, color=INK, label="bedrock, as answered")
    ax.errorbar(X[::3], (ground - depth)[::3], error[::3], fmt="none", ecolor=INK, elinewidth=1)
    top = float(site.ground(answer.well_x))
    ax.plot([answer.well_x] * 2, [top, top - answer.well_depth], "-v", color=RED, markevery=[1], ms=9, label="the well")
    ax.set(xlabel=POSITION_LABEL, ylabel="Elevation (m)", xlim=(0, LENGTH), ylim=(30, 106))
    ax.text(0.01, 0.03, plain(f"Synthetic truth. Score: {score.total:.0f} of 100"), transform=ax.transAxes)
    legend_above(ax)
    return ax
