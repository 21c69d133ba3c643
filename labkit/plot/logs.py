"""Log tracks on their usual scales, and crossplots."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Polygon
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from labkit.core.arrays import Floats
from labkit.core.welllog import WellLog
from labkit.logs import Analysis, match_depths
from labkit.plot.style import (
    BLUE,
    GREEN,
    GREY,
    INK,
    PURPLE,
    RED,
    SKY,
    WIDTH,
    axes,
    colour_bar,
    plain,
    round_ticks,
    side_by_side,
)

SAND, SHALE = "#f5dc78", "#a9a39a"
_PIXELS = 450


@dataclass(frozen=True)
class _Curve:
    label: str
    values: Floats
    left: float
    right: float
    colour: str
    style: str = "-"
    log: bool = False

    def place(self, values: Any) -> Floats:
        """From 0 at the track's left edge to 1 at its right."""
        scale = np.log if self.log else np.asarray
        return np.asarray((scale(values) - scale(self.left)) / (scale(self.right) - scale(self.left)))


def _tracks(well: WellLog, analysis: Analysis | None) -> list[list[_Curve]]:
    def curve(
        meaning: str, label: str, factor: float, scales: Sequence[tuple[float, float]], *look: Any
    ) -> list[_Curve]:
        """On the first of its usual scales that holds nearly all of it."""
        if not well.has(meaning):
            return []
        values = well.curve(meaning) * factor
        low, high = np.nanpercentile(values, [2, 98])
        return [
            _Curve(label, values, *next((s for s in scales if min(s) <= low and high <= max(s)), scales[-1]), *look)
        ]

    deep = curve("resistivity", "Deep (Ω·m)", 1, [(0.2, 200), (0.2, 2000), (2, 20000), (0.2, 20000)], RED, "-", True)
    ohms = [(deep[0].left, deep[0].right)] if deep else [(0.2, 2000)]
    density = curve("density", "ρ (g/cm³)", 1e-3, [(1.95, 2.95), (1.65, 2.65), (1.65, 2.95), (1, 3)], RED)
    # The neutron's scale is laid over the density's, so that the two meet in wet, clean rock.
    grains = 2.7 if not density or density[0].right > 2.65 else 2.65
    pores = (
        [(round((grains - density[0].left) / 0.0165), round((grains - density[0].right) / 0.0165))]
        if density
        else [(45, -15)]
    )
    tracks = [
        curve("gamma", "GR (API)", 1, [(0, 150), (0, 200), (0, 300)], GREEN)
        + curve("caliper", "Hole (mm)", 1e3, [(50, 300), (150, 400), (100, 600)], INK, "--"),
        deep + curve("shallow_resistivity", "Shallow", 1, ohms, BLUE, "--", True),
        density + curve("neutron", "Neutron (%)", 100, pores, BLUE, "--"),
        curve("sonic", "P (µs/m)", 1e6, [(500, 100), (700, 100), (2000, 0)], PURPLE)
        + curve("shear_sonic", "S (µs/m)", 1e6, [(1000, 200), (1400, 200), (4000, 0)], INK, "--"),
    ]
    table = {} if analysis is None else {name: column.to_numpy() for name, column in analysis.table.items()}
    rock = (
        [_Curve("Shale", table["shale"] * (1 - np.nan_to_num(table.get("porosity", 0))), 0, 1, INK)]
        if "shale" in table
        else []
    )
    tracks.append(rock + ([_Curve("Pores", table["porosity"], 1, 0, BLUE)] if "porosity" in table else []))
    tracks.append([_Curve("Sw", table["saturation"], 0, 1.5, BLUE)] if "saturation" in table else [])
    if not any(tracks):  # nothing is known by name, so show what there is
        for name, values in [pair for pair in well.curves.items() if np.isfinite(pair[1]).any()][:4]:
            ticks = MaxNLocator(4).tick_values(*np.nanpercentile(values, [0.5, 99.5]))
            tracks.append([_Curve(f"{name} ({well.units[name]})", values, ticks[0], ticks[-1], INK)])
    return [track for track in tracks if track] or [[]]


class Tracks:
    """A well's tracks on a figure. If `animated`, the axes stay put and the depths scroll, which is much faster."""

    def __init__(self, figure: Figure, well: WellLog, analysis: Analysis | None = None, animated: bool = False) -> None:
        self.well, self.animated, self.tracks = well, animated, _tracks(well, analysis)
        self.axes = list(figure.subplots(1, len(self.tracks), sharey=True, squeeze=False)[0])
        self._lines, self._fills = {}, []
        for ax, track in zip(self.axes, self.tracks, strict=True):
            ax.set(xlim=(0, 1), xticks=[])
            ax.spines[:].set_visible(True)
            log = bool(track) and track[0].log
            for line in (
                track[0].place(np.outer(10.0 ** np.arange(-1, 5), [1, 2, 5]).ravel()) if log else np.arange(1, 5) / 5
            ):
                ax.axvline(line, color=GREY, linewidth=0.4, alpha=0.6)
            for row, curve in enumerate(track):
                self._lines[curve.label] = ax.plot(
                    [], [], curve.style, color=curve.colour, linewidth=0.9, animated=animated
                )[0]
                look = {"xycoords": "axes fraction", "textcoords": "offset points", "color": curve.colour, "size": 10}
                for x, words, side in (
                    (0, f"{curve.left:g}", "left"),
                    (0.5, plain(curve.label), "center"),
                    (1, f"{curve.right:g}", "right"),
                ):
                    ax.annotate(words, (x, 1), (0, 3 + 26 * row + 12 * (side == "center")), ha=side, **look)
            names = [curve.label for curve in track]
            fills: list[tuple[Any, Any, str]] = []
            if "GR (API)" in names:
                middle = float(np.nanpercentile(track[0].place(track[0].values), [5, 95]).mean())
                fills = [("GR (API)", middle, SAND), (middle, "GR (API)", SHALE)]
            fills += [("ρ (g/cm³)", "Neutron (%)", SAND), ("Neutron (%)", "ρ (g/cm³)", "#dcd9d4")] * (
                "Neutron (%)" in names and len(names) == 2
            )
            fills += [("Shale", 1.0, SAND), (0.0, "Shale", SHALE)] * ("Shale" in names) + [("Pores", 1.0, SKY)] * (
                "Pores" in names
            )
            for left, right, colour in fills:
                self._fills.append(
                    (
                        left,
                        right,
                        ax.add_artist(Polygon(np.zeros((3, 2)), facecolor=colour, linewidth=0, animated=animated)),
                    )
                )
        self._rules = [ax.plot([], [], color=INK, linewidth=1, animated=animated)[0] for ax in self.axes]
        box = {"facecolor": "white", "edgecolor": "none", "pad": 1, "alpha": 0.8}
        self._tops = {
            name: self.axes[-1].text(
                0.98, 0, plain(name), ha="right", va="top", size=9, bbox=box, animated=animated, in_layout=False
            )
            for name in well.tops
        }
        self._depths = [
            self.axes[0].text(-0.03, 0, "", ha="right", va="center", animated=True) for _ in range(11 * animated)
        ]
        self.axes[0].set_ylabel("Depth (m)", labelpad=42 if animated else 4)
        if animated:
            self.axes[0].set(ylim=(1, 0), yticks=[])

    def show(self, top: float, base: float) -> None:
        """The window between two depths, m."""
        origin, unit = (top, base - top) if self.animated else (0, 1)
        first, last = np.searchsorted(self.well.depth, [top, base])
        rows = slice(max(first - 1, 0), last + 1)
        depth = self.well.depth[rows]
        starts = np.arange(0, len(depth), len(depth) // _PIXELS + 1)  # rows that share a pixel are averaged
        y, middles = (np.add.reduceat(depth, starts) / np.diff(starts, append=len(depth)) - origin) / unit, {}
        for curve in (curve for track in self.tracks for curve in track):
            placed = np.clip(curve.place(curve.values[rows]), -0.02, 1.02)
            total, count = (
                np.add.reduceat(each, starts) for each in (np.nan_to_num(placed), 1.0 * np.isfinite(placed))
            )
            middles[curve.label] = total / np.where(count > 0, count, np.nan)
            self._lines[curve.label].set_data(middles[curve.label], y)
        for left, right, polygon in self._fills:
            a, b = (middles.get(side, side) + 0 * y for side in (left, right))
            anchor = np.nan_to_num(b if isinstance(left, str) else a)
            a, b = np.where(a < b, a, anchor), np.where(a < b, b, anchor)
            polygon.set_xy(np.column_stack([np.append(a, b[::-1]), np.append(y, y[::-1])]))
        levels, lowest = [], -np.inf
        for name, at in sorted(self.well.tops.items(), key=lambda pair: pair[1]):
            levels += [(at - origin) / unit] * bool(top <= at <= base)
            room = top <= at <= base and at > lowest + 0.035 * (base - top)
            self._tops[name].set(y=(at - origin) / unit, visible=room)
            lowest = at if room else lowest
        for rule in self._rules:
            rule.set_data([0, 1, np.nan] * len(levels), np.repeat(levels, 3))
        ticks = [tick for tick in MaxNLocator(7, steps=[1, 2, 5, 10]).tick_values(top, base) if top <= tick <= base]
        for k, label in enumerate(self._depths):
            label.set(text=f"{ticks[k]:g}" if k < len(ticks) else "", y=(ticks[min(k, len(ticks) - 1)] - origin) / unit)
        if not self.animated:
            self.axes[0].set_ylim(base, top)


def log_tracks(
    well: WellLog, analysis: Analysis | None = None, *, top: float | None = None, base: float | None = None
) -> Axes:
    """The curves that a well has, with its tops, and with an `analysis` the column of rock and the saturation."""
    tracks = Tracks(plt.figure(figsize=(WIDTH, 6.4), layout="constrained"), well, analysis)
    shown = well.between(top, base).depth
    tracks.show(shown[0], max(shown[-1], shown[0] + 0.1))
    return tracks.axes[0]


def crossplot(
    x: ArrayLike, y: ArrayLike, colour: ArrayLike | None, labels: Sequence[str], *, ax: Axes | None = None
) -> Axes:
    """One log against another, coloured by a third. `labels` name the two or three."""
    ax, every = axes(ax, 4.2), slice(None, None, np.size(x) // 5000 + 1)
    shade = BLUE if colour is None else np.asarray(colour)[every]
    dots = ax.scatter(
        np.asarray(x)[every], np.asarray(y)[every], 9, shade, linewidths=0, cmap=None if colour is None else "cividis_r"
    )
    ax.set(xlabel=plain(labels[0]), ylabel=plain(labels[1]))
    if colour is not None:
        colour_bar(ax, dots, labels[2])
    return ax


def pickett_lines(rw: float, a: float, m: float, n: float) -> dict[float, tuple[Floats, Floats]]:
    """For three saturations, the resistivities and porosities at the ends of Archie's line."""
    porosity = np.array([0.01, 1])
    return {sw: (a * rw / porosity**m / sw**n, porosity) for sw in (1.0, 0.5, 0.25)}


def pickett(
    porosity: ArrayLike,
    rt: ArrayLike,
    rw: float | None = None,
    a: float = 1.0,
    m: float = 2.0,
    n: float = 2.0,
    *,
    ax: Axes | None = None,
) -> Axes:
    """Porosity against resistivity, both logarithmic. With `rw`, Archie's lines of equal saturation."""
    ax = crossplot(rt, porosity, None, ["Resistivity (Ω·m)", "Porosity (fraction)"], ax=ax)
    middle = 10 ** np.round(np.nanmedian(np.log10(rt))) if np.isfinite(rt).any() else 10
    ax.set(xscale="log", yscale="log", xlim=(middle / 100, middle * 30), ylim=(0.03, 1))
    round_ticks(ax.xaxis, middle / 100, middle * 30)
    round_ticks(ax.yaxis, 0.03, 1)
    for style, (sw, ends) in zip(("-", "--", ":"), pickett_lines(rw, a, m, n).items() if rw else (), strict=False):
        ax.plot(*ends, style, color=RED, label=f"Sw = {sw:g}")
        ax.legend(loc="lower left")
    return ax


def two_wells(first: WellLog, second: WellLog, depths: ArrayLike) -> Axes:
    """Two gamma-ray logs, with lines from these depths in the first, m, to where `match_depths` puts them."""
    left, gap, right = side_by_side(3, 5.0, width_ratios=[2, 1.5, 2])
    for ax, well in ((left, first), (right, second)):
        ax.plot(well.curve("gamma"), well.depth, color=GREEN, linewidth=0.9)
        ax.set(xlabel="Gamma ray (API)", title=plain(well.name), xlim=(0, None))
    gap.plot([0, 1], np.array([depths, match_depths(first, second, depths)]), color=INK, linewidth=1)
    gap.set(xlim=(0, 1))
    gap.set_axis_off()
    left.set_ylabel("Depth (m)")
    left.invert_yaxis()
    return left
