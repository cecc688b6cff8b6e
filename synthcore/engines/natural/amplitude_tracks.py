"""The tracks that result from natural amplitudes, and switching a sketch between drawn and natural ones.

The resulting `aF` is the drawn one times a factor: the natural amplitude over the default one. So a drawn
value is a trim, and 0 still mutes. The noise keeps the drawn values.
"""

from dataclasses import replace
from functools import lru_cache
from itertools import pairwise

import numpy as np

from synthcore.engines.cascade.transfer import STANDARD_RATE, tract_scale
from synthcore.engines.natural.solver import AMPLITUDES, DEFAULT_AMPLITUDES, solve_amplitudes
from synthcore.engines.skirts import has_envelope, has_narrow_skirts, with_skirts_drawn
from synthcore.engines.voices import voice_module
from synthcore.model import track_rows
from synthcore.model.edits.engine_choice import with_optional
from synthcore.model.engines import VOICES
from synthcore.model.parameters import BANDWIDTHS, FORMANTS, NOISE_AMPLITUDES, PARAMETERS
from synthcore.model.sketch import Sketch, default_track
from synthcore.model.thinning import edges_of_silence, needed_points
from synthcore.model.track import Floats, Span, Track, join_points

_STEP = 0.005
"""Where a frequency moves, the factors are worked out at this step in seconds, and at every breakpoint."""
_BATCH, _BATCH_SECONDS = 384, 1.25
"""The most moments that are solved at once. A batch also ends at each multiple of these seconds, so that an
edit leaves the batches of other times as they were.
"""
_INPUTS = ("F0", "Vr", "Vs", *FORMANTS, *BANDWIDTHS)
_EDITING_TOLERANCE = 0.03
"""Tracks that the user will edit keep few points, and may stray by this fraction: a quarter of a dB."""
_SIGNIFICANT_DIGITS = 4


def has_natural_amplitudes(sketch: Sketch) -> bool:
    """Return whether the setting is on and the voice reads it."""
    return sketch.amplitudes == "natural" and "amplitudes" in VOICES[sketch.voice].settings


def has_implied_amplitudes(sketch: Sketch) -> bool:
    """Return whether a setting or a cascade shapes the spectrum, so that the drawn tracks do not give it."""
    return VOICES[sketch.voice].is_cascade or has_natural_amplitudes(sketch) or has_narrow_skirts(sketch)


def resulting_amplitudes(sketch: Sketch, span: Span | None = None) -> dict[str, Track]:
    """Return `aF0` to `aF5` as the voice sounds them. With a `span`, they are right only within it."""
    drawn = {name: sketch.tracks[name] for name in AMPLITUDES}
    if not has_natural_amplitudes(sketch):
        return drawn
    return {name: _product(drawn[name], factor) for name, factor in natural_factors(sketch, span).items()}


def natural_factors(sketch: Sketch, span: Span | None = None) -> dict[str, Track]:
    """Return the factor by which natural amplitudes would multiply each of `aF0` to `aF5`."""
    is_read = VOICES[sketch.voice].tracks.__contains__
    tracks = tuple(
        (name, sketch.tracks[name]) for name in ("F0", "Vr", "Vs", *FORMANTS, *filter(is_read, BANDWIDTHS))
    )
    if span:
        tracks = tuple((name, track.around(*span)) for name, track in tracks)
    factors = _factors(
        tracks, sketch.voice, STANDARD_RATE * tract_scale(sketch), has_narrow_skirts(sketch), span
    )
    return dict(zip(AMPLITUDES, factors, strict=True))


def with_drawn_amplitudes(sketch: Sketch, *, few_points: bool = False, span: Span | None = None) -> Sketch:
    """Turn natural amplitudes off, and keep the sound by writing the resulting values into the `aF` tracks.

    If there is noise, it gets amplitudes of its own. The sinusoid voice also gets the Vr and Vs of its
    skirts. `few_points` thins the tracks for editing. With a `span`, only the sound within it is kept.
    """
    drawn = with_skirts_drawn(sketch)
    if has_natural_amplitudes(sketch):
        tracks = resulting_amplitudes(sketch, span)
        tracks = {name: _thin(track) for name, track in tracks.items()} if few_points else tracks
        drawn = _sparing_the_noise(drawn).with_tracks(**tracks)
    skirts = "automatic" if drawn.skirts == "wide" else drawn.skirts
    is_done = (drawn.amplitudes, drawn.skirts) == ("drawn", skirts)
    return drawn if is_done else replace(drawn, amplitudes="drawn", skirts=skirts)


def with_natural_amplitudes(sketch: Sketch, *, keep_sound: bool) -> Sketch:
    """Turn natural amplitudes on. The `aF` tracks become the trims that keep the sound, or else are reset.

    A reset leaves a formant mute that is 0 throughout. If there is noise, it gets amplitudes of its own.
    """
    natural = replace(sketch, amplitudes="natural")
    if sketch.amplitudes == "natural" or not has_natural_amplitudes(natural):
        return natural
    sounding = [name for name in AMPLITUDES if sketch.tracks[name].highest > 0]
    if keep_sound:
        natural = replace(natural, skirts="narrow" if has_narrow_skirts(sketch) else "wide")
        factors = natural_factors(natural)
        tracks = {name: _thin(_product(sketch.tracks[name], factors[name], -1)) for name in sounding}
    else:
        tracks = {name: default_track(name, sketch.duration) for name in sounding}
    changed = {name: track for name, track in tracks.items() if track != sketch.tracks[name]}
    return _sparing_the_noise(natural).with_tracks(**changed) if changed else natural


def _sparing_the_noise(sketch: Sketch) -> Sketch:
    return with_optional(sketch, NOISE_AMPLITUDES) if sketch.tracks["An"].highest > 0 else sketch


@lru_cache(maxsize=4)  # The window asks once to paint and once to render.
def _factors(
    tracks: tuple[tuple[str, Track], ...], voice: str, cascade_rate: float, is_narrow: bool, span: Span | None
) -> tuple[Track, ...]:
    times = _update_times([track for _, track in tracks])
    if span:
        times = times[max(0, times.searchsorted(span[0]) - 1) : times.searchsorted(span[1], "right") + 1]
    drawn, values = dict(tracks), np.empty((len(_INPUTS), len(times)), dtype=np.float32)
    for name, row in zip(_INPUTS, values, strict=True):
        if name not in drawn or drawn[name].lowest == drawn[name].highest:
            row[:] = drawn[name].highest if name in drawn else PARAMETERS[name].default
        else:
            row[:] = track_rows.column(drawn[name], times)
    cuts = times.searchsorted(np.arange(0, times[-1] + 2 * _BATCH_SECONDS, _BATCH_SECONDS)).tolist()
    batches = [
        _solve_batch(values[:, first : min(first + _BATCH, stop)].tobytes(), voice, cascade_rate, is_narrow)
        for start, stop in pairwise(cuts)
        for first in range(start, stop, _BATCH)
    ]
    return tuple(Track(times, row) for row in np.hstack(batches))


@lru_cache(maxsize=1024)  # This holds the longest sketch, so that an edit solves only the batches it changes.
def _solve_batch(inputs: bytes, voice: str, cascade_rate: float, is_narrow: bool) -> Floats:
    """Return the factors with shape (6, moments). `inputs` holds the rows of `_INPUTS` as float32."""
    rows = np.frombuffer(inputs, np.float32).reshape(len(_INPUTS), -1).astype(np.float64)
    pulse = None if has_envelope(voice) else voice_module(voice).PULSE
    amplitudes = solve_amplitudes(
        dict(zip(_INPUTS, rows, strict=True)), pulse, cascade_rate, is_narrow=is_narrow
    )
    return np.asarray(amplitudes / DEFAULT_AMPLITUDES[:, None])


def _update_times(tracks: list[Track]) -> Floats:
    """Return the tracks' breakpoints, and the multiples of `_STEP` at which any of them is moving."""
    moving = [track for track in tracks if track.lowest != track.highest]
    if not moving:
        return np.zeros(1)
    corners = track_rows.row_times(*moving)
    is_moving = np.any([np.diff(track_rows.column(track, corners)) != 0 for track in moving], axis=0)
    grid = np.arange(np.ceil(corners[0] / _STEP), corners[-1] / _STEP) * _STEP
    after = corners.searchsorted(grid).clip(1, len(corners) - 1)
    is_clear = np.minimum(grid - corners[after - 1], corners[after] - grid) > _STEP / 5
    return np.sort(np.concatenate([corners, grid[is_moving[after - 1] & is_clear]]))


def _product(drawn: Track, factor: Track, exponent: int = 1) -> Track:
    """Return drawn · factor^exponent, within the range of a relative amplitude."""
    if factor.lowest == factor.highest:
        times, values = drawn.times, drawn.values * factor.highest**exponent
    elif drawn.lowest == drawn.highest:
        times, values = factor.times, drawn.highest * factor.values**exponent
    else:
        times = track_rows.row_times(drawn, factor)
        values = track_rows.column(drawn, times) * track_rows.column(factor, times) ** exponent
    return Track(times, np.minimum(values, PARAMETERS["aF1"].maximum))


def _thin(track: Track) -> Track:
    values = track.values
    keep = needed_points(
        track.times, values, _EDITING_TOLERANCE, edges_of_silence(values), scale=values + 1e-6
    )
    return join_points(
        (track.times[keep], [float(f"{value:.{_SIGNIFICANT_DIGITS}g}") for value in values[keep]])
    )
