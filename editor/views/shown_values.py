"""The values that a lane's range must hold. Those in silence and stray measurements are not among them."""

from collections.abc import Mapping, Sequence
from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from editor.state.workspace import Workspace
from synthcore.model.parameters import PARAMETERS
from synthcore.model.reference import Contour
from synthcore.model.track import Floats, Track
from synthcore.stimuli.silent_stretches import is_within

_CAPTION_HEADROOM = 1.12
"""Keeps the pale lines of natural amplitudes below their caption."""
_PITCH_HEADROOM = 1.5
"""The range of a real voice's F0 reaches this far above its median, so that there is room to draw."""
_USUAL_PITCH = 0.75, 1.5
"""A speaker's usual F0 lies between these multiples of its first and third quartile."""
_MAX_JUMP_OCTAVES = 0.25
"""Neighbouring measurements of F0 that differ by more do not belong to one movement."""
_CLICK_SECONDS = 0.05
"""A peak of intensity that is shorter is a click."""


def values_to_show(workspace: Workspace, names: Sequence[str], resulting: Mapping[str, Track]) -> list[float]:
    """Return the lowest and highest values of these tracks, and of all that is painted with them."""
    values: list[float] = []
    fan, ghosts = workspace.steps.fan, workspace.ghosts if names else {}
    for name in names:
        track, silent = workspace.shown.tracks[name], workspace.silences.of(name)
        values += _sounding_extremes(track, silent)
        if (selected := workspace.document.selected_points.get(name)) is not None:
            values += _extremes(track.values[selected])
        for _, step in fan.lines.get(name, ()) if fan else ():
            values += [step.lowest, step.highest]  # A step may sound where this endpoint does not.
        if name in resulting:
            values.append(_CAPTION_HEADROOM * resulting[name].highest)
        if name in ghosts:
            values += _sounding_extremes(ghosts[name], silent)
        if name == "F0" and ghosts and name not in workspace.steps.varied:
            values.append(_PITCH_HEADROOM * float(np.median(ghosts[name].values)))
        if PARAMETERS[name].group != "formant" and (dots := workspace.dots.get(name)) and len(dots.values):
            values += _extremes_of_dots(dots, is_pitch=name == "F0")
    return values


def _extremes(values: Floats) -> list[float]:
    return [float(values.min()), float(values.max())] if len(values) else []


def _sounding_extremes(track: Track, silent: Floats) -> list[float]:
    """Return the extremes of a track where it sounds, or of all of it if it never does."""
    edges = silent[np.isfinite(silent)]
    sounding = np.append(track.values[~is_within(silent, track.times)], track.at(edges))
    return _extremes(sounding if len(sounding) else track.values)


@lru_cache(maxsize=6)
def _extremes_of_dots(dots: Contour, *, is_pitch: bool) -> list[float]:
    return _extremes(_without_octave_errors(dots) if is_pitch else _without_clicks(dots))


def _without_octave_errors(dots: Contour) -> Floats:
    """Return the F0 values of each unbroken movement that reaches into the speaker's usual range."""
    low, high = np.percentile(dots.values, [25, 75]) * _USUAL_PITCH
    breaks = (np.abs(np.diff(np.log2(dots.values))) > _MAX_JUMP_OCTAVES) | (
        np.diff(dots.times) > 2.5 * dots.step
    )
    movements = np.append(0, breaks.cumsum())
    return dots.values[np.isin(movements, movements[(dots.values >= low) & (dots.values <= high)])]


def _without_clicks(dots: Contour) -> Floats:
    """Return the levels that are at most half as high again as the highest lasting one."""
    reach = min(round(_CLICK_SECONDS / max(dots.step, 0.005)), (len(dots.values) - 1) // 2)
    lasting = np.median(sliding_window_view(dots.values, 2 * reach + 1)[:: 1 + reach // 2], axis=1).max()
    return np.asarray(dots.values[dots.values <= 1.5 * lasting])
