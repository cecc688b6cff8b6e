"""Commands that open, record, match and trace the recording under the sketch."""

from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QLineEdit

from editor.commands import endpoint_commands, open_commands, save_commands
from editor.commands.context import Context
from editor.dialogs.fields import FieldSpec
from editor.dialogs.form_dialog import FormDialog
from editor.dialogs.microphone_dialog import MicrophoneDialog
from editor.formatting import format_number, parse_typed_number
from editor.sets.endpoint_jobs import ChosenFile
from editor.state.controls import Tool
from editor.state.held_audio import check_can_shift, check_not_the_voice
from synthcore.engines.sounding_levels import rms_per_unit
from synthcore.formats.load_and_save import save_sound
from synthcore.formats.recording import Recording
from synthcore.model.edits import tracing
from synthcore.model.errors import SynthError
from synthcore.model.parameters import FORMANTS
from synthcore.model.reference import INTENSITY, MIX_CHANNELS, AnalysisSettings, RecordingLink
from synthcore.model.sketch import Sketch
from synthcore.model.sound import Sound


def require_recording(context: Context) -> tuple[RecordingLink, Recording]:
    """Return the sketch's link and its recording. Raise `SynthError` if there is none."""
    link, overlay = context.sketch.recording, context.workspace.overlay
    if not (link and overlay.recording):
        raise SynthError(overlay.data.error_message or "open or overlay a recording first (Recording menu)")
    return link, overlay.recording


def open_recording(context: Context, *, keep_sketch: bool) -> None:
    if keep_sketch:
        check_not_the_voice(context.sketch, "replace it")
    if path := open_commands.choose_file(context, open_commands.RECORDINGS):
        with open_commands.reporting_open_errors(context, path):
            open_commands.open_recording(
                context, open_commands.read_file(context, path), keep_sketch=keep_sketch
            )
            context.workspace.preferences.add_recent_file(path)


def overlay_praat_file(context: Context) -> None:
    if path := open_commands.choose_file(context, open_commands.PRAAT_FILES):
        with open_commands.reporting_open_errors(context, path):
            if not open_commands.read_file(context, path).objects:
                raise SynthError("it is not a TextGrid, and holds no pitch, formants or intensity of Praat's")
            open_commands.overlay_file(context, path)


def record(context: Context) -> None:
    def keep(sound: Sound) -> bool:
        chosen = save_commands.choose_save_path(
            context, "Save the Recording", [save_commands.WAV_TYPE], stem="recording"
        )
        if kept := chosen is not None and save_commands.try_write(
            context, chosen[0], lambda: save_sound(sound, chosen[0], fit=True)
        ):
            dialog.hide()
            open_commands.open_file(context, chosen[0], dropped=True)
        return kept

    dialog = MicrophoneDialog(context.window, context.player, keep)
    dialog.open()


def choose_part(context: Context) -> None:
    link, recording = require_recording(context)
    if part := open_commands.pick_part(context, recording, context.workspace.overlay.data.tiers):
        if context.workspace.document.design:
            endpoint_commands.replace_with(context, ChosenFile(recording.path, part))
            return
        open_commands.new_sketch_over_recording(context, replace(link, offset=part[0]), part[1] - part[0])


def remove(context: Context) -> None:
    if not context.sketch.recording:
        raise SynthError("this sketch has no recording")
    open_commands.relink(context, "Remove Recording", None)


def match(context: Context) -> None:
    """Match the selected time, or the whole sketch. Without a recording, ask for one first."""
    workspace, real_voice = context.workspace, context.workspace.keeps_real_voice
    if not context.sketch.recording:
        open_recording(context, keep_sketch=not open_commands.is_untouched(context))
        if (link := context.sketch.recording) and link.sound:
            with open_commands.reporting_open_errors(context, link.sound):
                found = open_commands.read_file(context, link.sound).as_recording()
                context.matcher.start(found, workspace.working_span, real_voice=real_voice)
    else:
        recording = None if workspace.holds_recording else require_recording(context)[1]
        context.matcher.start(recording, workspace.working_span, real_voice=real_voice)


def set_detail(context: Context, detail: float) -> None:
    """Set the detail of matches, from 0 to 1. Straight after a match, repeat it at the new setting."""
    context.workspace.preferences.change(match_detail=detail)
    if context.matcher.made_the_last_step or context.matcher.jobs.is_running:
        context.matcher.repeat()


def switch_source(context: Context) -> None:
    require_recording(context)
    context.transport.switch_source()


def slide_tool(context: Context) -> None:
    check_can_shift(context.sketch, require_recording(context)[1], "slide it")
    context.workspace.controls.set_tool(Tool.SLIDE)


def set_spectrogram_mode(context: Context, mode: str) -> None:
    require_recording(context)
    context.workspace.set_spectrogram_mode(mode)


def edit_settings(context: Context) -> None:
    """Ask for the formant ceiling, the pitch range, the offset and the channel of the recording."""
    link, recording = require_recording(context)
    channels = {None: "Automatic", MIX_CHANNELS: "Mixed"} | {
        n + 1: f"Channel {n + 1}" for n in range(recording.channels)
    }
    floor, top = link.analysis.given_pitch_range
    frequencies = {
        name: FieldSpec(label, "" if hz is None else format_number(float(hz), 6))
        for name, label, hz in (
            ("ceiling", "Formant ceiling (Hz)", link.analysis.formant_ceiling),
            ("floor", "Pitch floor (Hz)", floor),
            ("top", "Pitch ceiling (Hz)", top),
        )
    }
    entries = frequencies | {
        "offset": FieldSpec("The sketch starts at (ms)", link.offset * 1000, measure="ms"),
    }
    entries |= (
        {"channel": FieldSpec("Channel", link.channel if link.channel in channels else None, channels)}
        if recording.channels > 1
        else {}
    )
    if context.sketch.plays_recording:  # Its sound has been read, and its tracks lie on that.
        entries = frequencies
    unmoved_ms = link.offset * 1000

    def accept(offset: float = unmoved_ms, channel: int | None = link.channel, **typed: str) -> None:
        chosen = AnalysisSettings.given(
            *(
                parse_typed_number(text, entry.label, "Hz") if (text := typed[name].strip()) else None
                for name, entry in frequencies.items()
            )
        )
        new = replace(link, offset=offset / 1000, channel=channel, analysis=chosen)
        with context.workspace.document.outside_correcting():
            open_commands.relink(context, "Recording Settings", new)

    about = (
        "Five formants are measured below the ceiling: about 5000 Hz suits men, 5500 women and 6500 "
        "children. Match chooses for the voice where a field is empty."
    ) + " Match again to measure the real voice with these settings." * context.sketch.plays_recording
    form = FormDialog(context.window, "Recording Settings", entries, accept, about=about)
    for field in form.widgets.values():
        if isinstance(field, QLineEdit) and field is not form.widgets.get("offset"):
            field.setPlaceholderText("Automatic")
    used = context.workspace.overlay.data.formant_ceiling
    form.widgets["ceiling"].setToolTip(f"The dots were measured below {used:g} Hz" if used else "")
    form.open()


def take_tracks(context: Context) -> None:
    """Ask which tracks to fill from the dots. With a real voice, that corrects its measurement."""
    workspace = context.workspace
    measured, span = workspace.overlay.contours(context.sketch), workspace.working_span
    groups: dict[str, tuple[str, ...]] = {name: (name,) for name in ("F0", *FORMANTS) if name in measured}
    groups |= {"levels": tracing.LEVELS} if INTENSITY in measured else {}
    if not groups:
        raise SynthError(
            "nothing has been measured yet"
            if context.sketch.recording
            else "open or overlay a recording first"
        )
    selected = workspace.document.selected_points
    workspace.document.set_correcting(context.sketch.plays_recording)
    sketch = context.shown
    # Praat finds the voice later than it begins, so its levels would give a real voice too little of it.
    unticked = ("F4", "F5", "levels") if sketch.plays_recording else ("F4", "F5")
    entries = {"percent": FieldSpec("Tolerance (%)", 4.0, measure="percent")} | {
        key: FieldSpec(
            " and ".join(names),
            any(name in selected for name in names) if selected else key not in unticked,
        )
        for key, names in groups.items()
    }

    def edit(percent: float, **ticked: bool) -> Sketch:
        if not (names := [name for key, on in ticked.items() if on for name in groups[key]]):
            raise SynthError("tick the tracks to take")
        take = partial(tracing.take_tracks, sketch, measured, names, span, percent / 100, rms_per_unit)
        return workspace.without_locked_changes(context.wait_for("Taking the tracks", take, can_cancel=False))

    where = "the selected time" if workspace.timeline.selection else "the whole sketch"
    about = f"Fills these tracks from the dots, in {where}."
    about += " This corrects the measurement, and does not edit the sound." * sketch.plays_recording
    context.edit_with_form(
        "Take from Recording",
        entries,
        edit,
        about,
        lambda new: f"The sketch will have {new.point_count} points.",
    )


def boundaries_as_markers(context: Context) -> None:
    sketch, span = context.sketch, context.workspace.working_span
    if not (tiers := context.workspace.overlay.tiers(sketch)):
        raise SynthError("overlay a TextGrid first (Recording menu)")
    context.edit_with_form(
        "Boundaries to Markers",
        {
            "tier": FieldSpec(
                "Tier",
                next((n for n, tier in enumerate(tiers) if tier.has_intervals), 0),
                {n: f"{n + 1}: {tier.name}" for n, tier in enumerate(tiers)},
            )
        },
        lambda tier: tracing.boundaries_as_markers(sketch, tiers[tier], span),
        remark=lambda new: f"This adds {len(new.markers) - len(sketch.markers)} markers.",
    )
