"""The arithmetic of survey design. Lengths are in m, velocities in m/s, frequencies in Hz and dips in degrees."""

import numpy as np
from numpy.typing import ArrayLike

from labkit.converted.points import asymptotic_share
from labkit.core.arrays import Floats, finite, positive
from labkit.core.errors import InputError
from labkit.core.survey import Survey, require_survey


def vertical_resolution(velocity: ArrayLike, frequency: ArrayLike, vpvs: ArrayLike = 1.0) -> Floats:
    """A quarter of a wavelength, V / 4f: the thinnest bed whose top and base can be told apart.

    Here and below, `velocity` is that of P waves. With a `vpvs` the result is for converted waves, and 2 / (1 + Vp/Vs)
    times as large.
    """
    return resolution_bin(velocity, frequency, 4, vpvs)


def resolution_bin(velocity: ArrayLike, frequency: ArrayLike, points: ArrayLike = 2, vpvs: ArrayLike = 1.0) -> Floats:
    """V / (N f): the bin that puts N `points` in the dominant wavelength. N is usually 2 to 4."""
    return _effective(velocity, vpvs) / (positive("points", points) * positive("frequency", frequency, "Hz"))


def alias_bin(velocity: ArrayLike, max_frequency: ArrayLike, dip: ArrayLike, vpvs: ArrayLike = 1.0) -> Floats:
    """V / (4 f sin dip): the widest bin in which a dipping bed is not aliased."""
    return resolution_bin(velocity, max_frequency, 4, vpvs) / np.sin(_radians(positive("dip", dip, "degrees")))


def fresnel_radius(velocity: ArrayLike, time: ArrayLike, frequency: ArrayLike, vpvs: ArrayLike = 1.0) -> Floats:
    """(V / 2) √(t / f): the patch of a reflector that one unmigrated trace sees. `time` is the PP two-way time, s."""
    depth = positive("velocity", velocity, "m/s") * positive("time", time, "s") / 2
    return np.sqrt(depth * _effective(velocity, vpvs) / (2 * positive("frequency", frequency, "Hz")))


def apron(depth: ArrayLike, dip: ArrayLike = 30.0) -> Floats:
    """z tan dip: the margin round a target that migration needs. 30° catches most of a diffraction."""
    if (finite("dip", dip) == 90).any():
        raise InputError("A vertical bed sends no echo to the surface, however wide the apron.")
    return positive("depth", depth, "m") * np.tan(_radians(dip))


def shot_density(fold: ArrayLike, channels: ArrayLike, bin_size: ArrayLike) -> Floats:
    """F / (C b²): the shots to each m² that give square bins this fold, with C live channels."""
    return positive("fold", fold) / (positive("channels", channels) * positive("bin_size", bin_size, "m") ** 2)


def source_line_interval(fold: ArrayLike, channels: ArrayLike, bin_size: ArrayLike) -> Floats:
    """The spacing of shot lines that gives that density, with shots two bins apart along them."""
    return 1 / (2 * np.asarray(bin_size) * shot_density(fold, channels, bin_size))


def receiver_line_interval(xmin: ArrayLike, source_line_interval: ArrayLike, station_interval: ArrayLike) -> Floats:
    """√(Xmin² − (SL − s/2)²) + s/2: the widest spacing at which every bin has an offset of `xmin` or less."""
    half = positive("station_interval", station_interval, "m") / 2
    room = positive("xmin", xmin, "m") ** 2 - (positive("source_line_interval", source_line_interval, "m") - half) ** 2
    if (room <= 0).any():
        raise InputError("The shot lines alone are farther apart than xmin allows. Bring them closer.")
    return np.asarray(np.sqrt(room) + half)


def ccp_bin(station_interval: ArrayLike, vpvs: ArrayLike) -> Floats:
    """RI / (1 + Vs/Vp): the spacing of one shot's asymptotic conversion points. As a bin, it evens the fold."""
    return positive("station_interval", station_interval, "m") * asymptotic_share(vpvs)


def cost(survey: Survey, per_shot: float = 250.0, per_receiver: float = 60.0, per_channel: float = 150.0) -> float:
    """A price in dollars for each shot, each receiver station and each live channel of the largest patch.

    The default prices are invented. Larson (1996) puts three-component recording at about 40 % more.
    """
    require_survey(survey)
    counts = len(survey.sources), len(survey.receivers), survey.channels.max()
    return float(finite("prices", [per_shot, per_receiver, per_channel]) @ counts)


def _effective(velocity: ArrayLike, vpvs: ArrayLike) -> Floats:
    return 2 * positive("velocity", velocity, "m/s") * (1 - asymptotic_share(vpvs))


def _radians(dip: ArrayLike) -> Floats:
    degrees = finite("dip", dip)
    if ((degrees < 0) | (degrees > 90)).any():
        raise InputError(f"dip is {degrees}: give degrees from 0 to 90.")
    return np.radians(degrees)
