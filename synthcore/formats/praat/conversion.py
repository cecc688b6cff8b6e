"""From Praat's objects to a sketch, with notes on what did not carry over."""

from collections.abc import Sequence

import numpy as np

from synthcore.formats.praat import klatt
from synthcore.model.edits import tracing
from synthcore.model.limits import checked_duration
from synthcore.model.parameters import FORMANTS, PARAMETERS
from synthcore.model.reference import INTENSITY, Contour, PraatObject
from synthcore.model.sketch import Sketch
from synthcore.model.thinning import needed_points
from synthcore.model.track import Track, joined

MEASURES = ("F0", *FORMANTS, INTENSITY)
"""The contours that stand for tracks."""

_FRAMED_PITCH = ("Pitch", "pitch listing", "formant listing")
"""These say where there is no voice. A PitchTier does not."""
_FADE = 0.005


def holds_tracks(found: PraatObject) -> bool:
    return any(len(found.contours[name].defined.times) for name in MEASURES if name in found.contours)


def to_sketch(objects: Sequence[PraatObject]) -> tuple[Sketch, tuple[str, ...]]:
    """The first object with tracks sets the time. Others join it if they are of the same sound."""
    first, *others = sorted(objects, key=lambda found: (not holds_tracks(found), found.kind != "KlattGrid"))
    duration = checked_duration(first.end - first.start)
    notes = [f"times now start at 0, where the file's start at {first.start:g} s"] if first.start else []
    used = [first.shifted(-first.start)]
    for other in others:
        taken = {name for found in used for name in found.contours}
        same_sound = abs(other.start - first.start) + abs(other.end - first.end) < 0.02 * duration
        adds = (
            holds_tracks(other) and not taken & set(other.contours) and first.kind != "KlattGrid"
        ) or other.tiers
        if same_sound and adds:
            used.append(other.shifted(-first.start))
        else:
            why = "it adds no track" if same_sound else f"its times are not those of the {first.kind}"
            notes.append(f"the {other.kind} {other.name!r} was left out: {why}")
    contours = {name: contour for found in used for name, contour in found.contours.items()}
    tracks = {
        name: _track(name, contours[name], duration, notes) for name in MEASURES[:-1] if name in contours
    }
    sketch = Sketch(duration, {name: track for name, track in tracks.items() if track})
    if first.kind == "KlattGrid":
        sketch = klatt.with_amplitudes(sketch, contours)
        notes += klatt.left_out(contours)
    else:
        knows_voicing = any(found.kind in _FRAMED_PITCH and "F0" in found.contours for found in used)
        sketch = _with_levels(sketch, contours, knows_voicing)
        notes += _left_out(used, contours)
    for found in used:
        if found.tiers:
            sketch = tracing.boundaries_as_markers(sketch, found.tiers[0], (0, duration))
            notes += [f"only the first tier, {found.tiers[0].name!r}, became markers"] * (
                len(found.tiers) > 1
            )
    return sketch, tuple(notes)


def _track(name: str, contour: Contour, duration: float, notes: list[str]) -> Track | None:
    highest = 22_049 if name in FORMANTS else PARAMETERS[name].maximum
    known = contour.defined
    usable = (known.values >= max(PARAMETERS[name].minimum, 1e-9)) & (known.values <= highest)
    if not usable.all():
        notes.append(f"{np.sum(~usable)} values of {name} outside 1 to {highest} Hz were left out")
    return (
        klatt.track_within(Contour(known.times[usable], known.values[usable]), duration)
        if usable.any()
        else None
    )


def _with_levels(sketch: Sketch, contours: dict[str, Contour], knows_voicing: bool) -> Sketch:
    if INTENSITY in contours and len(contours[INTENSITY].defined.times):
        measured = {INTENSITY: contours[INTENSITY].defined} | (
            {"F0": contours["F0"]} if knows_voicing else {}
        )
        levels = tracing.level_contours(sketch, measured)
    elif knows_voicing:
        pitch = contours["F0"]
        levels = {"Av": Contour(pitch.times, np.where(np.isnan(pitch.values), 0, PARAMETERS["Av"].default))}
    else:
        level, fade = PARAMETERS["Av"].default, min(_FADE, sketch.duration / 2)
        return sketch.with_tracks(
            Av=joined(([0, fade, sketch.duration - fade, sketch.duration], [0, level, level, 0]))
        )
    tracks = {}
    for name, contour in levels.items():
        values = np.nan_to_num(contour.values).clip(0, PARAMETERS[name].maximum).round()
        keep = needed_points(contour.times, values, 0)
        tracks[name] = klatt.track_within(Contour(contour.times[keep], values[keep]), sketch.duration)
    return sketch.with_tracks(**tracks)


def _left_out(used: list[PraatObject], contours: dict[str, Contour]) -> list[str]:
    dropped = [name for name in contours if name.startswith("F") and name not in MEASURES]
    if any(found.kind.startswith("Formant") for found in used):
        dropped.append("bandwidths")
    missing = [name for name in MEASURES if name not in contours]
    notes = [f"{', '.join(dropped)} did not carry over"] if dropped else []
    if missing:
        notes.append(f"a neutral vowel stands in for {', '.join(missing)}")
    return notes
