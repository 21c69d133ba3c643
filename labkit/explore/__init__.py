"""Pictures with controls. `ALL` lists every explorer's factory; each can be called with no arguments."""

from collections.abc import Callable

from labkit.explore.explorer import Explorer
from labkit.explore.first_breaks import reciprocity, sta_lta
from labkit.explore.picker import PickingTool, picking
from labkit.explore.refraction import dipping_refractor, head_waves, plus_minus
from labkit.explore.traces import filtering, ruler, sampling, wavelets

ALL: tuple[Callable[[], Explorer], ...] = (
    sampling,
    wavelets,
    filtering,
    ruler,
    sta_lta,
    reciprocity,
    picking,
    head_waves,
    dipping_refractor,
    plus_minus,
)

__all__ = [
    "ALL",
    "Explorer",
    "PickingTool",
    "dipping_refractor",
    "filtering",
    "head_waves",
    "picking",
    "plus_minus",
    "reciprocity",
    "ruler",
    "sampling",
    "sta_lta",
    "wavelets",
]
