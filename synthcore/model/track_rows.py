"""Tracks side by side as in a table, with a row wherever one has a point, and the rules between tracks."""

from collections.abc import Container, Mapping
from dataclasses import dataclass

import numpy as np

from synthcore.model.engines import DEFAULT_ENGINES, VOICES
from synthcore.model.parameters import ALL_FORMANTS, FORMANTS, NOISE_FORMANTS, amplitude_name
from synthcore.model.track import Floats, Indices, Mask, Track

ENVELOPE_SLACK = 1e-6
"""How far Vr + Vs may pass 1, so that values rounded in a table still count as 1."""


def row_times(*tracks: Track, ends: tuple[float, ...] = ()) -> Floats:
    """Return the time of every point and the `ends`. A time stands twice where a track has a step."""
    times = np.concatenate([np.array(ends), *(track.times for track in tracks)])
    times.sort()
    single = times[np.concatenate([[True], times[1:] != times[:-1]])]  # This is faster than np.unique.
    steps = [track.times[1:][np.diff(track.times) == 0] for track in tracks if track.has_steps]
    return np.sort(np.concatenate([single, np.unique(np.concatenate(steps))])) if steps else single


def column(track: Track, times: Floats) -> Floats:
    """Return a track's value in each row. Of two rows at one time, the first is before the step."""
    values = track.at(times)
    if track.has_steps:
        first_of_two = np.flatnonzero(np.diff(times) == 0)
        values[first_of_two] = track.before(times[first_of_two])
    return values


def rows_of_points(track: Track, times: Floats) -> Indices:
    """Return the row in which each of a track's points stands."""
    rows = times.searchsorted(track.times)
    if track.has_steps:
        rows[1:] += np.diff(track.times) == 0
    return rows


@dataclass(frozen=True)
class Conflict:
    """A row in which tracks break a rule, with the track to blame and the message."""

    row: int
    track: str
    problem: str


def envelope_conflict(columns: Mapping[str, Floats]) -> Conflict | None:
    """Return the first row, if any, in which Vr + Vs is above 1."""
    total = columns["Vr"] + columns["Vs"]
    if not (over := total > 1 + ENVELOPE_SLACK).any():
        return None
    row = int(over.argmax())
    return Conflict(row, "Vs", f"Vr + Vs is {total[row]:.7g}, but together they must be at most 1")


def amplitude_pairs(formant: str, present: Container[str]) -> list[tuple[str, str]]:
    """Return each pair of a level and a relative amplitude through which a formant can be heard."""
    number = ALL_FORMANTS.index(formant) % len(FORMANTS)
    shared, own = FORMANTS[number], NOISE_FORMANTS[number]
    in_noise = ("An", amplitude_name(own if amplitude_name(own) in present else shared))
    if formant == own:
        return [in_noise]
    return [("Av", amplitude_name(shared)), *([] if own in present else [in_noise])]


def aliasing_conflict(
    times: Floats, columns: Mapping[str, Floats], rate: int, voice: str = DEFAULT_ENGINES["voice"]
) -> Conflict | None:
    """Return the first row, if any, from or into which a formant sounds at or above half the rate.

    A cascade runs at a rate of its own and is then resampled, so its formants cannot alias.
    """

    def in_segment(true_in_row: Mask) -> Mask:
        return true_in_row[:-1] | true_in_row[1:]

    too_high = (name for name in ALL_FORMANTS if name in columns and columns[name].max() >= rate / 2)
    for name, level, amplitude in ((n, *path) for n in too_high for path in amplitude_pairs(n, columns)):
        if level == "Av" and VOICES[voice].is_cascade:
            continue
        sounding = in_segment(columns[level] > 0) & in_segment(columns[amplitude] > 0) & (np.diff(times) > 0)
        aliased = (columns[name] >= rate / 2) & (np.append(sounding, False) | np.append(False, sounding))
        if aliased.any():
            row = int(aliased.argmax())
            problem = (
                f"{name} sounds at {columns[name][row]:g} Hz, but must stay below {rate / 2:g} Hz, half the "
                f"sample rate; lower it, set {amplitude} to 0 around it, or raise the rate"
            )
            return Conflict(row, name, problem)
    return None
