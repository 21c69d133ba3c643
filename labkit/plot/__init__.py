"""Figures. Each function draws on the axes that it is given, or on a new figure, and returns them.

One with several panels makes its own figure, and returns the first panel.
"""

from labkit.plot.currents import current_flow
from labkit.plot.curves import depths, statics
from labkit.plot.refraction import plus_minus, profile, reciprocity, travel_times
from labkit.plot.resistivity import (
    bodies,
    ert_coverage,
    ert_fit,
    ert_section,
    investigation_index,
    pseudosection,
    reciprocal_errors,
    sounding,
)
from labkit.plot.sections import checkerboard, coverage, residuals, section, tomogram
from labkit.plot.sketches import plus_minus_rays, spread, wave_paths
from labkit.plot.style import use_style
from labkit.plot.traces import image, name_arrivals, spectrum, trace, wiggle

__all__ = [
    "bodies",
    "checkerboard",
    "coverage",
    "current_flow",
    "depths",
    "ert_coverage",
    "ert_fit",
    "ert_section",
    "image",
    "investigation_index",
    "name_arrivals",
    "plus_minus",
    "plus_minus_rays",
    "profile",
    "pseudosection",
    "reciprocal_errors",
    "reciprocity",
    "residuals",
    "section",
    "sounding",
    "spectrum",
    "spread",
    "statics",
    "tomogram",
    "trace",
    "travel_times",
    "use_style",
    "wave_paths",
    "wiggle",
]
