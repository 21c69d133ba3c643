"""The seismic traces that a well's logs predict, and how well they match real ones."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from labkit.core.arrays import Floats, finite, single
from labkit.core.errors import InputError, warn
from labkit.core.gather import Gather
from labkit.core.welllog import WellLog
from labkit.logs.editing import fill_gaps
from labkit.logs.rocks import gardner
from labkit.logs.times import sonic_time
from labkit.modelling.rays import trace_ray
from labkit.modelling.reflectivity import normal_incidence, zoeppritz
from labkit.modelling.synthetic import arrivals
from labkit.signal.correlation import analytic, correlate, peak, rotate_phase
from labkit.signal.sampling import alive, sample_at

Wavelet = Callable[[Floats], Floats]
"""From time, s, to amplitude, such as ``lambda t: lk.signal.ricker(t, 30)``."""
_FINE = 4


def _rows(well: WellLog, *others: str) -> list[Floats]:
    """Two-way time, depth, vp, density and other curves, without gaps, where all are known."""
    if not well.has("two_way_time"):
        raise InputError("This well has no times yet. Give it some with lk.logs.calibrate or lk.logs.integrate.")
    time, slowness, *rest = (fill_gaps(well.depth, well.curve(name)) for name in ("two_way_time", "sonic", *others))
    known = np.isfinite([time, slowness, *rest]).all(axis=0)
    if known.sum() < 2:
        raise InputError("The logs that a synthetic needs do not overlap in depth.")
    density = fill_gaps(well.depth, well.curve("density"), 10) if well.has("density") else np.full(len(well), np.nan)
    if (guessed := np.isnan(density[known]).mean()) > 0.05:
        warn(f"{guessed:.0%} of the density log is missing, and is guessed from the sonic by Gardner's rule.")
    # Scaled to meet the real log at each end of a gap, the guess adds no false reflection there.
    ratio = fill_gaps(well.depth, density / gardner(1 / slowness))
    ratio = (
        np.interp(well.depth, well.depth[np.isfinite(ratio)], ratio[np.isfinite(ratio)])
        if np.isfinite(ratio).any()
        else np.ones(1)
    )
    return [each[known] for each in (time, well.depth, 1 / slowness, ratio * gardner(1 / slowness), *rest)]


def synthetic(well: WellLog, wavelet: Wavelet, like: Gather | float) -> Gather:
    """The primaries at normal incidence: a wavelet for every reflection coefficient in the logs, at its two-way time.

    A rise in impedance gives a peak. `like` is a gather whose time axis to use, or a sample interval, s.
    """
    time, _, vp, density = _rows(well)
    return _traces((time[1:] + time[:-1])[None] / 2, normal_incidence(vp * density)[None], wavelet, like)


def offset_synthetic(
    well: WellLog, offsets: ArrayLike, wavelet: Wavelet, like: Gather | float, wave: str = "PP"
) -> Gather:
    """A "PP" or "PS" trace for each offset, m, with Zoeppritz's amplitudes and no moveout, in that wave's time.

    The logs are averaged into beds of 2 ms, and rays go through them and through uniform ground above. A reflection is
    left out past 60° or the critical angle. A rise in vs gives a PS peak, as one in impedance gives a PP peak.
    """
    if wave not in ("PP", "PS"):
        raise InputError(f'wave is {wave!r}: use "PP" or "PS".')
    time, depth, vp, density, shear = _rows(well, "shear_sonic")
    s_time = np.interp(depth, well.depth, np.nan_to_num(sonic_time(well, meaning="shear_sonic")))
    bed = np.unique(((time - time[0]) / max(0.002, np.ptp(time) / 600)).astype(int), return_inverse=True)[1]
    slow_p, slow_s, mass = (np.bincount(bed, each) / np.bincount(bed) for each in (1 / vp, shear, density))
    slow_s, tops = np.maximum(slow_s, 1.2 * slow_p), np.flatnonzero(np.diff(bed, prepend=-1))
    if len(tops) < 2 or time[0] <= 0 or depth[0] <= 0:
        raise InputError("An offset synthetic needs logs that span over 2 ms, and begin below the datum.")
    above, ratio = 2 * depth[0] / time[0], np.median((slow_s / slow_p)[:20])
    legs, down = (
        np.tril(np.tile(np.diff(depth[tops], prepend=0), (len(tops), 1)))[1:],
        np.append(above, 1 / slow_p[:-1]),
    )
    up = down if wave == "PP" else np.append(above / ratio, 1 / slow_s[:-1])
    distances = np.atleast_1d(finite("offsets", offsets))
    angles = np.array([trace_ray(np.tile(legs, 2), np.append(down, up), x).angle(down[1:]) for x in distances])
    rock = 1 / slow_p, 1 / slow_s, mass
    found = zoeppritz(
        (rock[0][:-1], rock[1][:-1], mass[:-1]), (rock[0][1:], rock[1][1:], mass[1:]), np.minimum(angles, 60)
    )
    size = found.pp if wave == "PP" else -found.ps
    at = time if wave == "PP" else time / 2 + ratio * time[0] / 2 + s_time - s_time[0]
    traces = _traces(
        np.tile(at[tops[1:]], (len(distances), 1)),
        size.real * ((angles < 60) & (np.abs(size.imag) < 1e-9)),
        wavelet,
        like,
    )
    return Gather(traces.data, traces.dt, traces.t0, {"offset": distances}, traces.notes)


def _traces(at: Floats, size: Floats, wavelet: Wavelet, like: Gather | float) -> Gather:
    if not callable(wavelet):
        raise InputError("The wavelet must be a function of time, such as lambda t: lk.signal.ricker(t, 30).")
    dt = like.dt if isinstance(like, Gather) else single("The sample interval", like, "s")
    times = like.times if isinstance(like, Gather) else np.arange(0, at.max() + 25 * dt, dt)
    fine = times[0] + dt / _FINE * np.arange(_FINE * len(times))  # thin beds would alias on the trace's own samples
    return Gather(
        arrivals(fine, at, size, wavelet, 100 * dt)[:, ::_FINE], dt, times[0], notes=("SYNTHETIC: from logs.",)
    )


def statistical_wavelet(gather: Gather, length: float | None = None) -> Wavelet:
    """The zero-phase wavelet, `length` s long, that has the traces' mean spectrum: by default 40 samples.

    It takes the beds to be random, and says nothing of the true phase.
    """
    half = 20 if length is None else round(single("length", length, "s") / gather.dt / 2)
    data = gather.data[alive(gather.data)].astype(float)
    if not len(data) or not 2 <= half < data.shape[1]:
        raise InputError(
            f"A wavelet of {2 * half} samples cannot be taken from {gather}. It needs live traces, and a length in "
            f"seconds."
        )
    data = data - data.mean(axis=1, keepdims=True)
    taper = np.hanning(2 * half + 3)[1:-1]
    power = np.abs(fft.rfft(correlate(data, data, 2 * half).mean(axis=0) * np.hanning(4 * half + 1), 16 * half))
    shape = np.roll(fft.irfft(np.sqrt(power)), half)[: 2 * half + 1] * taper
    trace = Gather(shape / shape[half], gather.dt, -half * gather.dt)
    return lambda time: sample_at(trace, np.ravel(time)).reshape(np.shape(time))


def adjust(trace: Gather, shift: float, phase: float) -> Gather:
    """Later by `shift`, s, and with every frequency's phase advanced by `phase`, degrees."""
    return trace.with_data(rotate_phase(trace.data, phase)).shifted(shift)


@dataclass(frozen=True, eq=False, repr=False)
class Tie:
    """The best match of a synthetic to a seismic trace.

    Attributes
    ----------
    synthetic
        After `adjust` by the shift and the phase.
    shift, phase, correlation
        In s; in degrees from −180 to 180; and from 0 to 1.
    window
        The synthetic's times that were compared, s.
    wrong
        The best correlation that the same search finds in each other stretch of the trace.
    """

    synthetic: Gather
    shift: float
    phase: float
    correlation: float
    window: tuple[float, float]
    wrong: Floats

    @property
    def beats(self) -> float:
        """The share of those wrong stretches that it does better than; NaN if the trace has no room for any."""
        return float(np.mean(self.correlation > self.wrong)) if self.wrong.size else np.nan

    def __repr__(self) -> str:
        chance = (
            f"it beats {self.beats:.0%} of {self.wrong.size} wrong windows"
            if self.wrong.size
            else "no wrong windows to try"
        )
        return (
            f"Tie(correlation {self.correlation:.2f} from {self.window[0] * 1e3:.0f} to {self.window[1] * 1e3:.0f} ms, "
            f"shift {round(self.shift * 1e3):+d} ms, phase {round(self.phase):+d}°; {chance})"
        )


def tie(
    synthetic: Gather, seismic: Gather, start: float | None = None, end: float | None = None, *, reach: float = 0.04
) -> Tie:
    """Search shifts up to `reach`, s, and all phases, for the highest correlation with the mean of the seismic traces.

    The window, s, is by default where the synthetic has reflections. The two must share a time axis.
    """
    if synthetic.data.shape[1] != seismic.data.shape[1] or not np.allclose(
        [synthetic.dt, synthetic.t0], [seismic.dt, seismic.t0]
    ):
        raise InputError("The synthetic must have the seismic's time axis. Make it with like=seismic.")
    model, times, real = synthetic.data[0], synthetic.times, np.nan_to_num(seismic.data).mean(axis=0).astype(float)
    active = times[np.abs(model) > 0.05 * np.abs(model).max()]
    if not active.size or not real.any():
        raise InputError("The synthetic or the seismic is blank. Do the well's times fall on the seismic traces?")
    window = float(active[0] if start is None else start), float(active[-1] if end is None else end)
    inside, lags = (times >= window[0]) & (times <= window[1]), round(single("reach", reach, "s") / seismic.dt)
    if inside.sum() < 8 or not model[inside].any() or lags >= len(times):
        raise InputError(
            f"The window, {window[0]:g} to {window[1]:g} s, must hold some of the synthetic. Give it and reach in "
            f"seconds."
        )
    turned, most = analytic(model) * inside, len(times) - 1
    parts = np.array([turned.real, -turned.imag])
    cross, energy = correlate(parts, real, most, _FINE), correlate(inside * 1.0, real**2, most)
    lag = np.arange(-most * _FINE, most * _FINE + 1) / _FINE
    energy, best = np.interp(lag, np.arange(-most, most + 1), energy), np.linalg.solve(parts @ parts.T, cross)
    score = np.sqrt(np.maximum((best * cross).sum(axis=0), 0) / np.maximum(energy, 1e-6 * energy.max()))
    near = np.flatnonzero(np.abs(lag) <= max(lags, 1))
    place = near[0] + float(peak(score[near])[0])
    shift, cosine, sine = (float(np.interp(place, np.arange(len(lag)), each)) for each in (lag * seismic.dt, *best))
    first, last = np.flatnonzero(inside)[[0, -1]]
    centres = [k for k in range(lags - first, most - last - lags + 1, max(lags, 1)) if abs(k) > 2 * lags]
    wrong = np.array([score[np.abs(lag - centre) <= lags].max() for centre in centres])
    if round(place) in near[[0, -1]]:
        warn("The best shift is the largest that was tried. Check the well's times, or raise reach=.")
    phase = float(np.degrees(np.arctan2(sine, cosine)))
    return Tie(adjust(synthetic.select(0), shift, phase), shift, phase, float(score[near].max()), window, wrong)
