"""Commands that switch between the real voice and synthesis, put edits back and correct the measurement."""

from editor.commands import endpoint_commands, endpoint_voices, recording_commands
from editor.commands.context import Context
from editor.formatting import format_ms
from editor.workers.matcher import REAL_VOICE_LABEL, SYNTHESIS_LABEL
from synthcore.model.edits.engine_choice import with_engines
from synthcore.model.edits.measurement import restore
from synthcore.model.engines import DEFAULT_ENGINES, RECORDED_VOICE
from synthcore.model.errors import SynthError
from synthcore.model.track import Indices, Track


def has_real_voice(context: Context) -> bool:
    return context.sketch.plays_recording


def has_synthetic_voice(context: Context) -> bool:
    return not context.sketch.plays_recording


def choose_real_voice(context: Context) -> None:
    """Make Match keep the real voice, and give that to a sketch that has a recording."""
    workspace, sketch = context.workspace, context.sketch
    workspace.preferences.change(real_voice=True)
    if endpoint_commands.has_morph(context):
        endpoint_voices.give_all_the_real_voice(context)
        return
    if sketch.plays_recording:
        return
    if not (sketch.recording and sketch.recording.sound) and not workspace.holds_recording:
        workspace.message_posted.emit("Match will keep the real voice. Click it to choose a recording")
    elif workspace.holds_recording:
        workspace.edit(REAL_VOICE_LABEL, with_engines(sketch, RECORDED_VOICE))
        workspace.message_posted.emit("This is the real voice, with the same edits")
    else:
        recording = recording_commands.require_recording(context)[1]
        if workspace.is_placeholder:
            context.matcher.start(recording, workspace.working_span, real_voice=True)
        else:
            context.matcher.switch_to_real_voice(recording)


def choose_synthesis(context: Context, voice: str | None = None) -> None:
    """Make Match copy by synthesis, and give a real voice this synthetic one, or the one that it last had."""
    workspace, fitted = context.workspace, context.workspace.document.match_history.fitted_voice
    workspace.preferences.change(real_voice=False)
    if endpoint_commands.has_morph(context):
        endpoint_voices.give_all_a_synthetic_voice(context, voice)
        return
    if not context.sketch.plays_recording:
        if not workspace.document.match_history.is_a_copy:
            workspace.message_posted.emit("Match will copy the recording by synthesis")
        return
    workspace.document.set_correcting(False)
    if fitted:
        workspace.edit(SYNTHESIS_LABEL, with_engines(context.sketch, voice or fitted))
        workspace.message_posted.emit("This is a synthetic copy, with the same edits")
    else:
        context.matcher.switch_to_synthesis(voice or DEFAULT_ENGINES["voice"])


def toggle_correcting(context: Context) -> None:
    document = context.workspace.document
    document.set_correcting(not document.is_correcting)


def put_back(context: Context, *, all_tracks: bool) -> None:
    """Give tracks their measured values: in the selected time, else at the selected points, else throughout.

    The tracks are all of them, or else those of the selected points, or else the current one.
    """
    workspace, sketch = context.workspace, context.sketch
    points, current = workspace.document.selected_points, workspace.controls.current_track
    names = list(workspace.controls.names if all_tracks else points or filter(None, [current]))
    if not names:
        raise SynthError("pick the track to put back: click its line or name. Shift+R puts all of them back")
    span = workspace.working_span
    if points and not workspace.timeline.selection:
        reaches = [_reach(sketch.tracks[name], at, sketch.duration) for name, at in points.items()]
        span = min(start for start, _ in reaches), max(end for _, end in reaches)
    if not (edited := [name for name in names if workspace.is_edited(name, *span)]):
        raise SynthError(f"{'every track' if all_tracks else ', '.join(names)} is as it was measured there")
    restored = workspace.without_locked_changes(restore(sketch, edited, *span))
    workspace.edit("Put Back", restored, {})
    changed = [name for name in edited if restored.tracks[name] != sketch.tracks[name]]
    locked = ", ".join(name for name in edited if workspace.controls.has_flag(name, "locked"))
    workspace.message_posted.emit(
        f"Put back {', '.join(changed)} from {format_ms(span[0])} to {format_ms(span[1])}"
        + f". Locked, and so left alone: {locked}" * bool(locked)
    )


def _reach(track: Track, points: Indices, duration: float) -> tuple[float, float]:
    """Return the stretch that some points shape, which runs to their neighbours."""
    before, after = points[0] - 1, points[-1] + 1
    return (
        float(track.times[before]) if before >= 0 else 0.0,
        float(track.times[after]) if after < len(track) else duration,
    )
