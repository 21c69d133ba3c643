"""Filtering by frequency and wavenumber. A wave that moves towards larger x at speed v lies on k = −f / v."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from labkit.core.arrays import Floats, finite, single
from labkit.core.errors import InputError
from labkit.core.gather import Gather

Zone = Callable[[Floats, Floats], Floats]
"""From frequencies, Hz, and wavenumbers, cycles/m, to a weight from 0 outside the zone to 1 inside."""


@dataclass(frozen=True, eq=False)
class FkSpectrum:
    """Amplitudes shaped (wavenumbers, frequencies), with both axes rising: cycles/m and Hz."""

    wavenumber: Floats
    frequency: Floats
    amplitude: Floats


def pie_slice(first: float, second: float, taper: float = 0.15) -> Zone:
    """The waves whose apparent velocities lie between two signed values, m/s. Use `np.inf` for a flat event.

    Each side fades over a `taper` share of the slice's width in slowness, half of it inside.
    """
    if 0 in (first, second) or 1 / first == 1 / second or np.isnan([first, second]).any():
        raise InputError(f"A pie slice needs two different velocities, neither zero, not {first:g} and {second:g} m/s.")
    low, high = sorted([1 / first, 1 / second])
    width = single("taper", taper) * (high - low)

    def zone(f: Floats, k: Floats) -> Floats:
        slowness = -k / np.maximum(f, 1e-9)
        return _smooth(np.minimum(slowness - low, high - slowness) / width + 0.5)

    return zone


def polygon(corners: ArrayLike, taper: float = 0.15) -> Zone:
    """The inside of rows of (frequency, wavenumber). Its edge fades over a `taper` share of its size."""
    points = finite("corners", corners)
    if points.ndim != 2 or points.shape[1] != 2 or len(points) < 3 or not np.ptp(points, axis=0).all():
        raise InputError("A polygon needs three or more rows of frequency (Hz) and wavenumber (cycles/m).")
    size, width = np.ptp(points, axis=0), single("taper", taper)
    ring = points @ (np.array([1, 1j]) / size)

    def zone(f: Floats, k: Floats) -> Floats:
        place = f / size[0] + 1j * k / size[1]
        inside, nearest = np.zeros(place.shape, bool), np.full(place.shape, np.inf)
        for start, end in zip(ring, np.roll(ring, -1), strict=True):
            if start != end:
                seen = (place - start) / (end - start)  # the side runs from 0 to 1
                nearest = np.minimum(nearest, np.abs(seen - np.clip(seen.real, 0, 1)) * abs(end - start))
                inside ^= ((start.imag > place.imag) != (end.imag > place.imag)) & (seen.imag * (end - start).imag > 0)
        return _smooth(np.where(inside, nearest, -nearest) / width + 0.5)

    return zone


def fk_spectrum(gather: Gather, spacing: float) -> FkSpectrum:
    """Of traces that are in order, `spacing` m apart."""
    spectrum, f, k, _ = _transform(gather.with_data(gather.data * np.hanning(len(gather) + 2)[1:-1, None]), spacing)
    return FkSpectrum(fft.fftshift(k), f, np.abs(fft.fftshift(spectrum, axes=0)))


def fk_filter(gather: Gather, spacing: float, zone: Zone) -> tuple[Gather, Gather]:
    """The part of the traces inside a zone, and the rest. They must be in order, `spacing` m apart."""
    spectrum, f, k, length = _transform(gather, spacing)
    spectrum *= zone(f[None].astype(np.float32), k[:, None].astype(np.float32))
    inside = fft.irfft(fft.ifft(spectrum, axis=0, overwrite_x=True)[: len(gather)], length)[:, : gather.data.shape[1]]
    return gather.with_data(inside), gather.with_data(np.nan_to_num(gather.data) - inside)


def _transform(gather: Gather, spacing: float) -> tuple[np.ndarray, Floats, Floats, int]:
    if len(gather) < 4:
        raise InputError(f"f-k filtering needs four traces or more, and there are {len(gather)}.")
    traces, length = (fft.next_fast_len(3 * n // 2, real=True) for n in gather.data.shape)  # padded against wrap-round
    spectrum = fft.fft(fft.rfft(np.nan_to_num(gather.data).astype(np.float32), length), traces, axis=0)
    return (
        spectrum,
        fft.rfftfreq(length, gather.dt),
        fft.fftfreq(traces, single("spacing", spacing, "m")),
        length,
    )


def _smooth(ramp: Floats) -> Floats:
    share = np.clip(ramp, 0, 1)
    return np.asarray(share * share * (3 - 2 * share))
