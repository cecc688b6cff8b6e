"""Which part of the sketch the vowel plane shows, and which a click in it sets."""

from dataclasses import dataclass

from editor.formatting import format_ms
from editor.state.workspace import Workspace
from synthcore.model.edits.points import time_span
from synthcore.model.edits.shapes import RAMP_TIME
from synthcore.model.track import Span
from synthcore.model.vowel_stretches import VowelStretches

_MOST_VOWELS_SET_AT_ONCE = 2
"""A diphthong, or a vowel beside a loud consonant, may count as two."""


@dataclass(frozen=True)
class VowelScope:
    """`shown` is the stretch whose path is drawn, and `time` the moment of the dot, both in seconds."""

    caption: str
    shown: Span | None
    time: float
    span: Span | None = None
    """The stretch that a click sets, or None for the whole sketch."""
    is_of_points: bool = False
    keeps_movement: bool = False
    """Whether the stretch is scaled, and not made flat."""
    refusal: str = ""
    """Why a click sets nothing."""


def vowel_scope(workspace: Workspace, vowels: VowelStretches) -> VowelScope:
    """Return the selected F1 and F2 points, else the selected time, else a syllable or a phrase's vowel."""
    timeline, selected = workspace.timeline, workspace.document.selected_points
    selection, is_real = timeline.selection, workspace.sketch.plays_recording
    points = {name: at for name, at in selected.items() if name in ("F1", "F2")}
    is_of_points = bool(points) and not (is_real and selection)
    span = time_span(workspace.shown, points) if is_of_points else selection
    time = sum(span) / 2 if span else workspace.focus_time
    shown: Span | None
    if not vowels.is_phrase:
        shown = selection or (timeline.start, timeline.end)
    elif not span:
        span = shown = vowels.at(time) if selected or timeline.cursor is not None else None
        if not span:
            refusal = "first click a vowel in the lanes, or select the time to change"
            return VowelScope("click a vowel in the lanes", None, time, refusal=refusal)
        time = sum(span) / 2
    elif (count := vowels.count_between(*span)) > _MOST_VOWELS_SET_AT_ONCE:
        refusal = f"the selection holds {count} vowels; click or select the one to change"
        return VowelScope(f"{count} vowels are selected", span, time, refusal=refusal)
    else:
        shown = span if span[0] < span[1] else selection or vowels.at(time)
    keeps_movement = is_real or (vowels.is_phrase and workspace.sketch.recording is not None)
    if keeps_movement and shown and shown == span and shown[1] - shown[0] > 4 * RAMP_TIME:
        shown = shown[0] + RAMP_TIME, shown[1] - RAMP_TIME  # The ramps of an edit are no part of the vowel.
    return VowelScope(f"sets {_in_words(span)}", shown, time, span, is_of_points, keeps_movement)


def _in_words(span: Span | None) -> str:
    if span is None:
        return "the whole sketch"
    return format_ms(span[0]) if span[0] == span[1] else f"{span[0] * 1000:.0f} to {span[1] * 1000:.0f} ms"
