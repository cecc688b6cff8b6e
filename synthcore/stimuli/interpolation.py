"""Interpolating the times and tracks of two sketches that have the same tracks. Times are in seconds."""

from dataclasses import replace
from functools import partial

import numpy as np

from synthcore.model import masks, track_rows
from synthcore.model.edits.engine_choice import tracks_in_use
from synthcore.model.edits.time import crop_track, warp
from synthcore.model.errors import SynthError
from synthcore.model.parameters import ALL_FORMANTS, FORMANTS, PARAMETERS, in_group
from synthcore.model.sketch import Sketch
from synthcore.model.thinning import edges_of_silence
from synthcore.model.track import Floats, Indices, Track, join_points
from synthcore.stimuli import correspondence
from synthcore.stimuli.correspondence import Times
from synthcore.stimuli.held_recordings import play_two_recordings
from synthcore.stimuli.morph_method import DURATION, SPECTRUM, MorphMethod
from synthcore.stimuli.scales import interpolate
from synthcore.stimuli.spectrum_morph import spectral_difference, with_spectral_gains
from synthcore.stimuli.track_pairing import Mix, Pairing, pair_by_shape

_VOICING_STEP, _FORMANT_FADE = 0.001, 0.01
"""Between two recordings, the formants move where both have voice, and fade back over this time."""
_FASTEST_PITCH, _SMALLEST_LEAP = 8.0, 0.03
"""A contour changes by up to this many octaves a second. It leaps if it changes by this many octaves more."""
_EDGE_OF_CONTOUR = 0.015
"""A bend this near a break in a recording's F0 is no part of the contour. Nothing moves across a break."""


def interpolated(first: Sketch, last: Sketch, fraction: float, method: MorphMethod) -> Sketch:
    """Return the sketch at a fraction of the way. Past an end, an amplitude stops at 0."""
    retimed, tracks = _unclipped(first, last, fraction, method)
    for name in _below_zero(tracks):
        tracks[name] = Track(tracks[name].times, np.maximum(tracks[name].values, 0))
    step = retimed.with_tracks(**tracks)
    if not (fraction and _moves_spectrum(first, last, method)):
        return step
    moved, tracks = _unclipped(first, last, 1, MorphMethod())
    difference = spectral_difference(
        *(replace(end, markers=()) for end in (moved.with_tracks(**tracks), last))
    )
    return with_spectral_gains(step, difference.part(fraction))


def tracks_clipped_at_zero(first: Sketch, last: Sketch, fraction: float, method: MorphMethod) -> list[str]:
    """Return the tracks that `interpolated` stops at 0, so far beyond an end."""
    return _below_zero(_unclipped(first, last, fraction, replace(method, scale="hz"))[1])


def cross_fades(first: Sketch, last: Sketch, method: MorphMethod) -> list[tuple[str, float, float]]:
    """Return each frequency track and stretch of `first` in which corners fade, and do not move."""
    times, found = correspondence.corresponding_times(first, last), []
    for name in filter(method.moves, ("F0", *ALL_FORMANTS)):
        if name not in tracks_in_use(first):
            continue
        ours, theirs = first.tracks[name], last.tracks[name]
        if method.goes_by_shape(first):
            pairing = _pairing(name, first, last, times)
        else:
            pairing = pair_by_shape(ours, theirs, times).unpaired() if len(ours) != len(theirs) else None
        found += [(name, *span) for span in (pairing.cross_fades() if pairing else ())]
    return found


def _moves_spectrum(first: Sketch, last: Sketch, method: MorphMethod) -> bool:
    return method.moves(SPECTRUM) and play_two_recordings(first, last)


def _below_zero(tracks: dict[str, Track]) -> list[str]:
    negative = (name for name, track in tracks.items() if track.lowest < 0)
    return [
        name for name in negative if PARAMETERS[name].unit in ("", "dB") and PARAMETERS[name].minimum >= 0
    ]


def _unclipped(
    first: Sketch, last: Sketch, fraction: float, method: MorphMethod
) -> tuple[Sketch, dict[str, Track]]:
    """Return the first sketch at the step's times, and the tracks that move, whatever their values."""
    by_shape = method.goes_by_shape(first)
    if by_shape and not fraction:
        return first, {}
    first, last, own, wanted = correspondence.with_room(first, last, at_edges=by_shape)
    target = _step_times(wanted, fraction * method.moves(DURATION))
    first_warped, last_warped = (
        sketch if times == target else warp(sketch, times, target)
        for sketch, times in zip((first, last), own, strict=True)
    )

    def mix_times(ours: Floats, theirs: Floats) -> Floats:
        ours, theirs = (
            np.interp(ours, own[0], wanted[0]),
            np.interp(theirs, own[1], wanted[method.moves(DURATION)]),
        )
        return interpolate(ours, theirs, fraction).clip(0, first_warped.duration)

    tracks, moves_spectrum = {}, _moves_spectrum(first, last, method)
    for name in filter(method.moves, first.tracks):
        ours, theirs, mix = (
            first.tracks[name],
            last.tracks[name],
            partial(method.mixed, name, fraction=fraction),
        )
        if moves_spectrum and name in in_group("level"):
            continue  # The spectral gains carry the level.
        if by_shape and fraction != 1 and (pairing := _pairing(name, first, last, own)):
            tracks[name] = _by_shape(ours, pairing, mix_times, mix)
        elif by_shape or len(ours) != len(theirs):
            tracks[name] = _by_time(first_warped.tracks[name], last_warped.tracks[name], fraction, mix)
        else:
            if not method.moves(DURATION):
                theirs = Track(np.interp(theirs.times, own[1], target), theirs.values)
            tracks[name] = _by_point(ours, theirs, fraction, mix, first_warped.duration)
    if play_two_recordings(first, last):
        weight = _where_both_have_voice(first_warped, last_warped)
        for name in tracks.keys() & FORMANTS:
            tracks[name] = _weighted(first_warped.tracks[name], tracks[name], weight)
    return first_warped, tracks


def _step_times(ends: Times, fraction: float) -> list[float]:
    """Return a step's times. A silence that one end lacks stays away beyond that end."""
    if ends[0] == ends[1]:
        return list(ends[0])
    times = interpolate(*ends, fraction)
    may_vanish = (np.diff(ends) == 0).any(axis=0)
    if (np.diff(times)[~may_vanish] <= 0).any():
        raise SynthError("so far beyond the ends, a segment would have no length left")
    if (np.diff(times) < 0).any():
        times = np.append(0, np.diff(times).clip(0).cumsum())
    return list(times.tolist())


def _pairing(name: str, first: Sketch, last: Sketch, times: Times) -> Pairing | None:
    """Return how a track's corners are paired, or None if its values are mixed at corresponding times.

    The formants and levels of a recording belong to the sound at their moment, which the alignment moves.
    """
    ours, theirs = first.tracks[name], last.tracks[name]
    sounds = [sketch.recording and sketch.recording.sound for sketch in (first, last)]
    if name != "F0" or not (first.recording or last.recording):
        return None if first.plays_recording or sounds[0] != sounds[1] else pair_by_shape(ours, theirs, times)
    breaks = np.union1d(_breaks_in_pitch(first), np.interp(_breaks_in_pitch(last), times[1], times[0]))
    fixed = np.union1d(times[0], breaks)

    def stretches(at: Floats) -> Indices:
        before, after = (breaks.searchsorted(at + side * _EDGE_OF_CONTOUR) for side in (-1, 1))
        return np.where((before == after) & (first.tracks["Av"].at(at) > 0), before, -1)

    return pair_by_shape(ours, theirs, (fixed.tolist(), np.interp(fixed, *times).tolist()), stretches)


def _breaks_in_pitch(sketch: Sketch) -> Floats:
    """Return where the voice starts or stops, or F0 leaps, as it does to join a stretch that was drawn in."""
    voicing, pitch = sketch.tracks["Av"], sketch.tracks["F0"]
    octaves = np.abs(np.diff(np.log2(pitch.values.clip(1))))
    leaps = np.flatnonzero(octaves > _FASTEST_PITCH * np.diff(pitch.times) + _SMALLEST_LEAP)
    return np.concatenate(
        [voicing.times[edges_of_silence(voicing.values)], pitch.times[leaps], pitch.times[leaps + 1]]
    )


def _by_shape(first: Track, pairing: Pairing, mix_times: Mix, mix: Mix) -> Track:
    """Interpolate paired tracks. The result has the first one's points, for another dimension to vary."""
    track, moved = pairing.interpolated(mix_times, mix)
    needless = moved.at(np.setdiff1d(first.times, moved.times))
    times = track_rows.row_times(track, ends=tuple(needless))
    values = track_rows.column(track, times)
    keep = np.ones(len(times), dtype=bool)
    keep[0] = first.times[0] == 0 or values[0] != values[1]
    keep[-1] = first.times[-1] == pairing.first.times[-1] or values[-1] != values[-2] or keep.sum() == 1
    return Track(times[keep], values[keep])


def _by_point(first: Track, last: Track, fraction: float, mix: Mix, duration: float) -> Track:
    """Interpolate two tracks with equally many points, moving each point in both time and value."""
    if fraction in (0, 1):
        return last if fraction else first
    if first == last and first.times[-1] <= duration:
        return first
    times = np.maximum.accumulate(interpolate(first.times, last.times, fraction)).clip(0, duration)
    return join_points((times, mix(first.values, last.values)))


def _by_time(first: Track, last: Track, fraction: float, mix: Mix) -> Track:
    """Interpolate the values of two aligned tracks at the times of all their points."""
    if fraction in (0, 1):
        return last if fraction else first
    times = track_rows.row_times(first, last)
    return join_points((times, mix(track_rows.column(first, times), track_rows.column(last, times))))


def _where_both_have_voice(first: Sketch, last: Sketch) -> Track:
    """Return a track that is 1 there, and falls to 0 outside. Measured formants mean little in noise."""
    times = np.arange(0, first.duration, _VOICING_STEP, dtype=np.float64)
    is_voiced = (first.tracks["Av"].at(times) > 0) & (last.tracks["Av"].at(times) > 0)
    spans = np.array(masks.runs(is_voiced), dtype=np.float64).reshape(-1, 2) * _VOICING_STEP
    gaps = np.diff(np.concatenate([[-np.inf], spans.ravel(), [np.inf]]))[::2]
    fades = np.minimum(gaps / 2, _FORMANT_FADE)
    corners = np.column_stack([spans[:, 0] - fades[:-1], spans, spans[:, 1] + fades[1:]])
    if not len(spans):
        return Track([0], [0])
    return crop_track(join_points((corners.ravel(), np.tile([0, 1, 1, 0], len(spans)))), 0, first.duration)


def _weighted(own: Track, moved: Track, weight: Track) -> Track:
    times = track_rows.row_times(own, moved, weight)
    ours, theirs, weights = (track_rows.column(track, times) for track in (own, moved, weight))
    return join_points((times, ours + weights * (theirs - ours)))
