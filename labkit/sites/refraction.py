"""The sites of the refraction lessons."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from labkit.core.arrays import Floats
from labkit.core.errors import InputError
from labkit.sites.twin import RefractionTwin


def terrace() -> RefractionTwin:
    """An invented river terrace: one hammer shot on 20 m of gravel (700 m/s) over flat bedrock (2400 m/s)."""
    return RefractionTwin(
        "terrace",
        x=np.arange(-2, 122.1, 0.5),
        depths=[20.0],
        velocities=[700.0, 2400.0],
        sources=np.array([0.0]),
        receivers=np.arange(2, 121, 2.0),
        dt=0.0005,
        start=-0.02,
        end=0.48,
    )


def quarry() -> RefractionTwin:
    """An invented quarry site: 8 m of soil (550 m/s) over limestone (2400 m/s) with 2 m of relief, on a slope.

    Nine hammer shots into 48 geophones 2 m apart. The refractor dips by less than 10°.
    """
    x = np.arange(-22, 116.1, 0.25)
    return RefractionTwin(
        "quarry",
        x=x,
        depths=[8 + np.sin(2 * np.pi * (x - 40) / 56)],
        velocities=[550.0, 2400.0],
        surface=np.interp(x, [-22, 0, 30, 60, 94, 116], [211.6, 212.0, 212.9, 213.2, 214.1, 214.3]),
        sources=np.array([-20.0, 0, 16, 32, 48, 62, 78, 94, 114]),
        receivers=np.arange(0, 95, 2.0),
    )


def dam_site() -> RefractionTwin:
    """An invented dam site: 5 to 9 m of soil (600 m/s) on granite (3000 m/s) that has a crushed zone at 58 to 70 m.

    Thirteen hammer shots into 48 geophones 2 m apart. The crushed rock carries 1700 m/s.
    """
    x = np.arange(-18, 112.1, 0.25)
    return RefractionTwin(
        "dam site",
        x=x,
        depths=[5 + 4 * np.exp(-(((x - 30) / 20) ** 2))],
        velocities=[600.0, 3000 - 1300 * (_ramp(x, 57, 59) - _ramp(x, 69, 71))],
        gradients=[0.0, 15.0],
        surface=100 + 2 * ((x - 45) / 60) ** 2,
        sources=np.array([-16.0, 0, 10, 20, 28, 38, 48, 56, 66, 76, 84, 94, 110]),
        receivers=np.arange(0, 95, 2.0),
    )


def sand_plain() -> RefractionTwin:
    """An invented plain under the quarry's survey, with no layers: sand that stiffens by 90 m/s per metre of depth."""
    site = quarry()
    top = 450 + 150 * np.sin(site.x / 14)
    return replace(site, name="sand plain", depths=[0.5], velocities=[400.0, top], gradients=[0.0, 90.0])


def moraine() -> RefractionTwin:
    """An invented 480 m line over hummocks: 6 to 17 m of dry drift (600 m/s) on till and shale (2000 m/s)."""
    x = np.arange(-64, 544.1, 2.0)
    hills = 4 * np.sin(2 * np.pi * x / 330) + 1.5 * np.sin(2 * np.pi * x / 120)
    return RefractionTwin(
        "moraine",
        x=x,
        depths=[10 + 0.7 * hills + 8 * np.exp(-(((x - 290) / 50) ** 2))],
        velocities=[600.0, 2000.0],
        surface=400 + hills,
        sources=np.arange(-60, 541, 20.0),
        receivers=np.arange(0, 481, 4.0),
        max_offset=140.0,
        frequency=60.0,
        dt=0.001,
    )


def rainbow_lake_valley(length: float = 5000.0, shots: int = 26, spacing: float = 25.0) -> RefractionTwin:
    """The edge of the buried valley on Ahmad's (2006) line, from west to east, with offsets to 2 km.

    In the west, 60 m of fill lies on shale; in the east the fill reaches the carbonate. Velocities and depths are
    rounded from the thesis. The 5 m of muskeg, the level ground and the valley's shape are ours. His whole survey
    is about ``rainbow_lake_valley(10000, 410, 8)``.
    """
    x = np.arange(0, length + 1, min(spacing, 12.5))
    valley = _ramp(x, length / 2 - 350, length / 2 + 350)
    carbonate = 340 - 40 * valley
    return RefractionTwin(
        "Rainbow Lake valley",
        x=x,
        depths=[5.0, 60 + 240 * valley, carbonate],
        velocities=[300.0, 1800.0, 2600.0, 5000.0],
        surface=375.0,
        sources=spacing * np.round(np.linspace(0, x[-1] / spacing, shots)),
        receivers=np.arange(0, x[-1] + 1, spacing),
        max_offset=2000.0,
    )


def rainbow_lake_shot() -> RefractionTwin:
    """One shot at the west end of Ahmad's (2006) line: muskeg, fill, shale and carbonate under 240 geophones.

    Velocities, spacing and sampling are his. The 5 m of muskeg is our guess, and a blow stands in for his vibrator.
    """
    return RefractionTwin(
        "Rainbow Lake",
        x=np.arange(-4, 965, 4.0),
        depths=[5.0, 60.0, 340.0],
        velocities=[300.0, 1800.0, 2600.0, 5000.0],
        sources=np.array([0.0]),
        receivers=np.arange(4, 961, 4.0),
        frequency=75.0,
        dt=0.0005,
        start=0.0,
        end=1.19,
    )


def line_101() -> RefractionTwin:
    """Three shots on Zuleta's (2012) Line 101, as flat layers: 170 m at 1925 m/s over 2770 m/s."""
    return RefractionTwin(
        "Line 101",
        x=np.arange(0, 1501, 5.0),
        depths=[170.0],
        velocities=[1925.0, 2770.0],
        surface=505.0,
        sources=np.array([0.0, 750, 1500]),
        receivers=np.arange(0, 1501, 10.0),
        frequency=30.0,
        dt=0.002,
        start=-0.1,
        end=1.1,
    )


def line_104(wave: str) -> RefractionTwin:
    """9 km of Zuleta's (2012) Line 104 in northeast British Columbia, as "P" or "SH" waves see it.

    In the west, 70 m of soft sediment and 100 m of stiffer till lie on shale. The till pinches out between 3 and
    5 km, at the edge of a channel with 185 m of soft fill. P waves cannot tell fill from till, since both are full
    of water. Velocities and depths are rounded from the thesis; the shapes between them are ours.
    """
    if wave not in ("P", "SH"):
        raise InputError(f'wave is {wave!r}: Line 104 was shot with "P" and with "SH".')
    x = np.arange(0, 9001, 10.0)
    channel = _ramp(x, 3000, 5000)
    hills = 3.5 * np.sin(2 * np.pi * x / 3700) + 1.5 * np.sin(2 * np.pi * x / 1300)  # 515 to 525 m
    shale = 170 + 15 * channel + hills
    depths = [shale] if wave == "P" else [70 + 115 * channel + hills, shale]
    velocities: list[ArrayLike] = [1920.0, 2850.0] if wave == "P" else [375 + 45 * channel, 650.0, 1400 - 300 * channel]
    return RefractionTwin(
        f"Line 104, {wave}",
        x=x,
        depths=depths,
        velocities=velocities,
        surface=520 + hills,
        sources=np.arange(0, 9001, 60.0),
        receivers=x,
        max_offset=1500.0,
        frequency=30.0 if wave == "P" else 18.0,
        dt=0.002,
        start=0.0,
        end=3.0,
    )


def _ramp(x: Floats, start: float, end: float) -> Floats:
    """A smooth step from 0 at `start` to 1 at `end`."""
    return np.sin(np.pi / 2 * np.clip((x - start) / (end - start), 0, 1)) ** 2
