"""Commands that edit time, or the sketch as a whole."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from editor.commands.context import Context
from editor.dialogs.fields import FieldSpec
from editor.dialogs.track_fields import HOW_TO_TYPE, level_caution, track_fields, with_typed_tracks
from editor.formatting import format_ms
from synthcore.model.edits import time, transforms
from synthcore.model.edits.measurement import held_link
from synthcore.model.edits.sample_rate import change_rate
from synthcore.model.errors import SynthError
from synthcore.model.limits import COMMON_RATES
from synthcore.model.sketch import Sketch

_TIMINGS = {"exact": "Exact: onsets where they are drawn", "paper": "Paper: period by period"}


def _require_selection(context: Context) -> tuple[float, float]:
    if not (selection := context.workspace.timeline.selection):
        raise SynthError("select a stretch of time first: drag across the waveform")
    return selection


def _require_cursor(context: Context) -> float:
    if (cursor := context.workspace.timeline.cursor) is None:
        raise SynthError("click in a lane first, to set the cursor")
    return cursor


def _describe_duration(sketch: Sketch) -> str:
    return f"The sketch will last {format_ms(sketch.duration)}."


def change_duration(context: Context) -> None:
    sketch = context.sketch

    def edit(ms: float, stretch: bool) -> Sketch:
        return (
            time.stretch(sketch, 0, sketch.duration, ms / 1000)
            if stretch
            else time.change_duration(sketch, ms / 1000)
        )

    entries = {
        "ms": FieldSpec("Duration (ms)", sketch.duration * 1000, measure="ms"),
        "stretch": FieldSpec(
            "Points", True, {True: "Stretch with the sound", False: "Stay: cut or extend the end"}
        ),
    }
    context.edit_with_form("Change Duration", entries, edit)


def stretch_selection(context: Context) -> None:
    sketch, (start, end) = context.sketch, _require_selection(context)
    entries = {"ms": FieldSpec("New length (ms)", (end - start) * 1000, measure="ms")}
    form = context.edit_with_form(
        "Stretch Selection",
        entries,
        lambda ms: time.stretch(sketch, start, end, ms / 1000),
        remark=_describe_duration,
    )
    timeline = context.workspace.timeline
    form.finished.connect(lambda: timeline.select(start, end + context.sketch.duration - sketch.duration))


def insert_time(context: Context) -> None:
    sketch, timeline = context.sketch, context.workspace.timeline
    start, end = timeline.selection or (timeline.cursor or 0.0, (timeline.cursor or 0.0) + 0.05)
    entries = {
        "ms": FieldSpec("Length (ms)", (end - start) * 1000, measure="ms"),
        "at": FieldSpec("At (ms)", start * 1000, measure="ms"),
        # A held moment of a real voice sounds mechanical.
        "silent": FieldSpec(
            "Fill with", sketch.plays_recording, {False: "The sound at that moment", True: "Silence"}
        ),
    }
    inserted = [start, start]

    def edit(ms: float, at: float, silent: bool) -> Sketch:
        inserted[:] = at / 1000, (at + ms) / 1000
        return time.insert(sketch, at / 1000, ms / 1000, silent=silent)

    form = context.edit_with_form("Insert Time", entries, edit, remark=_describe_duration)
    form.accepted.connect(lambda: timeline.select(*inserted))


def delete_selection(context: Context) -> None:
    start, end = _require_selection(context)
    edited = time.delete(context.sketch, start, end)
    context.workspace.timeline.set_cursor(start)
    context.workspace.edit("Delete Time", edited, {})


def crop_to_selection(context: Context) -> None:
    edited = time.crop(context.sketch, *_require_selection(context))
    context.workspace.timeline.set_cursor(None)
    context.workspace.edit("Crop", edited, {})


def add_marker(context: Context) -> None:
    context.stack.markers.ask_name(_require_cursor(context))


def shift_f0(context: Context) -> None:
    sketch, keep_locked = context.shown, context.workspace.without_locked_changes
    context.edit_with_form(
        "Shift F0",
        {"semitones": FieldSpec("Semitones", 0.0)},
        lambda semitones: keep_locked(transforms.shift_f0(sketch, semitones)),
        remark=lambda new: (
            f"F0 will lie from {new.tracks['F0'].lowest:.1f} to {new.tracks['F0'].highest:.1f} Hz."
        ),
    )


def scale_formants(context: Context) -> None:
    sketch, keep_locked = context.shown, context.workspace.without_locked_changes
    context.edit_with_form(
        "Scale Formants",
        {"factor": FieldSpec("Multiply by", 1.0)},
        lambda factor: keep_locked(transforms.scale_formants(sketch, factor)),
        "A shorter vocal tract has higher formants: about 1.17 turns a man's into a woman's.",
    )


def transform(context: Context, label: str, edit: Callable[[Sketch], Sketch]) -> None:
    """Apply an edit that needs no values as an undo step, and leave the locked tracks alone."""
    if context.sketch.plays_recording:
        raise SynthError(f"a {label.lower()} is made by synthesis; switch to a synthetic voice first")
    edited = context.wait_for(f"Making the {label.lower()}", partial(edit, context.sketch))
    context.workspace.edit(label, context.workspace.without_locked_changes(edited))


def edit_settings(context: Context) -> None:
    """Ask for the sketch's sample rate, timing and noise seed."""
    sketch, keep_locked = context.sketch, context.workspace.without_locked_changes
    entries = {
        "rate": FieldSpec(
            "Sample rate", sketch.rate, {rate: f"{rate} Hz" for rate in sorted({*COMMON_RATES, sketch.rate})}
        ),
        "timing": FieldSpec("Timing", sketch.timing, _TIMINGS),
        "seed": FieldSpec("Noise seed", sketch.seed),
    }
    about = (
        "With another rate, Pn is converted so that the noise keeps its width. "
        "Each seed is another token of the noise."
    )
    if sketch.plays_recording:
        del entries["timing"]
        about = (
            f"The recording has {held_link(sketch)[1].sound.rate} Hz, and is resampled to any other rate. "
            "The seed matters only where noise is stretched."
        )

    def edit(rate: int, seed: int, timing: str = sketch.timing) -> Sketch:
        return keep_locked(replace(change_rate(sketch, rate), timing=timing, seed=seed))

    context.edit_with_form("Sketch Settings", entries, edit, about)


def type_values(context: Context) -> None:
    """Ask for whole tracks as text. Only the fields that the user changes are applied."""
    sketch, controls = context.shown, context.workspace.controls
    entries = track_fields(sketch, (name for name in controls.names if not controls.has_flag(name, "locked")))
    if not entries:
        raise SynthError("all tracks are locked")

    def show_new_contours() -> None:
        for name, track in context.shown.tracks.items():
            if track != sketch.tracks[name] and track.lowest != track.highest:
                context.stack.show_track(name)

    edit = partial(with_typed_tracks, sketch)
    form = context.edit_with_form("Type Values", entries, edit, HOW_TO_TYPE, level_caution)
    form.accepted.connect(show_new_contours)
