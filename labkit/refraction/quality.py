"""Quality control of picks: a wave takes as long from A to B as from B to A, and starts where the shot was."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from labkit.core.arrays import Floats, positive, rms, robust_spread, spacing
from labkit.core.errors import InputError, counted, listing
from labkit.core.picks import Picks

_REACH = 1.5  # geophone spacings beyond its last pick to which a shot's times may be extrapolated


@dataclass(frozen=True, eq=False, repr=False)
class Quality:
    """What reciprocal times and the shots' earliest arrivals say about a line.

    Attributes
    ----------
    pairs
        One row per reciprocal pair: record_a, record_b, x_a, x_b (m), time_ab, time_ba and their difference (s).
    shots
        One row per record: source_x as stated and found_x from the picks (m; NaN where they agree), the number of
        pairs, delay (s; positive if its times are too long), and the verdicts bad_trigger and bad_position.
    scatter
        Standard deviation of the reciprocal differences between good records, s.
    pick_error
        The scatter over √2, which is the random error of one pick, s. None unless at least three pairs were
        measured at geophones; times interpolated between them differ for other reasons too.
    findings
        The same in words.
    """

    pairs: pd.DataFrame
    shots: pd.DataFrame
    scatter: float
    pick_error: float | None
    findings: tuple[str, ...]

    def __repr__(self) -> str:
        return "\n".join(self.findings)

    @property
    def suspects(self) -> list[int]:
        """The records with a trigger error or a wrong position."""
        return self.shots.loc[self.shots["bad_trigger"] | self.shots["bad_position"], "record"].tolist()

    @property
    def corrections(self) -> pd.DataFrame:
        """The estimated repairs as a geometry table, for `apply_geometry`. The field notes have the last word."""
        shots = self.shots
        shift = (-1e3 * shots["delay"]).where(shots["bad_trigger"])
        table = pd.DataFrame({"record": shots["record"], "x": shots["found_x"].round(2), "shift_ms": shift.round(2)})
        return table.dropna(subset=["x", "shift_ms"], how="all").reset_index(drop=True)


@dataclass(frozen=True, eq=False)
class _Shot:
    record: int
    stated: float
    x: Floats
    time: Floats


def quality_control(picks: Picks, *, tolerance: float | None = None) -> Quality:
    """Find trigger errors and wrong shot positions.

    A trigger error puts the same difference into every reciprocal pair of its record. A wrong position shows as
    arrivals that are earliest somewhere else; one of less than a geophone spacing, or beyond the spread, cannot be
    seen. A delay that all records share shows only where a geophone stands at a shot.

    Parameters
    ----------
    picks
        The whole line. Without a record column, shots are numbered from 1 along the line.
    tolerance
        The largest trigger error to let pass, s. By default it is three standard errors, from the picks themselves.
    """
    if not isinstance(picks, Picks):
        raise InputError(
            f"quality_control needs picks from pick_first_breaks or read_picks, not a {type(picks).__name__}."
        )
    picks.require_positions()
    shots, step = _shots(picks), spacing(picks.table["receiver_x"])
    pick_error = float(np.nan_to_num(picks.table["error"].median() if picks.table["error"].notna().any() else 0))
    pick_error = max(pick_error, 0.015 * float(picks.table["time"].abs().median()) * (pick_error == 0), 1e-6)
    position, misplaced, findings = _positions(shots, step, pick_error)

    there = np.array([_time_at(shot, own, position, step) for shot, own in zip(shots, position, strict=True)])
    difference = there - there.T
    count = np.isfinite(difference).sum(axis=1)
    delay = _delays(difference, shots, position)
    noise = max(robust_spread((difference - delay[:, None] + delay)[np.isfinite(difference)]), np.sqrt(2) * pick_error)
    # Whatever was added to the last pick to reach a shot beyond the geophones is a guess, and no proof of a fault.
    guessed = np.abs(there - [np.interp(position, shot.x, shot.time) for shot in shots])
    # A shot's pairs all end on the same geophone, whose own quirks do not average out: more than two add little.
    limit = 3 * noise / np.sqrt(np.clip(count, 1, 2)) + np.nansum(guessed + guessed.T, axis=1) / np.maximum(
        2 * count, 1
    )
    mistimed = np.abs(delay) > (limit if tolerance is None else positive("tolerance", tolerance, "s"))

    records, stated = np.array([shot.record for shot in shots]), np.array([shot.stated for shot in shots])
    a, b = np.nonzero(np.triu(np.isfinite(difference)))
    good = ~(mistimed | misplaced)[a] & ~(mistimed | misplaced)[b]
    beside = np.abs(position[:, None] - np.unique(picks.table["receiver_x"])).min(axis=1) <= 0.25 * step
    measured = (good & beside[a] & beside[b]).sum() >= 3
    sound = difference[a, b][good & beside[a] & beside[b] if measured else good]
    scatter = rms(sound) if sound.size else np.nan
    at_shot = picks.table["time"][np.abs(picks.offset) <= 0.1 * step]
    if (
        len(at_shot) >= 2
        and abs(shared := at_shot.median()) > max(3 * pick_error, 0.001)
        and len(at_shot) > mistimed.sum() * 2
    ):
        findings.append(
            f"The whole line: picks at the shots themselves lie near {shared * 1e3:+.0f} ms, not zero. "
            f"Every trigger may have fired {'early' if shared > 0 else 'late'}."
        )
    for index in np.flatnonzero(mistimed):
        long, cause = ("long", "early") if delay[index] > 0 else ("short", "late")
        doubt = " (from one pair only: the fault may be the other shot's)" if count[index] == 1 else ""
        findings.append(
            f"Record {records[index]}: its times are {abs(delay[index]) * 1e3:.1f} ms too {long}, "
            f"as if the trigger fired {cause}{doubt}."
        )
    if not findings and len(a):
        findings.append("No trigger error or wrong position was found.")
    if sound.size:
        rough = "" if measured or (beside[a] & beside[b]).all() else ", partly because they had to be interpolated"
        findings.append(
            f"{counted(sound.size, 'reciprocal pair')} of good records differ by {scatter * 1e3:.1f} ms RMS{rough}."
        )
    if (count == 0).any():
        findings.append(
            f"No reciprocal time, so no check of the trigger, for record {listing(records[count == 0], 20)}."
        )
    pairs = {"record_a": records[a], "record_b": records[b], "x_a": position[a], "x_b": position[b]}
    pairs |= {"time_ab": there[a, b], "time_ba": there[b, a], "difference": difference[a, b]}
    table = {"record": records, "source_x": stated, "found_x": np.where(position != stated, position, np.nan)}
    table |= {"pairs": count, "delay": np.where(count > 0, delay, np.nan)}
    table |= {"bad_trigger": mistimed, "bad_position": misplaced}
    return Quality(
        pd.DataFrame(pairs), pd.DataFrame(table), scatter, scatter / 2**0.5 if measured else None, tuple(findings)
    )


def _shots(picks: Picks) -> list[_Shot]:
    table = picks.table
    if "record" not in table:
        table = table.assign(record=np.searchsorted(picks.sources, table["source_x"]) + 1)
    times = table.groupby(["record", "source_x", "receiver_x"])["time"].mean()
    return [
        _Shot(int(record), float(x), own.index.get_level_values("receiver_x").to_numpy(), own.to_numpy())
        for (record, x), own in times.groupby(level=["record", "source_x"])
    ]


def _apex(shot: _Shot) -> float:
    """Where the arrivals are earliest: the centre of their V, or the end geophone if they have only one flank."""
    first = int(np.argmin(shot.time))
    left, right = (np.maximum.accumulate(flank) for flank in (shot.time[first::-1], shot.time[first:]))
    if min(len(left), len(right)) < 2:
        return float(shot.x[first])
    top = min(left[:3][-1], right[:3][-1])
    levels = shot.time[first] + np.array([0.5, 0.75, 1.0]) * (top - shot.time[first])
    return float(np.median(np.interp(levels, left, shot.x[first::-1]) + np.interp(levels, right, shot.x[first:])) / 2)


def _is_elsewhere(shot: _Shot, stated: float, apex: float, step: float, pick_error: float) -> bool:
    nearest = int(np.argmin(np.abs(shot.x - stated)))
    lateness = shot.time[nearest] - shot.time.min()
    if abs(shot.x[nearest] - stated) > _REACH * step:  # seen from afar, relief can bring other geophones in first
        return bool(lateness > max(4 * pick_error, 0.25 * shot.time[nearest]))
    return bool(lateness > 2 * pick_error and abs(apex - np.clip(stated, shot.x[0], shot.x[-1])) > 0.75 * step)


def _positions(shots: list[_Shot], step: float, pick_error: float) -> tuple[Floats, np.ndarray, list[str]]:
    """The best position for each shot, which of them are wrong on their own, and what to say about it."""
    stated, apex = np.array([shot.stated for shot in shots]), np.array([_apex(shot) for shot in shots])

    def elsewhere(places: Floats) -> np.ndarray:
        return np.array([_is_elsewhere(*each, step, pick_error) for each in zip(shots, places, apex, strict=True)])

    expected, wrong, findings = stated, elsewhere(stated), []
    i, j = np.nonzero(stated[:, None] > stated)
    if wrong.sum() >= max(3, len(shots) / 2) and len(i):  # one rule may explain them all: station numbers, say
        scale = np.median((apex[i] - apex[j]) / (stated[i] - stated[j]))
        start = np.median(apex - scale * stated)
        if abs(scale) > 0.01 and elsewhere(start + scale * stated).sum() <= wrong.sum() / 3:
            expected = start + scale * stated
            wrong = elsewhere(expected)
            findings.append(
                f"The whole line: shots lie near x = {scale:.2f} × the stated position {start:+z.1f} m. The "
                "headers may "
                "hold station numbers; give a geometry table. The checks below allow for this."
            )
    for index in np.flatnonzero(wrong):
        shot = shots[index]
        beyond = " or beyond" if apex[index] in (shot.x[0], shot.x[-1]) else ""
        findings.append(
            f"Record {shot.record}: the shot should be at x = {expected[index]:.1f} m, but its arrivals start from "
            f"x = {apex[index]:.1f} m{beyond}."
        )
    return np.where(wrong, apex, expected), wrong, findings


def _time_at(shot: _Shot, own: float, places: Floats, step: float) -> Floats:
    """A shot's time at each place that has a pick nearby and is not at the shot itself; NaN elsewhere."""
    time = np.interp(places, shot.x, shot.time)
    for end, outside in ((slice(None, 5), places < shot.x[0]), (slice(-5, None), places > shot.x[-1])):
        if outside.any():
            time[outside] = (
                np.polyval(np.polyfit(shot.x[end], shot.time[end], 1), places[outside]) if len(shot.x) > 1 else np.nan
            )
    covered = np.abs(places[:, None] - shot.x).min(axis=1) <= _REACH * step
    return np.where(covered & (np.abs(places - own) > 2.5 * step), time, np.nan)


def _delays(difference: Floats, shots: list[_Shot], position: Floats) -> Floats:
    """The delay of each shot such that differences are those of delays and most delays are zero (median polish)."""
    partners = np.isfinite(difference)
    delay = np.zeros(len(shots))
    checked = np.flatnonzero(partners.any(axis=1))
    # Worst first. Between two shots that have only each other, that is the one whose times start farther from zero.
    order = sorted(
        checked,
        key=lambda n: (-abs(np.median(difference[n, partners[n]])), -abs(_start_time(shots[n], float(position[n])))),
    )
    for _ in range(5):
        for n in order:
            delay[n] = np.median((difference[n] + delay)[partners[n]])
    if len(checked) > 2:
        delay[checked] -= np.median(delay[checked])
    return delay


def _start_time(shot: _Shot, x: float) -> float:
    """The time at the shot itself, from a line through the three nearest picks."""
    near = np.argsort(np.abs(shot.x - x))[:3]
    distance = np.abs(shot.x[near] - x)
    return float(np.polyfit(distance, shot.time[near], 1)[1] if np.ptp(distance) > 0 else shot.time[near[0]])
