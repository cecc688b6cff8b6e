"""Klatt's cascade as a voice, with its aspiration and breathiness. `engines/cascade/` does the work."""

import numpy as np

from synthcore.engines.cascade.branch import AV_OF_60_DB, Aspiration, Branch, Breathiness, Voicing
from synthcore.engines.chunk import Chunk, Component
from synthcore.engines.glottis import Pulse
from synthcore.model.parameters import FULL_SCALE
from synthcore.model.sketch import Sketch
from synthcore.model.sound import Samples
from synthcore.model.track import Floats


def component(sketch: Sketch) -> Component:
    voicing = _InBlocks(Voicing)
    return lambda chunk: voicing(chunk) * _voice_gain(chunk)


def breath(sketch: Sketch) -> Component | None:
    """Return the aspiration and the breathiness, or None if the sketch has neither."""
    tracks = sketch.tracks
    aspiration = _InBlocks(Aspiration) if tracks["Asp"].highest > 0 else None
    breathiness = _InBlocks(Breathiness) if tracks["Breath"].highest * tracks["Av"].highest > 0 else None

    def signal(chunk: Chunk) -> Samples:
        total = np.zeros(chunk.blocks.is_sample.shape, dtype=np.float32)
        if aspiration:
            total += aspiration(chunk) * _gain_of_decibels(chunk, "Asp") * np.float32(1 / FULL_SCALE)
        if breathiness:
            total += breathiness(chunk) * _gain_of_decibels(chunk, "Breath") * _voice_gain(chunk)
        return total

    return signal if aspiration or breathiness else None


class _InBlocks:
    """A branch of the cascade, chunk by chunk."""

    def __init__(self, kind: type[Branch]) -> None:
        self._kind = kind
        self._branch: Branch | None = None

    def __call__(self, chunk: Chunk) -> Samples:
        self._branch = self._branch or self._kind(chunk.sketch, chunk.glottis, chunk.blocks.start)
        return chunk.blocks.lay_out(
            self._branch.samples(chunk.blocks.start, chunk.blocks.stop, chunk.stretches)
        )


def _voice_gain(chunk: Chunk) -> Samples:
    return chunk.separate_lines("Av")[0].scaled(1 / (AV_OF_60_DB * FULL_SCALE)).samples()


def _gain_of_decibels(chunk: Chunk, name: str) -> Samples:
    """Return a level track as a gain in blocks, which is 1 at 60 dB. The last dB fades to silence."""
    decibels = chunk.separate_lines(name)[0].samples().clip(0, 100)
    gain: Samples = np.exp((decibels - 60) * np.float32(np.log(10) / 20)) * decibels.clip(0, 1)
    return gain


def _shape(open_percent: Floats) -> Floats:
    return np.array([open_percent / 100])


def _opening(shape: Samples, times: Samples) -> Samples:
    u = (times / shape[0]).clip(0, 1)
    flow: Samples = u * u * (1 - u)
    return flow


PULSE = Pulse(("Open",), _shape, _opening)
"""The flow t² − t³, which a modulated noise follows."""
