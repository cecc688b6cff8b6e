"""FormantSketch without its window: load, build, render and save sketches.

The names in `__all__` are public and stay. Everything in the packages below is private.
"""

from synthcore.engines.rendering import render
from synthcore.formats.load_and_save import save, save_sound
from synthcore.generators.lattice_synthesis import stop_sound
from synthcore.generators.stops import stop
from synthcore.generators.synthesis_by_rule import say
from synthcore.generators.trajectories import trajectory
from synthcore.generators.trajectory_fit import fit_trajectory
from synthcore.matching.match_recording import match
from synthcore.matching.sketch_loading import load
from synthcore.model.errors import ClippingError, SynthError, SynthWarning
from synthcore.model.sketch import Marker, Sketch
from synthcore.model.sound import Sound
from synthcore.model.track import Track
from synthcore.stimuli.audio_settings import Audio
from synthcore.stimuli.design import Design
from synthcore.stimuli.dimensions import (
    AspirationLevel,
    Morph,
    OnsetPitch,
    Place,
    PointValue,
    SegmentDuration,
    TrackStretch,
    VoiceOnsetTime,
)
from synthcore.stimuli.dimensions.mixing import Polarity, SoundChoice, SoundGap, SoundOffset, SoundRatio
from synthcore.stimuli.experiments.experiment_settings import Experiment
from synthcore.stimuli.exporting import continuum, export
from synthcore.stimuli.mixing.other_sound import OtherSound
from synthcore.stimuli.mixing.source_reading import load_source
from synthcore.stimuli.mixing.sources import SoundSource
from synthcore.stimuli.sequences.sequence_settings import SoundSequence

__all__ = [
    "AspirationLevel",
    "Audio",
    "ClippingError",
    "Design",
    "Experiment",
    "Marker",
    "Morph",
    "OnsetPitch",
    "OtherSound",
    "Place",
    "PointValue",
    "Polarity",
    "SegmentDuration",
    "Sketch",
    "Sound",
    "SoundChoice",
    "SoundGap",
    "SoundOffset",
    "SoundRatio",
    "SoundSequence",
    "SoundSource",
    "SynthError",
    "SynthWarning",
    "Track",
    "TrackStretch",
    "VoiceOnsetTime",
    "continuum",
    "export",
    "fit_trajectory",
    "load",
    "load_source",
    "match",
    "render",
    "save",
    "save_sound",
    "say",
    "stop",
    "stop_sound",
    "trajectory",
]
