"""Finite differences on staggered grids: eighth order in space, second in time, in single precision."""

from labkit.modelling.waves.fluid import AcousticRecord, acoustic
from labkit.modelling.waves.solid import ElasticRecord, elastic

__all__ = ["AcousticRecord", "ElasticRecord", "acoustic", "elastic"]
