"""Electrical resistivity: the quality of readings."""

from labkit.ert.quality import ErrorModel, Reciprocals, clean, reciprocals

__all__ = ["ErrorModel", "Reciprocals", "clean", "reciprocals"]
