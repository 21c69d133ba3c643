"""Forward models: travel times through an earth, and the traces that they make."""

from labkit.modelling.eikonal import Shots, first_arrivals, travel_times
from labkit.modelling.layered import (
    branch_times,
    cos_critical_angle,
    crossover_distances,
    dipping_times,
    intercept_times,
    reflection_times,
)

__all__ = [
    "Shots",
    "branch_times",
    "cos_critical_angle",
    "crossover_distances",
    "dipping_times",
    "first_arrivals",
    "intercept_times",
    "reflection_times",
    "travel_times",
]
