"""A first guess at each kind of dimension, from what is selected in the editor."""

import numpy as np

from editor.state.workspace import Workspace
from synthcore.generators import stops
from synthcore.generators.speakers import SPEAKERS
from synthcore.model.edits.engine_choice import tracks_in_use
from synthcore.model.errors import SynthError
from synthcore.stimuli import landmarks
from synthcore.stimuli.dimensions import (
    AspirationLevel,
    Dimension,
    OnsetPitch,
    Place,
    PointValue,
    SegmentDuration,
    TrackStretch,
    VoiceOnsetTime,
)
from synthcore.stimuli.dimensions.point_value import suggested_range
from synthcore.stimuli.dimensions.track_stretch import LEVEL
from synthcore.stimuli.dimensions.voice_onset_time import NATURAL_ASPIRATION_DB
from synthcore.stimuli.main_vowel import main_vowel


def point_value(workspace: Workspace) -> Dimension:
    """Suggest a continuum of the selected points, or else of the whole current track if it is flat."""
    points, current = workspace.document.selected_points, workspace.controls.current_track
    if not points and current and (track := workspace.sketch.tracks[current]).lowest == track.highest:
        points = {current: np.arange(len(track))}
    if len(points) != 1:
        raise SynthError("select the points to vary, all of one track, and then choose this again")
    ((name, at),) = points.items()
    first, last = suggested_range(name, float(workspace.sketch.tracks[name].values[at[0]]))
    return PointValue(7, first, last, name, tuple(at.tolist()))


def track_stretch(workspace: Workspace) -> Dimension:
    """Suggest a change of the current track, in the selected time or else throughout.

    Without a current track, or if that varies there already, it is F0 or the level.
    """
    sketch, design = workspace.sketch, workspace.document.design
    start, end = workspace.timeline.selection or (0.0, sketch.duration)
    stretches = (each for each in (design.dimensions if design else ()) if isinstance(each, TrackStretch))
    taken = {each.track for each in stretches if each.start < end and start < each.end}
    current = [name for name in tracks_in_use(sketch) if name == workspace.controls.current_track]
    track = next((name for name in (*current, "F0", LEVEL) if name not in taken), "F1")
    return TrackStretch.suggested(sketch, _step_count(workspace), track, start, end)


def aspiration_level(workspace: Workspace) -> Dimension:
    return AspirationLevel(_step_count(workspace), -6, 0)


def _step_count(workspace: Workspace) -> int:
    design = workspace.document.design
    return 3 if design and design.dimensions else 7


def segment_duration(workspace: Workspace) -> Dimension:
    """Suggest a continuum of the selected time, or else of the main vowel around its own length."""
    steps = _step_count(workspace)
    if selection := workspace.timeline.selection:
        length = selection[1] - selection[0]
        return SegmentDuration(steps, round(length / 2, 4), round(2 * length, 4), *selection)
    start, end = main_vowel(workspace.sketch, workspace.overlay.tiers(workspace.sketch))
    middle = round(end - start, 2)
    change = round(middle / 3, 2)
    return SegmentDuration(steps, round(middle - change, 2), round(middle + change, 2), start, end)


def voice_onset_time(workspace: Workspace) -> Dimension:
    """Suggest a continuum up to an aspirated stop, with a speaker's level of aspiration."""
    return VoiceOnsetTime(9, 0.0, 0.064, aspiration_db=NATURAL_ASPIRATION_DB)


def onset_pitch(workspace: Workspace) -> Dimension:
    sketch = workspace.sketch
    hz = sketch.tracks["F0"].at(landmarks.voice_onset(sketch) + 0.05)
    return OnsetPitch(2, round(hz * 0.85), round(hz * 1.15))


def place(workspace: Workspace) -> Dimension:
    """Suggest a continuum from /b/ to /g/ before the sketch's vowel."""
    sketch = workspace.sketch
    arrived = min(landmarks.likely_burst(sketch) + stops.DEFAULT_TRANSITION, sketch.duration)
    speaker = min(SPEAKERS.values(), key=lambda who: abs(3500 * who.scale - sketch.tracks["F4"].at(arrived)))
    places = stops.default_places([max(hz, 1) for hz in stops.vowel_at(sketch, arrived)], speaker)
    return Place(places["g"] - places["b"] + 1, places["b"], places["g"], speaker=speaker.name)
