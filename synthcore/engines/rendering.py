"""The entry point of synthesis."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from synthcore.engines.blocks import CHUNK_SIZE, OSCILLATOR_CHUNK_SIZE, chunks
from synthcore.engines.chunk import Chunk, Component
from synthcore.engines.glottis import Glottis
from synthcore.engines.natural.amplitude_tracks import with_drawn_amplitudes
from synthcore.engines.noises import noise_module
from synthcore.engines.recorded.voice import changed_recording
from synthcore.engines.resampling import resample
from synthcore.engines.timing import timing_of
from synthcore.engines.voices import voice_module
from synthcore.model.engines import VOICES, has_resonators, required_tracks
from synthcore.model.errors import SynthError, quoted
from synthcore.model.limits import validate_rate
from synthcore.model.sketch import Sketch
from synthcore.model.sound import Samples, Sound

PARTS = ("voiced", "noise")

_RUN_IN, _RUN_IN_PERIODS = 0.025, 1.5
"""A draft starts early by these seconds, or by these periods if they are longer."""


def render(
    sketch: Sketch, *, seed: int | None = None, rate: int | None = None, part: str | None = None
) -> Sound:
    """Return the sketch's sound, at the level drawn. The same sketch always gives the same sound.

    `seed` stands in for the sketch's own. `rate` in Hz resamples the result, since synthesis always runs at
    the sketch's rate. `part` keeps only the "voiced" or the "noise" component.
    """
    rate = sketch.rate if rate is None else validate_rate(rate)
    if seed is not None:
        sketch = replace(sketch, seed=seed)
    return resample(render_in_steps(sketch, part), rate)


def render_in_steps(sketch: Sketch, part: str | None, between: Callable[[], None] = lambda: None) -> Sound:
    """Render at the sketch's rate, and call `between` after each chunk. It may raise to abandon the sound."""
    if part is not None and part not in PARTS:
        raise SynthError(f"the part must be {' or '.join(PARTS)}, not {quoted(part)}")
    return Sound(_samples(sketch, part, range(sketch.sample_count), between), sketch.rate)


def draft_samples(sketch: Sketch, part: str | None, wanted: range, between: Callable[[], None]) -> Samples:
    """Return some samples of the sound, at about the cost of these alone. They are for pictures only.

    The pitch periods lie where they do in the whole sound. But filters have only a short time to settle, and
    a noise whose phases add up from the start is another token of the same noise.
    """
    periods = _RUN_IN_PERIODS / sketch.tracks["F0"].at(wanted.start / sketch.rate)
    lead = min(wanted.start, round(max(_RUN_IN, periods) * sketch.rate))
    stop = min(wanted.stop + round(_RUN_IN * sketch.rate) * sketch.plays_recording, sketch.sample_count)
    return _samples(sketch, part, range(wanted.start - lead, stop), between)[lead:][: len(wanted)]


def _samples(sketch: Sketch, part: str | None, wanted: range, between: Callable[[], None]) -> Samples:
    if sketch.plays_recording:
        return changed_recording(sketch, part, wanted, between)
    samples = np.empty(len(wanted), dtype=np.float32)
    done = 0
    for block in synthesise(sketch, voiced=part != "noise", noise=part != "voiced", wanted=wanted):
        np.add(block, 0, out=samples[done : done + len(block)])  # Adding 0 turns -0.0 into 0.0.
        done += len(block)
        between()
    return samples


def synthesise(
    sketch: Sketch, *, voiced: bool, noise: bool, wanted: range | None = None
) -> Iterator[Samples]:
    """Yield the samples of y(t) = yv(t) + yn(t), one chunk at a time: the `wanted` ones, or else all."""
    whole = range(sketch.sample_count)
    wanted = whole if wanted is None else wanted
    span = None if wanted == whole else (wanted.start / sketch.rate, wanted.stop / sketch.rate + _RUN_IN)
    sketch = with_drawn_amplitudes(sketch, span=span)
    voice, timing = voice_module(sketch.voice), timing_of(sketch, span)
    components: list[Component | None] = [
        voice.component(sketch) if voiced and sketch.tracks["Av"].highest > 0 else None,
        voice.breath(sketch) if noise and VOICES[sketch.voice].noise_tracks else None,
        noise_module(sketch.noise).component(sketch) if noise else None,
    ]
    glottis = Glottis(voice.PULSE, required_tracks(sketch.voice, sketch.noise), timing)
    sounding = [component for component in components if component] or [_silence]
    size = CHUNK_SIZE if has_resonators(sketch.voice, sketch.noise) else OSCILLATOR_CHUNK_SIZE
    for blocks in chunks(timing, sketch.rate, wanted, size):
        chunk = Chunk(sketch, blocks, glottis)
        signal = sounding[0](chunk)
        for component in sounding[1:]:
            signal += component(chunk)
        yield signal[blocks.is_sample]


def _silence(chunk: Chunk) -> Samples:
    return np.zeros(chunk.blocks.is_sample.shape, dtype=np.float32)
