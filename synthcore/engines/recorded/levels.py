"""Changing the levels of a recording's voice and noise, by the ratio of the drawn to the measured level."""

import numpy as np

from synthcore.engines.recorded.frames import Frames
from synthcore.model.edits.measurement import differs, held_link, measured_tracks
from synthcore.model.held_recording import VOICE_POWER
from synthcore.model.masks import runs
from synthcore.model.sketch import Sketch
from synthcore.model.sound import Samples
from synthcore.model.time_map import TOLERANCE
from synthcore.model.track import Floats, Mask

MAX_GAIN = 20.0
"""More than these 26 dB would only bring up the background."""

_GAIN_STEP = 0.001
_EDGE_STEPS, _EDGE_FRACTION = 5, 0.5
"""A measured level below this fraction of the highest within so many steps is switching on or off. A ratio
to it would be huge, so the gain beside it is used."""
_CROSSOVER_HZ = 500.0
"""Where voice and noise sound together, the band of the one fades into that of the other over this width."""
_CHUNK_STEPS = 2000


def change_levels(sketch: Sketch, samples: Samples, frames: Frames, part: str | None) -> Samples:
    """Return the samples at the drawn levels. `part` keeps only the "voiced" or the "noise" component."""
    origin = frames.first / frames.rate
    duration = min(sketch.duration - origin, (frames.sample_count + 1) / frames.rate)
    times = np.arange(np.ceil(duration / _GAIN_STEP) + 1) * _GAIN_STEP + origin
    voice, noise = _gains(sketch, times, part)
    changed = (voice != 1) | (noise != 1)
    if not changed.any():
        return samples
    near = np.convolve(voice != noise, np.ones(2 * _EDGE_STEPS + 1))[_EDGE_STEPS:-_EDGE_STEPS]
    hiss = _noise_part(sketch, samples, frames, np.interp(frames.times, times, near) > 0)
    result = samples.copy()
    for start, stop in runs(changed):
        for first in range(start - 1, stop, _CHUNK_STEPS):
            ends = np.array([first, min(first + _CHUNK_STEPS, stop)]) * _GAIN_STEP * frames.rate
            here = slice(*ends.round().clip(0, len(samples)).astype(int))
            at = np.arange(here.start, here.stop) / frames.rate + origin
            gain, extra = np.interp(at, times, voice), np.interp(at, times, noise - voice)
            result[here] = gain * samples[here] + extra * hiss[here]
    return result


def _gains(sketch: Sketch, times: Floats, part: str | None) -> tuple[Floats, Floats]:
    """Return the factors on the voice and on the noise. Where only one of them sounds, both are the same."""
    measured = {name: measured_tracks(sketch)[name].at(times) for name in ("Av", "An")}
    drawn = {name: sketch.tracks[name].at(times) for name in measured}
    voice, noise = (_ratio(drawn[name], measured[name]) for name in measured)
    has_voice, has_noise = (level > 0 for level in measured.values())
    # A pause has no level to change, so it stays, unless it is silence that was inserted.
    is_inserted = np.diff(held_link(sketch)[0].time_map.recording_times(times), append=np.inf) < TOLERANCE
    noise = np.where(has_noise, noise, ~(is_inserted & (drawn["Av"] + drawn["An"] == 0)))
    voice, noise = voice * (part != "noise"), noise * (part != "voiced")
    return np.where(has_voice, voice, noise), np.where(has_voice & ~has_noise, voice, noise)


def _ratio(drawn: Floats, measured: Floats) -> Floats:
    edited = differs(drawn, measured)
    if not edited.any() or not measured.any():
        return np.ones(len(drawn))
    around = np.lib.stride_tricks.sliding_window_view(np.pad(measured, _EDGE_STEPS), 2 * _EDGE_STEPS + 1)
    steady = np.flatnonzero(measured > _EDGE_FRACTION * around.max(axis=1))
    ratios = np.where(edited[steady], drawn[steady] / measured[steady], 1).clip(max=MAX_GAIN)
    nearest = np.rint(np.interp(np.arange(len(drawn)), steady, np.arange(len(steady)))).astype(int)
    return np.asarray(np.where(edited, ratios[nearest] * (drawn > 0), 1))


def _noise_part(sketch: Sketch, samples: Samples, frames: Frames, wanted: Mask) -> Samples:
    """Return the noise in the wanted frames: the top of the spectrum, with the noise's share of the power."""
    voice, noise = (measured_tracks(sketch)[name].at(frames.times) ** 2 for name in ("Av", "An"))
    shares = np.where(voice > 0, noise / (noise + VOICE_POWER * voice + 1e-30), 1)
    hiss = np.zeros(len(samples), dtype=np.float32)
    for batch in frames.batches(np.flatnonzero(wanted & (shares > 0))):
        above = frames.powers(samples, batch)[:, ::-1].cumsum(axis=1)[:, ::-1]
        edges = frames.hz[(above >= shares[batch, None] * above[:, :1]).sum(axis=1) - 1]
        edges[shares[batch] == 1] = -np.inf
        high_pass = (0.5 + (frames.hz - edges[:, None]) / _CROSSOVER_HZ).clip(0, 1)
        frames.add_filtered(hiss, samples, batch, high_pass.astype(np.float32), lead_hops=2)
    return hiss
