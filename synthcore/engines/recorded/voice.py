"""The sound of a sketch with the recorded voice."""

from bisect import bisect
from collections.abc import Callable

import numpy as np

from synthcore.engines.recorded.formant_filter import move_formants
from synthcore.engines.recorded.frames import FRAME_STEP, Frames
from synthcore.engines.recorded.grain_plan import plan_grains
from synthcore.engines.recorded.levels import change_levels
from synthcore.engines.recorded.overlap_add import Grain, overlap_add
from synthcore.engines.recorded.spectral_filter import apply_spectral_gains
from synthcore.engines.resampling import resample
from synthcore.model.edits.measurement import held_link
from synthcore.model.sketch import Sketch
from synthcore.model.sound import Samples, Sound


def changed_recording(
    sketch: Sketch, part: str | None, wanted: range, between: Callable[[], None]
) -> Samples:
    """Return samples of the held recording with the sketch's edits. It is changed at its own rate.

    `part` and `between` are those of `rendering.render_in_steps`.
    """
    source = held_link(sketch)[1].sound
    hop, ratio = round(FRAME_STEP * source.rate), source.rate / sketch.rate
    end = sketch.duration if wanted.stop == sketch.sample_count else wanted.stop / sketch.rate
    first = int(wanted.start * ratio) // hop * hop
    frames = Frames(source.rate, round(end * source.rate) - first, between, first)
    grains = plan_grains(sketch, (first / source.rate, end), between)
    if len(wanted) < sketch.sample_count:
        grains = _in_excerpt(grains, frames)
    samples = overlap_add(source.samples, grains, frames.sample_count, between)
    samples = move_formants(sketch, samples, frames)
    samples = apply_spectral_gains(sketch, samples, frames)
    samples = change_levels(sketch, samples, frames, part)
    samples = resample(Sound(samples, source.rate), sketch.rate).samples
    samples = samples[wanted.start - round(first / ratio) :][: len(wanted)]
    missing = len(wanted) - len(samples)
    return np.pad(samples, (0, missing)) if missing else samples


def _in_excerpt(grains: list[Grain], frames: Frames) -> list[Grain]:
    """Return the grains that sound in the frames' excerpt, with positions from its start."""
    first, last = (
        bisect(grains, float(position), key=lambda grain: grain.position)
        for position in (frames.first, frames.first + frames.sample_count)
    )
    return [grain._replace(position=grain.position - frames.first) for grain in grains[first - 1 : last + 1]]
