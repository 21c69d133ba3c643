"""Wavelets, spectra, filters and gain."""

from labkit.signal.arrivals import dominant_period, onsets
from labkit.signal.filters import alias_frequency, bandpass, spectrum
from labkit.signal.gain import agc, normalise, sta_lta
from labkit.signal.sampling import gate, sample_at
from labkit.signal.wavelets import berlage, ormsby, ricker

__all__ = [
    "agc",
    "alias_frequency",
    "bandpass",
    "berlage",
    "dominant_period",
    "gate",
    "normalise",
    "onsets",
    "ormsby",
    "ricker",
    "sample_at",
    "spectrum",
    "sta_lta",
]
