"""The scales on which an axis can show a track's values, and which of them each track has."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from editor.formatting import DECIBEL_REFERENCES, SEMITONE_REFERENCE_HZ
from editor.state.preferences import Options
from synthcore.model.parameters import in_group
from synthcore.model.sketch import Sketch
from synthcore.model.track import Floats

_MATCHED_POINT_COUNT = 60
"""Relative amplitudes with this many points over a recording come from Match, and span 40 dB or more."""


@dataclass(frozen=True)
class Scale:
    """Converts a track's values to positions along an axis, and back. This one leaves them as they are."""

    unit: str = ""
    """The unit of the positions, if the axis is labelled in that and not in the track's own."""
    ends_in_zero: bool = False
    """Whether the bottom of the axis stands for 0, which the scale itself never reaches."""

    def position(self, values: ArrayLike) -> Floats:
        return np.asarray(values, dtype=np.float64)

    def value(self, position: float) -> float:
        return position


@dataclass(frozen=True, kw_only=True)
class LogScale(Scale):
    """A scale on which equal distances are equal ratios."""

    reference: float
    """The value at position 0."""
    per_octave: float
    """The distance between a value and its double."""
    nudge: float
    """The distance by which an arrow key moves a value."""

    def position(self, values: ArrayLike) -> Floats:
        return np.asarray(self.per_octave * np.log2(np.maximum(values, 1e-30) / self.reference))

    def value(self, position: float) -> float:
        return self.reference * self.ratio(position)

    def ratio(self, distance: float) -> float:
        return math.exp2(min(max(distance / self.per_octave, -100), 100))


LINEAR = Scale()
SEMITONES = LogScale("st", reference=SEMITONE_REFERENCE_HZ, per_octave=12, nudge=0.1)


def _amplitude_scale(unit: str, reference: float) -> LogScale:
    return LogScale(unit, ends_in_zero=True, reference=reference, per_octave=20 * math.log10(2), nudge=0.5)


def scale_of(group: str, sketch: Sketch, options: Options) -> Scale:
    """Return the scale of a group of parameters.

    Matched amplitudes would lie in a heap on a linear axis. So they are spaced as in dB even while they are
    labelled in plain numbers.
    """
    if group == "pitch" and options.semitones:
        return SEMITONES
    if group in DECIBEL_REFERENCES and options.decibels:
        return _amplitude_scale("dB", DECIBEL_REFERENCES[group])
    if group == "amplitude" and sketch.recording:
        point_count = sum(len(sketch.tracks[name]) for name in in_group(group))
        return _amplitude_scale("", 1.0) if point_count >= _MATCHED_POINT_COUNT else LINEAR
    return LINEAR
