"""One description of each rock, from which every method's property follows."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

_WATER = 25.0  # Ω·m
_CLAY = 13.0  # Ω·m


@dataclass(frozen=True)
class Rock:
    """Its porosity, clay content and water saturation are fractions; `frame` is the dry rock's S velocity, m/s."""

    name: str
    porosity: float
    clay: float
    frame: float
    saturation: float = 1.0

    @property
    def density(self) -> float:
        """Of quartz and water, kg/m³."""
        return 2650 * (1 - self.porosity) + 1000 * self.porosity * self.saturation

    @property
    def vs(self) -> float:
        """m/s. Water adds weight, and no stiffness."""
        return float(np.sqrt(self._shear / self.density))

    @property
    def vp(self) -> float:
        """m/s, by Gassmann's equation. A little gas takes away all the stiffness of the water."""
        dry, grain = 1.9 * self._shear, 36e9 - 15e9 * self.clay
        softness = self.saturation / 2.2e9 + (1 - self.saturation) / 2e5
        bulk = dry + (1 - dry / grain) ** 2 / (self.porosity * softness + (1 - self.porosity - dry / grain) / grain)
        return float(np.sqrt((bulk + 4 / 3 * self._shear) / self.density))

    @property
    def resistivity(self) -> float:
        """Ω·m: Archie's law, and a second path through the clay."""
        return 1 / (self.porosity**1.6 * self.saturation**2 / _WATER + self.clay**1.5 * self.saturation / _CLAY)

    @property
    def gamma(self) -> float:
        """API units."""
        return 20 + 120 * self.clay

    @property
    def _shear(self) -> float:
        return 2650 * (1 - self.porosity) * self.frame**2


ROCKS = (
    Rock("soil", 0.42, 0.25, 200, 0.6),
    Rock("dry till", 0.30, 0.40, 370, 0.65),
    Rock("wet till", 0.30, 0.40, 390),
    Rock("clay", 0.42, 0.65, 380),
    Rock("gravel", 0.24, 0.01, 500),
    Rock("shale", 0.18, 0.80, 1450),
    Rock("gas sand", 0.28, 0.03, 750, 0.45),
    Rock("shale", 0.18, 0.80, 1450),
    Rock("limestone", 0.08, 0.05, 2500),
)
"""From the top down. Any but the first three and the last two may be absent."""
PROPERTIES = {"vp": "m/s", "vs": "m/s", "density": "kg/m³", "resistivity": "Ω·m", "gamma": "API"}


def rock_table() -> pd.DataFrame:
    """What the district's rocks are like. Each site's differ a little."""
    columns = {
        f"{name} ({unit})": {rock.name: getattr(rock, name) for rock in ROCKS} for name, unit in PROPERTIES.items()
    }
    return pd.DataFrame(columns).map(lambda value: int(float(f"{value:.2g}")))
