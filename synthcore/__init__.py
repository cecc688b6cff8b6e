"""FormantSketch without its window: load, build, render and save sketches.

The names in `__all__` are public and stay. Everything in the packages below is private.
"""

from synthcore.engines.rendering import render
from synthcore.formats.files import load, save, save_sound
from synthcore.model.errors import ClippingError, SynthError, SynthWarning
from synthcore.model.sketch import Marker, Sketch
from synthcore.model.sound import Sound
from synthcore.model.track import Track

__all__ = [
    "ClippingError",
    "Marker",
    "Sketch",
    "Sound",
    "SynthError",
    "SynthWarning",
    "Track",
    "load",
    "render",
    "save",
    "save_sound",
]
