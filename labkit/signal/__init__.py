"""Wavelets, spectra, filters and gain."""

from labkit.signal.filters import alias_frequency, bandpass, spectrum
from labkit.signal.gain import agc, normalise, sta_lta
from labkit.signal.wavelets import berlage, ormsby, ricker

__all__ = ["agc", "alias_frequency", "bandpass", "berlage", "normalise", "ormsby", "ricker", "spectrum", "sta_lta"]
