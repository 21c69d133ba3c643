"""A layered earth with a survey laid out on it, and the picks and records that the survey would give."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from labkit.core.arrays import Floats, finite, positive
from labkit.core.earth import Layers, Section
from labkit.core.errors import InputError, counted
from labkit.core.gather import Gather
from labkit.core.picks import Picks
from labkit.modelling.eikonal import first_arrivals
from labkit.modelling.layered import reflection_times
from labkit.modelling.synthetic import AIR_SPEED, ambient_noise, ground_roll
from labkit.signal.wavelets import berlage, ricker

SYNTHETIC = "Synthetic: computed from a known earth, not measured."


@dataclass(frozen=True, eq=False, repr=False)
class RefractionTwin:
    """A synthetic refraction survey. Its first arrivals come from the eikonal solver, not from delay times.

    Attributes
    ----------
    name
        What to call it.
    x
        Where the earth is defined, m. The spacing is the solver's cell size.
    depths
        Depth below ground to each interface, m: one number, or one per x.
    velocities
        Of each layer and the half-space, m/s: one number, or one per x.
    sources, receivers
        Positions along the line, m.
    surface
        Ground elevation, m: one number, or one per x.
    max_offset
        Geophones farther than this from a shot do not record it, m.
    gradients
        For each layer, how fast its velocity rises below its top, 1/s. By default, not at all.
    frequency, dt, start, end
        For `record`: the dominant frequency, Hz, and the sampling and time range, s.
    """

    name: str
    x: Floats
    depths: Sequence[ArrayLike]
    velocities: Sequence[ArrayLike]
    sources: Floats
    receivers: Floats
    surface: ArrayLike = 0.0
    max_offset: float = np.inf
    frequency: float = 80.0
    dt: float = 0.00025
    start: float = -0.01
    end: float = 0.15
    gradients: Sequence[float] = ()

    def __repr__(self) -> str:
        return (
            f"RefractionTwin({self.name}, synthetic: {len(self.velocities)} layers, "
            f"{counted(len(self.sources), 'shot')}, {counted(len(self.receivers), 'geophone')})"
        )

    @cached_property
    def section(self) -> Section:
        """The true velocities."""
        deep = 0.25 * np.ptp(self.x) if any(self.gradients[-1:]) else 3 * (self.x[1] - self.x[0])  # room to turn
        return self._section(np.max(self.depths[-1]) + deep)

    def _section(self, base: ArrayLike) -> Section:
        def filled(values: Sequence[ArrayLike]) -> Section:
            return Section.from_interfaces(self.x, [*self.depths, base], values, self.surface)

        section = filled(self.velocities)
        if not self.gradients:
            return section
        below_top = section.centres[1] - filled([0.0, *self.depths]).values
        return section.with_values(section.values + filled(self.gradients).values * below_top)

    def one_way_times(self, x: ArrayLike, elevation: float) -> Floats:
        """The quickest time, s, from the ground at each `x` down to a level reflector in the half-space."""
        places = np.atleast_1d(finite("x", x))
        base = self.section.surface(self.x) - elevation
        if (base <= self.depth(self.x)).any():
            raise InputError(f"A reflector at an elevation of {elevation:g} m is not below all of the layers.")
        aside = (self.x[1] - self.x[0]) * np.arange(-20, 21)
        feet = np.clip(places[:, None] + aside, self.x[0], self.x[-1])
        depth = self.section.surface(feet) - elevation
        return np.asarray(first_arrivals(self._section(base), places[:, None], feet, 0.0, depth).min(axis=1))

    def stack(
        self, x: ArrayLike, reflectors: Sequence[float], up: "RefractionTwin | None" = None, seed: int = 0
    ) -> Gather:
        """A noisy reflection section with shot and geophone together at each `x`, and no statics applied.

        `reflectors` are the elevations, m, of level beds in a uniform half-space. If the wave comes back as another
        type, `up` is the twin for that.
        """
        places, top, twins = finite("x", x), max(reflectors), (self, up or self)
        down = self.one_way_times(places, top)
        first = down + (down if up is None else up.one_way_times(places, top))
        slowness = sum(1 / twin.velocity(places) for twin in twins)
        arrivals = [first + (top - level) * slowness for level in reflectors]
        times, f = self.dt * np.arange(round(1.5 * np.max(arrivals) / self.dt)), twins[1].frequency
        waves = sum((-0.8) ** n * ricker(times - time[:, None], f) for n, time in enumerate(arrivals))
        noise = 0.12 * ambient_noise(len(places), times, f, np.random.default_rng(seed))
        ground = self.section.surface(places)
        headers = {"source_x": places, "source_z": ground, "receiver_x": places, "receiver_z": ground}
        return Gather(waves + noise, self.dt, 0.0, headers, (SYNTHETIC,))

    def depth(self, x: ArrayLike, interface: int = -1) -> Floats:
        """True depth to an interface (0 is the first; the deepest by default) below `x`, m."""
        return self._at(x, self.depths[interface])

    def velocity(self, x: ArrayLike, layer: int = -1) -> Floats:
        """True velocity at the top of a layer (0 is the first; the half-space by default) below `x`, m/s."""
        return self._at(x, self.velocities[layer])

    def _at(self, x: ArrayLike, values: ArrayLike) -> Floats:
        return np.asarray(np.interp(finite("x", x), self.x, np.broadcast_to(np.asarray(values), self.x.shape)))

    def layers(self, x: float) -> Layers:
        """The true layers below `x`, as if they were flat."""
        bases = [self.depth(x, interface) for interface in range(len(self.depths))]
        speeds = [self.velocity(x, layer) for layer in range(len(self.velocities))]
        return Layers(np.maximum(np.diff([0.0, *bases]), 1e-6), vp=speeds)

    @cached_property
    def _survey(self) -> pd.DataFrame:
        sources, receivers = finite("sources", self.sources), finite("receivers", self.receivers)
        shot, geophone = np.nonzero(np.abs(receivers - sources[:, None]) <= self.max_offset)
        source, receiver = sources[shot], receivers[geophone]
        return pd.DataFrame(
            {
                "record": shot + 1,
                "channel": geophone + 1,
                "source_x": source,
                "source_z": self.section.surface(source).round(2),
                "receiver_x": receiver,
                "receiver_z": self.section.surface(receiver).round(2),
                "time": first_arrivals(self.section, source, receiver),
            }
        )

    def picks(self, error: float = 0.0, seed: int = 0) -> Picks:
        """The true first arrivals, plus Gaussian picking noise with a standard deviation of `error` s."""
        if not error:
            return Picks(self._survey, (SYNTHETIC,))
        noise = np.random.default_rng(seed).normal(0, positive("error", error, "s"), len(self._survey))
        return Picks(self._survey.assign(time=self._survey["time"] + noise, error=error), (SYNTHETIC,))

    def record(self, noise: float = 0.1, seed: int = 0) -> Gather:
        """Every shot as traces, with the later arrivals that a picker must ignore.

        The later arrivals' times treat the layers under each shot as flat, and all amplitudes are only plausible.

        Parameters
        ----------
        noise
            RMS of the background, as a fraction of the first arrival's peak at the longest offset.
        seed
            For the noise and for the geophones' coupling.
        """
        if not noise >= 0:
            raise InputError(f"noise is {noise}: it must be zero or more.")
        random = np.random.default_rng(seed)
        times = self.start + self.dt * np.arange(round((self.end - self.start) / self.dt))
        survey = self._survey
        reach = float((survey["receiver_x"] - survey["source_x"]).abs().max())
        coupling, windiness = np.exp(random.normal(0, [[0.15], [0.3]], (2, len(self.receivers))))
        blocks = []
        for _, shot in survey.groupby("record"):
            channel = shot["channel"].to_numpy()[:, None] - 1
            background = noise * windiness[channel] * ambient_noise(len(shot), times, self.frequency, random)
            blocks.append(coupling[channel] * self._waves(shot, times, reach) + background)
        headers = survey.drop(columns="time").assign(source_y=0.0, receiver_y=0.0)
        return Gather(np.vstack(blocks).astype(np.float32), self.dt, self.start, headers, (SYNTHETIC,))

    def _waves(self, shot: pd.DataFrame, times: Floats, reach: float) -> Floats:
        layers = self.layers(shot["source_x"].iloc[0])
        top = float(layers.values("vp")[0])
        distance = np.hypot(shot["receiver_x"] - shot["source_x"], shot["receiver_z"] - shot["source_z"]).to_numpy()
        first, f = shot["time"].to_numpy(), self.frequency
        spread = (1.02 * reach / (distance + 0.02 * reach))[:, None]  # 1 at the longest offset, about 50 at the shot

        def arrival(time: Floats, frequency: float = f, cycles: float = 0.45) -> Floats:
            return berlage(times - np.maximum(time, first)[:, None], frequency, cycles)

        # Ground motion starts upwards, which a seismograph shows as a negative swing.
        waves = -spread * (arrival(first) + 1.5 * arrival(distance / top))
        for interface, time in enumerate(reflection_times(layers, distance)):
            path = time * layers.values("vp")[interface]
            waves -= 2.5 * (1.3 * reach / (path[:, None] + 0.3 * reach)) ** 2 * arrival(time)
        waves -= 1.5 * spread * arrival(distance / AIR_SPEED, 2.6 * f, 0.8)
        slow = min(max(0.2 * top, 100.0), 250.0)
        onset = np.clip((times - first[:, None]) * f - 0.3, 0, 1) ** 2  # nothing may come before the first arrival
        return waves + 14 * spread**0.7 * onset * ground_roll(distance, times, 0.3 * f, slow, 2.3 * slow)
