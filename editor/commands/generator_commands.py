"""Commands that fill the sketch from phonetics. Each previews its result, and is one undo step."""

import os
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import Any, cast
from weakref import WeakKeyDictionary

import numpy as np
from PySide6.QtCore import QPoint
from PySide6.QtWidgets import QCheckBox, QFormLayout, QHBoxLayout, QLabel, QLineEdit, QPushButton, QWidget

from editor.commands.context import Context
from editor.commands.save_commands import WAV_TYPE, choose_save_path, try_write
from editor.dialogs import prompts
from editor.dialogs.area_function_plot import AreaFunctionPlot, PlaceSlider
from editor.dialogs.fields import FieldSpec, time_field
from editor.dialogs.form_dialog import FormDialog
from editor.dialogs.ipa_palette import IpaPalette
from editor.formatting import format_ms, parse_typed_number
from editor.state.workspace import Workspace
from synthcore.formats.load_and_save import save_sound
from synthcore.generators import lattice_synthesis, stops, synthesis_by_rule, trajectories
from synthcore.generators.phones import USER_TABLE_VARIABLE, phones_of
from synthcore.generators.prosody import CONTOURS
from synthcore.generators.sketch_builder import LOWER_FORMANTS, merge_generated
from synthcore.generators.speakers import SPEAKERS, speaker_named
from synthcore.generators.trajectory_fit import TrajectoryFit, fit_trajectory
from synthcore.model.edits.engine_choice import with_engines
from synthcore.model.engines import DEFAULT_ENGINES
from synthcore.model.sketch import Sketch
from synthcore.model.sound import Sound
from synthcore.model.time_map import UNCHANGED_TIME

_SPEAKER = FieldSpec("Speaker", "man", {name: name.title() for name in SPEAKERS})
_SPEED = FieldSpec("Speaking rate", 1.0, tip="From 0.25 to 4; 2 is twice as fast")
_TABLES = prompts.FileType("Phone tables", (".tsv", ".csv", ".txt"))
_FROM_SKETCH, _FROM_RECORDING = "the sketch", "the recording"
_FORM_INSET_PX = 24
_VOWEL_HALF_WINDOW = 0.015
"""The seconds on either side of the cursor over which the recording's formants are taken."""

_last_values: WeakKeyDictionary[Workspace, dict[str, dict[str, Any]]] = WeakKeyDictionary()
"""Each window's last values in each form, so that a second try starts where the first ended."""


def open_say_form(context: Context) -> None:
    """Generate the sketch from typed phones."""
    palette = IpaPalette()
    entries = {
        "text": FieldSpec("Phones", "kɑ", tip="Two vowels in a row are a diphthong; a full stop parts them"),
        "xsampa": FieldSpec("Read as X-SAMPA", False, tip='Such as "tSaIld for ˈtʃaɪld'),
        "speaker": _SPEAKER,
        "speed": _SPEED,
        "pitch": FieldSpec("Pitch (Hz)", "auto", tip="The middle of the contour; auto is the speaker's"),
        "contour": FieldSpec("Contour", "falling", {name: name.capitalize() for name in CONTOURS}),
        "table": FieldSpec(
            "Your own phones",
            os.environ.get(USER_TABLE_VARIABLE, ""),
            tip="A table on top of the shipped one",
        ),
    }

    def generate(text: str, speaker: str, pitch: str, table: str, **options: Any) -> Sketch:
        phones = table.strip() or None
        palette.offer(phones_of(speaker_named(speaker), phones).values())
        hz = None if pitch.strip().lower() in ("", "auto") else parse_typed_number(pitch, "the pitch", "Hz")
        say = partial(synthesis_by_rule.say, text, speaker, pitch=hz, phones=phones, **options)
        return _write_into_sketch(context, context.wait_for("Making the sketch", say, can_cancel=False))

    def choose_table() -> None:
        if path := prompts.file_to_open(form, str(Path(_field(form, "table").text()).parent), [_TABLES]):
            _field(form, "table").setText(str(path))

    form = _open_form(context, "Say", entries, generate, lambda new: f"It lasts {format_ms(new.duration)}.")
    palette.field = _field(form, "text")
    _add_below(form, "text", palette)
    _add_buttons(form, {"&Play": lambda: _play(context, form), "Choose a Phone &Table…": choose_table})


def open_trajectory_form(context: Context) -> None:
    """Generate a vowel–consonant–vowel sequence with the model of Imaizumi et al. (1990)."""
    sketch, palette, fits = context.sketch, IpaPalette(), list[TrajectoryFit]()
    phones = phones_of(SPEAKERS["man"]).values()
    palette.offer([p for p in phones if p.is_vowel or p.symbol in trajectories.CONSONANTS], marks="")
    entries = {
        "text": FieldSpec("Sequence", "abiba", tip="Vowels, with b, d, g or r between them"),
        "speaker": _SPEAKER,
        "speed": _SPEED,
        "vowel_ms": time_field(
            "Vowel movement", trajectories.DEFAULT_VOWEL_TIME, "The time constant between two targets"
        ),
        "consonant_ms": time_field(
            "Consonant effect", trajectories.DEFAULT_CONSONANT_TIME, "The time constant of its decay"
        ),
        "fit": FieldSpec(
            "Fit the constants to the open sketch", False, tip="Match a recording first. Its voice is kept."
        ),
    }

    @cache
    def fitted(text: str, speaker: str) -> TrajectoryFit:
        fit = partial(fit_trajectory, sketch, text, speaker)
        return context.wait_for("Fitting the constants", fit, can_cancel=False)

    def generate(
        text: str, speaker: str, speed: float, vowel_ms: float, consonant_ms: float, fit: bool
    ) -> Sketch:
        fits[:] = [fitted(text, speaker)] if fit else []
        if fit:
            return _write_into_sketch(context, fits[0].sketch(speed))
        made = trajectories.trajectory(
            text, speaker, speed=speed, vowel_time=vowel_ms / 1000, consonant_time=consonant_ms / 1000
        )
        return _write_into_sketch(context, made)

    def remark(new: Sketch) -> str:
        return _describe_fit(fits[0]) if fits else f"It lasts {format_ms(new.duration)}."

    def show_relevant_rows() -> None:
        for name in ("vowel_ms", "consonant_ms"):
            rows = cast(QFormLayout, cast(QWidget, form.widgets[name].parentWidget()).layout())
            rows.setRowVisible(form.widgets[name], not box.isChecked())

    about = "After Imaizumi. The speaking rate changes the timing alone, so fast vowels miss their targets."
    form = _open_form(context, "Vowel–Consonant–Vowel", entries, generate, remark, about)
    box = cast(QCheckBox, form.widgets["fit"])
    box.toggled.connect(show_relevant_rows)
    show_relevant_rows()
    palette.field = _field(form, "text")
    _add_below(form, "text", palette)
    _add_buttons(form, {"&Play": lambda: _play(context, form)})


def _describe_fit(fit: TrajectoryFit) -> str:
    model = fit.model
    vowels = ", ".join(f"{time * 1000:.0f}" for time in model.vowel_times)
    consonants = f"{model.preceding_time * 1000:.0f} ms before and {model.following_time * 1000:.0f} ms after"
    return (
        f"Within {fit.error_hz:.0f} Hz. F1 to F3 move with {vowels} ms; consonants with {consonants} a vowel."
    )


def open_stop_form(context: Context) -> None:
    """Generate a stop from its place of articulation with the model of Berthommier et al. (2012)."""
    area_plot, here = AreaFunctionPlot(), _vowels_at_cursor(context)
    presets = {symbol: symbol for symbol, phone in phones_of(SPEAKERS["man"]).items() if phone.is_vowel}
    time = format_ms(context.workspace.focus_time)
    entries = {
        "vowel": FieldSpec("Vowel", "a", presets | {source: f"From {source} at {time}" for source in here}),
        "speaker": _SPEAKER,
        "transition_ms": time_field("Transition", stops.DEFAULT_TRANSITION),
        "prevoicing_ms": time_field("Prevoicing", stops.DEFAULT_PREVOICING),
        "place": FieldSpec(
            "Place (tube)", 1.0, tip=f"From {stops.LIPS} at the lips to {stops.FURTHEST_BACK}"
        ),
    }

    def generate(
        vowel: str, speaker: str, transition_ms: float, prevoicing_ms: float, place: float
    ) -> Sketch:
        area_plot.show_model(None)
        model = stops.stop_model(
            here.get(vowel, vowel), place, speaker, transition_ms / 1000, prevoicing_ms / 1000
        )
        area_plot.show_model(model)
        return _write_into_sketch(context, model.sketch())

    def remark(_: Sketch) -> str:
        assert area_plot.model
        places = stops.default_places(area_plot.model.vowel_hz, area_plot.model.speaker)
        return f"Before this vowel, try {', '.join(f'{tube} for /{name}/' for name, tube in places.items())}."

    def play_paper() -> None:
        if form.refresh() and area_plot.model:
            context.transport.stop()
            context.player.play(
                lattice_synthesis.lattice_sound(area_plot.model), context.workspace.preferences.options.device
            )

    def save_paper() -> None:
        if form.refresh() and area_plot.model:
            _save_lpc_sound(context, lattice_synthesis.lattice_sound(area_plot.model))

    about = "After Berthommier. A closure opens into the vowel's tract, and the formants follow."
    form = _open_form(context, "Stop from Its Place", entries, generate, remark, about)
    slider = QHBoxLayout(holder := QWidget())
    slider.setContentsMargins(0, 0, 0, 0)
    for widget in (QLabel("Lips"), PlaceSlider(_field(form, "place")), QLabel("Back")):
        slider.addWidget(widget)
    _add_below(form, "place", holder, area_plot)
    _add_buttons(
        form,
        {
            "&Play": lambda: _play(context, form),
            "Play as &LPC": play_paper,
            "&Save LPC Sound…": save_paper,
        },
    )


def _save_lpc_sound(context: Context, sound: Sound) -> None:
    chosen = choose_save_path(context, "Save the Sound of Berthommier's LPC Filter", [WAV_TYPE])
    if chosen and try_write(context, chosen[0], lambda: save_sound(sound, chosen[0])):
        context.workspace.message_posted.emit(f"Exported {chosen[0].name}")


def _vowels_at_cursor(context: Context) -> dict[str, tuple[float, ...]]:
    """Return the lower formants in Hz of the sketch and, if it was measured there, of the recording.

    They are taken at the cursor, or where the side panels look while there is none.
    """
    sketch, workspace = context.sketch, context.workspace
    time = min(max(workspace.focus_time, 0), sketch.duration)
    vowels, measured = {_FROM_SKETCH: stops.vowel_at(sketch, time)}, workspace.overlay.contours(sketch)
    near = [
        measured[n].defined.between(time - _VOWEL_HALF_WINDOW, time + _VOWEL_HALF_WINDOW).values
        for n in LOWER_FORMANTS
        if n in measured
    ]
    if len(near) == len(LOWER_FORMANTS) and all(map(len, near)):
        vowels[_FROM_RECORDING] = tuple(sorted(float(np.median(values)) for values in near))
    return vowels


def _write_into_sketch(context: Context, generated: Sketch) -> Sketch:
    """Return the sketch with generated tracks. They are no edit of a recording, so no sound stays held."""
    sketch = context.sketch
    if (link := sketch.recording) and link.held:
        sketch = with_engines(sketch, DEFAULT_ENGINES["voice"]) if sketch.plays_recording else sketch
        sketch = replace(sketch, recording=replace(link, held=None, time_edits=UNCHANGED_TIME))
    return merge_generated(sketch, generated, context.workspace.controls.flags["locked"])


def _open_form(
    context: Context,
    title: str,
    entries: dict[str, FieldSpec],
    generate: Callable[..., Sketch],
    remark: Callable[[Sketch], str],
    about: str = "",
) -> FormDialog:
    """Open a generator's form in the window's corner, filled with the values that were last accepted."""
    workspace = context.workspace
    last_values, tried = _last_values.setdefault(workspace, {}), dict[str, Any]()
    for name, value in last_values.get(title, {}).items():
        entry = entries[name]
        if entry.choices is None or value in entry.choices:
            entries[name] = replace(entry, value=type(entry.value)(value))

    def edit(**values: Any) -> Sketch:
        tried.update(values)
        return generate(**values)

    def shown(new: Sketch) -> str:
        workspace.timeline.show_all()
        locked = ", ".join(sorted(workspace.controls.flags["locked"]))
        synthetic = " Synthesis takes the place of the real voice." * context.sketch.plays_recording
        return remark(new) + synthetic + (f" Locked, and so left alone: {locked}." if locked else "")

    form = context.edit_with_form(title, entries, edit, about, shown)
    # In the middle of the window it would hide its own preview.
    form.move(
        context.window.geometry().topRight()
        + QPoint(-form.sizeHint().width() - _FORM_INSET_PX, _FORM_INSET_PX)
    )
    form.accepted.connect(lambda: last_values.update({title: tried}))
    form.accepted.connect(workspace.document.forget_name)
    return form


def _play(context: Context, form: FormDialog) -> None:
    if form.refresh():
        context.workspace.overlay.set_plays_recording(False)
        context.transport.play_part(0, context.workspace.sketch.duration)


def _field(form: FormDialog, name: str) -> QLineEdit:
    return cast(QLineEdit, form.widgets[name])


def _add_below(form: FormDialog, name: str, *widgets: QWidget) -> None:
    field = form.widgets[name]
    layout = cast(QFormLayout, cast(QWidget, field.parentWidget()).layout())
    for row, widget in enumerate(widgets, list(form.widgets).index(name) + 1):
        layout.insertRow(row, widget)


def _add_buttons(form: FormDialog, actions: dict[str, Callable[[], None]]) -> None:
    row = QHBoxLayout()
    for title, do in actions.items():
        row.addWidget(button := QPushButton(title, autoDefault=False))
        button.clicked.connect(do)
    row.addStretch()
    layout = cast(QFormLayout, form.layout())
    layout.insertRow(layout.rowCount() - 2, row)
