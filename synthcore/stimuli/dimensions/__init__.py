"""The ways in which the stimuli of a set can vary, one module a dimension.

To add a dimension, subclass `Dimension` in a new module here, and list the class in `DIMENSIONS`.
"""

from synthcore.stimuli.dimensions.aspiration_level import AspirationLevel as AspirationLevel
from synthcore.stimuli.dimensions.dimension import Dimension as Dimension
from synthcore.stimuli.dimensions.mixing import MIXING_DIMENSIONS
from synthcore.stimuli.dimensions.morph import Morph as Morph
from synthcore.stimuli.dimensions.onset_pitch import OnsetPitch as OnsetPitch
from synthcore.stimuli.dimensions.place import Place as Place
from synthcore.stimuli.dimensions.point_value import PointValue as PointValue
from synthcore.stimuli.dimensions.segment_duration import SegmentDuration as SegmentDuration
from synthcore.stimuli.dimensions.track_stretch import TrackStretch as TrackStretch
from synthcore.stimuli.dimensions.voice_onset_time import VoiceOnsetTime as VoiceOnsetTime

DIMENSIONS: tuple[type[Dimension], ...] = (
    Morph,
    PointValue,
    Place,
    TrackStretch,
    SegmentDuration,
    VoiceOnsetTime,
    OnsetPitch,
    AspirationLevel,
    *MIXING_DIMENSIONS,
)
"""Dimensions are applied in this order, whatever their order in a design."""
