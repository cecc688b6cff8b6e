"""The stretches in which a track does not sound, since nothing carries it to the ear."""

from functools import cached_property

import numpy as np

from synthcore.engines.cascade.branch import AV_OF_60_DB
from synthcore.model import loudness
from synthcore.model.parameters import PARAMETERS
from synthcore.model.sketch import Sketch
from synthcore.model.track import Floats, Mask
from synthcore.stimuli.audibility import amplitude_paths

_MATCHED_RANGES_DB = {"Av": 35.0, "An": 40.0, "Asp": 40.0}
"""A source this far below the loudest moment is silent in a match, which copies the room's noise too."""
_DRAWN_RANGE_DB = 60.0
_GRID_SIZE = 2001
_MIN_LENGTH, _MARGIN = 0.01, 0.002
"""In seconds. The margin lets a point at the very onset of a sound count as sounding."""
_READ_GROUPS = ("level", "amplitude", "noise amplitude", "envelope", "texture", "source noise")

NO_STRETCHES: Floats = np.empty((0, 2))


class SilentStretches:
    """Finds the silent stretches of one sketch's tracks, each when it is first asked for."""

    def __init__(self, sketch: Sketch) -> None:
        self._sketch = sketch
        self._found: dict[str, Floats] = {}

    def holds_for(self, sketch: Sketch) -> bool:
        """Return whether another sketch is sure to have the same stretches."""
        return sketch is self._sketch or _inputs(sketch) == _inputs(self._sketch)

    def of(self, name: str) -> Floats:
        """Return the start and end of each stretch in seconds, with shape (stretches, 2).

        A stretch at either end of the sketch goes on for ever. A source's own level has none, since its
        silence is its value.
        """
        if name not in self._found:
            is_source = name in loudness.SOURCE_LEVELS or name not in self._sketch.tracks
            self._found[name] = NO_STRETCHES if is_source else self._stretches(self._strength(name))
        return self._found[name]

    @cached_property
    def _times(self) -> Floats:
        sources = [track for name, track in self._sketch.tracks.items() if name in loudness.SOURCE_LEVELS]
        before_steps = [track.times[1:][np.diff(track.times) == 0] - 1e-6 for track in sources]
        grid = np.linspace(0, self._sketch.duration, _GRID_SIZE)
        return np.unique(np.concatenate([grid, *before_steps, *(track.times for track in sources)]))

    @cached_property
    def _sources(self) -> dict[str, Floats]:
        """The level of each source, as a multiple of the level from which it sounds."""
        sketch, times = self._sketch, self._times
        gains = loudness.rms_per_unit(sketch, times)
        levels = {name: gain * sketch.tracks[name].at(times) for name, gain in gains.items()}
        if "Asp" in sketch.tracks:
            levels["Asp"] = (
                gains["Av"] * AV_OF_60_DB * loudness.gain_of_decibels(sketch.tracks["Asp"].at(times))
            )
        loudest = max(1e-9, *(float(level.max()) for level in levels.values()))
        ranges_db = _MATCHED_RANGES_DB if sketch.recording else dict.fromkeys(levels, _DRAWN_RANGE_DB)
        return {name: level / loudest * 10 ** (ranges_db[name] / 20) for name, level in levels.items()}

    def _strength(self, name: str) -> Floats:
        """Return the level of the strongest source that reaches the ear through the track."""
        sketch, times = self._sketch, self._times
        if sketch.plays_recording:
            paths: list[tuple[str, ...]] = [("Av",)] if name == "F0" else [("Av",), ("An",)]
        else:
            paths = amplitude_paths(sketch, name)
        strength = np.zeros(len(times))
        for path in paths:
            level = np.min([self._sources[factor] for factor in path if factor in self._sources], axis=0)
            for factor in set(path) - self._sources.keys():
                level = level * (sketch.tracks[factor].at(times) > 0)
            strength = np.maximum(strength, level)
        return strength

    def _stretches(self, strength: Floats) -> Floats:
        times, is_silent = self._times, strength < 1
        before = np.flatnonzero(np.diff(is_silent))
        fractions = (1 - strength[before]) / (strength[before + 1] - strength[before])
        crossings = times[before] + fractions * (times[before + 1] - times[before])
        edges = np.concatenate([[-np.inf] * int(is_silent[0]), crossings, [np.inf] * int(is_silent[-1])])
        stretches = edges.reshape(-1, 2)
        lengths = np.diff(stretches.clip(0, self._sketch.duration)).ravel()
        return np.asarray(stretches[lengths >= _MIN_LENGTH] + (_MARGIN, -_MARGIN))


def is_within(stretches: Floats, places: Floats) -> Mask:
    """Return whether each place lies in one of the stretches, which rise and do not overlap."""
    return np.asarray(stretches.ravel().searchsorted(places) % 2 == 1)


def _inputs(sketch: Sketch) -> object:
    tracks = {n: track if PARAMETERS[n].group in _READ_GROUPS else None for n, track in sketch.tracks.items()}
    return sketch.duration, sketch.voice, sketch.noise, sketch.recording is None, tracks
