"""Figures. Each function draws on the axes that it is given, or on a new figure, and returns them.

One with several panels makes its own figure, and returns the first panel.
"""

from labkit.plot.boreholes import fk, repeated, velocity_log, vsp_rays
from labkit.plot.capstone import camp_plan, joint, verdict
from labkit.plot.currents import current_flow
from labkit.plot.curves import depths, lines, statics
from labkit.plot.differences import nrms_section, responses
from labkit.plot.directions import axes_map, azimuth_errors, hodogram, shot_map, spider, splitting
from labkit.plot.logs import crossplot, log_tracks, pickett, two_wells
from labkit.plot.maps import azimuths, fold_maps, maps, stations
from labkit.plot.reflections import depth_section, reflection_site, semblance
from labkit.plot.refraction import plus_minus, profile, reciprocity, travel_times
from labkit.plot.resistivity import (
    bodies,
    ert_coverage,
    ert_fit,
    ert_section,
    pseudosection,
    reciprocal_errors,
    sounding,
)
from labkit.plot.sections import checkerboard, coverage, residuals, section, tomogram
from labkit.plot.sketches import plus_minus_rays, spread, wave_paths
from labkit.plot.style import use_style
from labkit.plot.ties import l_plot, tie
from labkit.plot.traces import image, name_arrivals, panels, spectrum, trace, wiggle

__all__ = [
    "axes_map",
    "azimuth_errors",
    "azimuths",
    "bodies",
    "camp_plan",
    "checkerboard",
    "coverage",
    "crossplot",
    "current_flow",
    "depth_section",
    "depths",
    "ert_coverage",
    "ert_fit",
    "ert_section",
    "fk",
    "fold_maps",
    "hodogram",
    "image",
    "joint",
    "l_plot",
    "lines",
    "log_tracks",
    "maps",
    "name_arrivals",
    "nrms_section",
    "panels",
    "pickett",
    "plus_minus",
    "plus_minus_rays",
    "profile",
    "pseudosection",
    "reciprocal_errors",
    "reciprocity",
    "reflection_site",
    "repeated",
    "residuals",
    "responses",
    "section",
    "semblance",
    "shot_map",
    "sounding",
    "spectrum",
    "spider",
    "splitting",
    "spread",
    "statics",
    "stations",
    "tie",
    "tomogram",
    "trace",
    "travel_times",
    "two_wells",
    "use_style",
    "velocity_log",
    "verdict",
    "vsp_rays",
    "wave_paths",
    "wiggle",
]
