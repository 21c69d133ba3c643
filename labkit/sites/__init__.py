"""Synthetic twins: made-up earths, some modelled on published sites, whose truth is known."""

from labkit.sites.refraction import dam_site, moraine, rainbow_lake_valley, line_101, line_104, quarry, rainbow_lake_shot, terrace
from labkit.sites.twin import RefractionTwin

__all__ = ["RefractionTwin", "dam_site", "moraine", "rainbow_lake_valley", "line_101", "line_104", "quarry", "rainbow_lake_shot", "terrace"]
