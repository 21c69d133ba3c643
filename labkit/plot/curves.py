"""Several estimates of one thing, as curves."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from labkit.plot.refraction import POSITION_LABEL
from labkit.plot.style import COLOURS, GREY, MARKERS, axes, legend_above, plain
from labkit.sites import RefractionTwin
from labkit.statics import Statics

_DASHES = ("-", "--", "-.", ":")


def lines(
    curves: Mapping[str, tuple[ArrayLike, ArrayLike]],
    xlabel: str,
    ylabel: str,
    *,
    dots: Collection[str] = (),
    down: bool = False,
    ax: Axes | None = None,
    **settings: Any,
) -> Axes:
    """Pairs of x and y, by name. Those in `dots` are not joined up, and with `down` y grows downwards.

    `settings` are those of matplotlib's axes, such as ``ylim=(0, 180)``.
    """
    ax = axes(ax, 5.0 if down else 3.6)
    for index, (name, (x, y)) in enumerate(curves.items()):
        style = MARKERS[index % 5] if name in dots else _DASHES[index % 4]
        ax.plot(x, y, style, color=COLOURS[index % 7], markersize=4, label=plain(name))
    ax.set(xlabel=plain(xlabel), ylabel=plain(ylabel), **settings)
    ax.yaxis.set_inverted(down)
    if any(curves):
        legend_above(ax)
    return ax


def depths(
    curves: Mapping[str, tuple[ArrayLike, ArrayLike]], *, truth: RefractionTwin | None = None, ax: Axes | None = None
) -> Axes:
    """Depths, m, against x, m, by name, with a twin's deepest interface behind them."""
    ax = axes(ax, 3.6)
    for index, (name, (x, depth)) in enumerate(curves.items()):
        ax.plot(x, depth, _DASHES[index % 4], color=COLOURS[index % 7], label=plain(name))
    if truth is not None:
        x = np.linspace(ax.dataLim.xmin, ax.dataLim.xmax, 300)
        ax.plot(x, truth.depth(x), color=GREY, linewidth=6, alpha=0.5, zorder=1, label="true (synthetic)")
    ax.set(xlabel=POSITION_LABEL, ylabel="Depth (m)", ylim=(1.2 * ax.dataLim.ymax, 0))
    legend_above(ax)
    return ax


def statics(curves: Statics | Mapping[str, Statics], *, ax: Axes | None = None) -> Axes:
    """One set of statics with its two parts, or the totals of several by name."""
    ax = axes(ax, 3.6)
    if isinstance(curves, Statics):
        parts = {"datum static": curves.total, "elevation part": curves.elevation, "weathering part": curves.weathering}
        lines = {name: (curves.x, values) for name, values in parts.items()}
    else:
        lines = {name: (each.x, each.total) for name, each in curves.items()}
    for index, (name, (x, values)) in enumerate(lines.items()):
        ax.plot(x, values * 1e3, _DASHES[index % 4], color=COLOURS[index % 7], label=plain(name))
    ax.set(xlabel=POSITION_LABEL, ylabel="One-way static (ms)")
    legend_above(ax)
    return ax
