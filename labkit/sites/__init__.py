"""Synthetic twins: made-up earths, some modelled on published sites, whose truth is known."""

from labkit.sites.refraction import (
    dam_site,
    line_101,
    line_104,
    moraine,
    quarry,
    rainbow_lake_shot,
    rainbow_lake_valley,
    sand_plain,
    terrace,
)
from labkit.sites.resistivity import Body, ErtTwin, gravel_pit, hillside, rainbow_lake_ert
from labkit.sites.twin import RefractionTwin

__all__ = [
    "Body",
    "ErtTwin",
    "RefractionTwin",
    "dam_site",
    "gravel_pit",
    "hillside",
    "line_101",
    "line_104",
    "moraine",
    "quarry",
    "rainbow_lake_ert",
    "rainbow_lake_shot",
    "rainbow_lake_valley",
    "sand_plain",
    "terrace",
]
