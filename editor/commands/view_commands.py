"""Commands that change what is seen and heard, and leave the sketch alone."""

from importlib.metadata import version
from typing import Any

from PySide6.QtWidgets import QMessageBox

from editor.commands.context import Context
from editor.dialogs.fields import FieldSpec
from editor.dialogs.form_dialog import FormDialog
from editor.dialogs.prompts import message_box
from editor.state.preferences import OPTION_RANGES
from synthcore.model.edits.points import time_span
from synthcore.model.errors import SynthError
from synthcore.model.parameters import in_group

_LEVELS = frozenset(in_group("level"))


def play_or_stop(context: Context) -> None:
    transport = context.transport
    transport.stop() if transport.is_playing else transport.play()


def toggle_table(context: Context) -> None:
    context.table_dock.setVisible(context.table_dock.isHidden())


def escape(context: Context) -> None:
    """Back out of one thing at a time: a drag, the sound, a match, points, the cursor, the current track."""
    if context.interrupt():
        return
    if context.transport.is_playing:
        context.transport.stop()
    elif context.matcher.jobs.is_running:
        context.matcher.cancel()
    elif context.workspace.document.selected_points:
        context.workspace.document.select({})
    elif context.workspace.timeline.cursor is not None:
        context.workspace.timeline.set_cursor(None)
    else:
        context.workspace.controls.drop_current_track()


def muted_levels(context: Context) -> frozenset[str]:
    """Return which of the level tracks, Av and An, are muted."""
    return context.workspace.controls.flags["muted"] & _LEVELS


def mute_levels(context: Context, names: frozenset[str]) -> None:
    """Mute exactly these of the level tracks, and leave other muted tracks as they are."""
    controls = context.workspace.controls
    controls.set_flagged("muted", (controls.flags["muted"] - _LEVELS) | names)


def show_all(context: Context) -> None:
    context.workspace.timeline.show_all()
    context.stack.fit_ranges()


def zoom_to_selection(context: Context) -> None:
    timeline, points = context.workspace.timeline, context.workspace.document.selected_points
    if timeline.selection:
        timeline.set_view(*timeline.selection)
    elif points:
        start, end = time_span(context.shown, points)
        margin = max(0.01, (end - start) / 10)
        timeline.set_view(start - margin, end + margin)
    else:
        raise SynthError("select a stretch of time or some points first")


def _preferences_form(
    context: Context, title: str, entries: dict[str, FieldSpec], about: str = ""
) -> FormDialog:
    """Open a form whose options take effect at once, and are restored if it is cancelled."""
    preferences = context.workspace.preferences
    before = {name: getattr(preferences.options, name) for name in entries}

    def change(**options: Any) -> None:
        for name in options.keys() & OPTION_RANGES.keys():
            low, high = OPTION_RANGES[name]
            if not low <= options[name] <= high:
                raise SynthError(f"{entries[name].label} must be from {low} to {high}")
        preferences.change(**options)

    form = FormDialog(context.window, title, entries, change, about=about, preview=change)
    form.rejected.connect(lambda: preferences.change(**before))
    form.open()
    return form


def spectrogram_settings(context: Context) -> None:
    options = context.workspace.preferences.options
    entries = {
        "ceiling_hz": FieldSpec("Highest frequency (Hz)", options.ceiling_hz, measure="Hz"),
        "window_ms": FieldSpec("Window length (ms)", options.window_ms, measure="ms"),
        "dynamic_range_db": FieldSpec("Dynamic range (dB)", options.dynamic_range_db),
    }
    about = "As in Praat, 5 ms is wide band and shows formants; 30 ms is narrow band and shows harmonics."
    _preferences_form(context, "Spectrogram Settings", entries, about)


def show_about(context: Context) -> None:
    detail = (
        "Draw speech stimuli, hear them at once, and export them.\n\nThe synthesis is that of Hertrich "
        "and Ackermann's formant sinusoids. The reference vowels are from Hillenbrand, Getty, Clark and "
        "Wheeler (1995)."
    )
    box = message_box(
        context.window, f"FormantSketch {version('formantsketch')}", detail, QMessageBox.Icon.NoIcon
    )
    box.finished.connect(box.deleteLater)
    box.open()
