"""The command that switches between natural and drawn amplitudes."""

from dataclasses import replace

from editor.commands.context import Context
from editor.dialogs import prompts
from editor.dialogs.prompts import CANCEL, Role
from synthcore.engines.natural.amplitude_tracks import (
    has_natural_amplitudes,
    with_drawn_amplitudes,
    with_natural_amplitudes,
)
from synthcore.engines.skirts import with_skirts_drawn
from synthcore.model.edits.engine_choice import is_at_default
from synthcore.model.engines import VOICES
from synthcore.model.parameters import in_group
from synthcore.model.sketch import Sketch, default_track

_DOING = "Working out the amplitudes"


def reads_amplitudes(context: Context) -> bool:
    """Return whether the voice has a choice between drawn and natural amplitudes."""
    return "amplitudes" in VOICES[context.sketch.voice].settings


def toggle_natural_amplitudes(context: Context) -> None:
    """Turn natural amplitudes off and keep the sound, or turn them on."""
    sketch = context.sketch
    if has_natural_amplitudes(sketch):
        drawn = context.wait_for(_DOING, lambda: with_drawn_amplitudes(sketch, few_points=True))
        _edit_unlocked(context, "Drawn Amplitudes", drawn)
    elif natural := _ask_for_natural_amplitudes(context):
        _edit_unlocked(context, "Natural Amplitudes", natural)


def _edit_unlocked(context: Context, label: str, edited: Sketch) -> None:
    """Commit an edit without its changes to locked tracks, and say afterwards which those were."""
    workspace = context.workspace
    spared = workspace.without_locked_changes(edited)
    workspace.edit(label, spared)
    if names := [name for name, track in edited.tracks.items() if track != spared.tracks[name]]:
        workspace.message_posted.emit(f"Locked, and so left alone: {', '.join(names)}. The sound may differ")


def _ask_for_natural_amplitudes(context: Context) -> Sketch | None:
    """Return the sketch with natural amplitudes, or None. Ask only if drawn amplitudes would be lost."""
    sketch = context.sketch
    reset = context.wait_for(
        _DOING, lambda: with_natural_amplitudes(_without_drawn_skirts(sketch), keep_sound=False)
    )
    unlocked = set(in_group("amplitude")) - context.workspace.controls.flags["locked"]
    if all(is_at_default(sketch, name) or reset.tracks[name] == sketch.tracks[name] for name in unlocked):
        return reset
    answer = prompts.ask(
        context.window,
        "This sketch has amplitudes of its own.",
        "If you reset them, the voice gets the natural spectrum of its formants.\n\n"
        "If you keep the sound, nothing changes now, and the amplitudes follow when you move a formant.",
        {"&Reset Them": Role.AcceptRole, "&Keep the Sound": Role.ActionRole, CANCEL: Role.RejectRole},
    )
    if answer == CANCEL:
        return None
    if "Reset" in answer:
        return reset
    return context.wait_for(_DOING, lambda: with_natural_amplitudes(sketch, keep_sound=True))


def _without_drawn_skirts(sketch: Sketch) -> Sketch:
    """Take back the Vr and Vs that turning natural amplitudes off wrote, or they would be smoothed twice."""
    names = in_group("envelope")
    plain = sketch.with_tracks(**{name: default_track(name, sketch.duration) for name in names})
    written = with_skirts_drawn(replace(plain, skirts="narrow")).tracks
    is_written = all(written[name] == sketch.tracks[name] for name in names)
    return plain if is_written and sketch.skirts == "automatic" else sketch
