"""Commands that save the sketch or set, or export the sketch as a table, a sound or another file."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QApplication

from editor.commands.context import Context
from editor.dialogs import prompts
from editor.dialogs.fields import FieldSpec
from editor.dialogs.form_dialog import FormDialog
from editor.dialogs.prompts import CANCEL, FileType, Role
from editor.formatting import as_sentence
from editor.views import figure_export
from synthcore.engines.recorded.shortfalls import shortfall_notes
from synthcore.engines.rendering import render
from synthcore.formats import load_and_save
from synthcore.formats.file_names import safe_name
from synthcore.formats.praat import praat_writer
from synthcore.formats.table import table_writer
from synthcore.formats.table.plain_columns import plain_sketch
from synthcore.formats.table.table_writer import loss_notes
from synthcore.formats.tracks_alone import with_synthetic_voice
from synthcore.isolation import Cancelled
from synthcore.model.edits.engine_choice import has_cascade
from synthcore.model.errors import SynthError
from synthcore.model.sketch import Sketch
from synthcore.model.sound import decibels, fitting_gain_db
from synthcore.stimuli import design_file
from synthcore.stimuli.design import Design
from synthcore.stimuli.endpoints import endpoints

SKETCH_TYPE = FileType("Sketch", (load_and_save.SKETCH_SUFFIX,))
DESIGN_TYPE = FileType("Stimulus set", (design_file.SUFFIX,))
TABLE_TYPE = FileType("Table with tabs", (".txt", ".tsv"))
CSV_TYPE = FileType("Table with commas", (".csv",))
PLAIN_TABLE_TYPE = FileType("The paper's 18 columns", tuple(table_writer.DELIMITER_BY_SUFFIX))
KLP_TYPE = FileType("Parameters for klsyn", (".klp",))
BARE_TABLE_TYPE = FileType("Bare table, numbers alone", tuple(table_writer.DELIMITER_BY_SUFFIX))
WAV_TYPE = FileType("WAV, 16 bit", (load_and_save.SOUND_SUFFIX,))
_PRAAT_TYPES = [FileType(kind, (f".{kind}",)) for kind in sorted(praat_writer.KINDS)]
FIGURE_TYPES = [FileType(suffix[1:].upper(), (suffix,)) for suffix in sorted(figure_export.SUFFIXES)]


def confirm_discard(context: Context) -> bool:
    """Return whether the document may be closed. Ask first about a running export and unsaved changes."""
    document = context.workspace.document
    return confirm_stopping_export(context) and (
        not document.is_modified
        or prompts.saved_or_discarded(context.window, document.title, lambda: save(context))
    )


def confirm_stopping_export(context: Context) -> bool:
    """Return whether no set is being exported, or the user agrees to give that up."""
    answers = {CANCEL: Role.RejectRole, "&Stop It": Role.DestructiveRole}
    return (
        not context.set_panel.export_bar.jobs.is_running
        or prompts.ask(context.window, "A stimulus set is still being exported.", "", answers) != CANCEL
    )


def quit_program() -> None:
    QApplication.closeAllWindows()


def save(context: Context) -> bool:
    """Save to the document's file, or ask for one. Return whether the sketch or set was saved."""
    document = context.workspace.document
    if not (document.path and document.is_of_its_file and _can_hold(document.path, document.content)):
        return save_as(context)
    return _save_to(context, document.path)


def save_as(context: Context) -> bool:
    document = context.workspace.document
    if document.design:
        chosen = choose_save_path(context, "Save As", [DESIGN_TYPE], safe_name(stem_of(document.title)))
    else:
        chosen = choose_save_path(context, "Save As", [SKETCH_TYPE, TABLE_TYPE, CSV_TYPE])
    return chosen is not None and _save_to(context, chosen[0])


def export_sketch(context: Context) -> None:
    """Write the endpoint that is being edited to a sketch file of its own."""
    chosen = choose_save_path(context, "Export Sketch", [SKETCH_TYPE])
    if chosen and _write_sketch(context, chosen[0]):
        context.workspace.message_posted.emit(f"Exported {chosen[0].name}")


def _can_hold(path: Path, content: Sketch | Design) -> bool:
    """Return whether writing this file saves all. Of a sketch's files, only .fsketch has room for audio."""
    if isinstance(content, Design):
        return design_file.is_design(path)
    return path.suffix.lower() == load_and_save.SKETCH_SUFFIX or not (
        content.recording and content.recording.held
    )


def _save_to(context: Context, path: Path) -> bool:
    document = context.workspace.document
    content, written = document.content, (document.design or context.sketch)
    if isinstance(content, Design):
        if not try_write(context, path, lambda: design_file.save_design(content, path)):
            return False
        context.workspace.preferences.add_recent_file(path)
    elif not _write_sketch(context, path):
        return False
    if written is not (document.design or context.sketch):  # A match went on meanwhile.
        context.workspace.error_posted.emit(f"more has changed since {path.name} was written, so save again")
        return False
    if saved := _can_hold(path, content):
        context.workspace.document.mark_saved(path)
        is_table = path.suffix.lower() in table_writer.DELIMITER_BY_SUFFIX
        aside = ". Only a .fsketch file keeps the locks" * bool(
            is_table and context.workspace.document.locked
        )
        context.workspace.message_posted.emit(f"Saved {path.name}{aside}")
    else:
        _report_export(
            context, path, ", which holds the tracks alone. Only a .fsketch file saves this sketch"
        )
    return saved


def export_table(context: Context) -> None:
    types = [TABLE_TYPE, CSV_TYPE, PLAIN_TABLE_TYPE, BARE_TABLE_TYPE]
    if not (chosen := choose_save_path(context, "Export Table", types)):
        return
    bare, plain = chosen[1] is BARE_TABLE_TYPE, chosen[1] is PLAIN_TABLE_TYPE
    asking = bare or plain or context.sketch.plays_recording
    if _write_sketch(context, chosen[0], bare=bare, plain=plain, asking=asking):
        notes = loss_notes(context.sketch, bare=False)
        _report_export(context, chosen[0], "".join(f". {as_sentence(note)}" for note in notes))


def _write_sketch(
    context: Context, path: Path, *, bare: bool = False, plain: bool = False, asking: bool = True
) -> bool:
    lost = (
        loss_notes(context.sketch, bare=bare, plain=plain)
        if asking and path.suffix.lower() in table_writer.DELIMITER_BY_SUFFIX
        else ()
    )
    answers = {"&Write the Table": Role.AcceptRole, CANCEL: Role.RejectRole}
    if (
        lost
        and prompts.ask(context.window, "This table cannot hold everything.", as_paragraphs(lost), answers)
        == CANCEL
    ):
        return False
    sketch = context.workspace.document.sketch_with_locks

    def write() -> None:
        load_and_save.write(
            plain_sketch(with_synthetic_voice(sketch))[0] if plain else sketch, path, bare=bare
        )

    if done := try_write(context, path, write):
        context.workspace.preferences.add_recent_file(path)
    return done


def export_wav(context: Context) -> None:
    sketch = context.sketch
    if context.workspace.is_placeholder:
        text = "The sketch is still a plain vowel, and not the recording."
        detail = "Click Match first, or trace the recording, and then export it."
        answers = {CANCEL: Role.RejectRole, "&Export the Plain Vowel": Role.AcceptRole}
        if prompts.ask(context.window, text, detail, answers) == CANCEL:
            return
    sound, notes = context.wait_for(
        "Making the sound", lambda: (render(sketch), tuple(shortfall_notes(sketch)))
    )
    gain = f"{fitting_gain_db(sound):.2f} dB".replace("-", "−")
    if sound.clips:
        text = f"This sound would clip: its peak is {decibels(sound.peak):.2f} dB over full scale."
        detail = f"Lower Av, An or the relative amplitudes, or export with a gain of {gain}."
        if context.sketch.plays_recording:
            detail = f"Lower Av or An, or export with a gain of {gain}."
        answers = {CANCEL: Role.RejectRole, f"&Export with {gain}": Role.AcceptRole}
        if prompts.ask(context.window, text, detail, answers) == CANCEL:
            return
    chosen = choose_save_path(context, "Export WAV", [WAV_TYPE])
    if chosen and try_write(context, chosen[0], lambda: load_and_save.save_sound(sound, chosen[0], fit=True)):
        _report_export(context, chosen[0], f" with a gain of {gain}" if sound.clips else "")
        if notes:
            text = f"{chosen[0].name} was written, but may not sound as drawn everywhere."
            prompts.warn(context.window, text, as_paragraphs(notes))


def export_for_praat(context: Context) -> None:
    """Offer a KlattGrid first for Klatt's voice, since no other type keeps its source."""
    types = sorted(_PRAAT_TYPES, key=lambda kind: has_cascade(context.sketch) and kind.title != "KlattGrid")
    _export_for_program(context, "Export for Praat", types)


def export_for_klatt(context: Context) -> None:
    _export_for_program(context, "Export for Klatt's Synthesiser", [KLP_TYPE])


def _export_for_program(context: Context, title: str, types: list[FileType]) -> None:
    """Write another program's file, and show what it could not hold."""
    if not (chosen := choose_save_path(context, title, types)):
        return
    path, sketch, notes = chosen[0], context.sketch, list[str]()
    if try_write(context, path, lambda: notes.extend(load_and_save.write(sketch, path))):
        _report_export(context, path, "".join(f". {as_sentence(note)}" for note in notes))
        # The status bar has room for one note, but the loss of the voice must not be overlooked.
        if len(notes) > 1 or (notes and context.sketch.plays_recording):
            prompts.warn(
                context.window, f"{path.name} was written, with differences.", as_paragraphs(tuple(notes))
            )


def export_figure(context: Context) -> None:
    def accept(**values: Any) -> None:
        settings = figure_export.FigureSettings(**values)
        if chosen := choose_save_path(context, "Export Figure", FIGURE_TYPES):
            wait_for = partial(context.wait_for, f"Writing {chosen[0].name}", can_cancel=False)
            figure_export.export_figure(context.workspace, context.stack, settings, chosen[0], wait_for)
            _report_export(context, chosen[0])

    defaults = figure_export.FigureSettings()
    entries = {
        "width_cm": FieldSpec("Width (cm)", defaults.width_cm),
        "height_cm": FieldSpec("Height (cm)", defaults.height_cm),
        "content": FieldSpec("Show", defaults.content, figure_export.CONTENTS),
        "points": FieldSpec("Mark the points", defaults.points),
    }
    about = "The stretch in view, on white, with 8-point text. Hidden tracks are left out."
    FormDialog(context.window, "Export Figure", entries, accept, about=about).open()


def choose_save_path(
    context: Context, title: str, types: list[FileType], stem: str = ""
) -> tuple[Path, FileType] | None:
    """Ask where to write a file, and return its path and type, or None if the user cancels.

    The suggested name is `stem`, or else that of the endpoint being edited or of the document.
    """
    document, preferences = context.workspace.document, context.workspace.preferences
    if document.design and not stem:
        stem = safe_name(endpoints(document.design)[document.endpoint].name)
    stem = stem or stem_of(document.title)
    link = context.sketch.recording
    if link and link.sound and link.sound.stem == stem and types[0] in (WAV_TYPE, *_PRAAT_TYPES):
        stem += "-edited" if context.sketch.plays_recording else "-synthesis"
    chosen = prompts.file_to_write(context.window, title, preferences.folder / stem, types)
    if chosen:
        preferences.change(folder=str(chosen[0].parent))
    return chosen


def stem_of(name: str) -> str:
    """Return a document's name without the extension of its file."""
    path = Path(name)
    is_a_type = path.suffix[1:].isalpha() and len(path.suffix) > 3  # Unlike the end of "ba.v2".
    return path.stem if is_a_type else name


def try_write(context: Context, path: Path, write: Callable[[], object]) -> bool:
    """Call `write` on a worker, unless `path` is an endpoint's source. Show any error, and return success."""
    try:
        for sketch, _ in context.workspace.document.endpoint_states:
            load_and_save.check_not_a_source(sketch, path)
        context.wait_for(f"Writing {path.name}", write, can_cancel=False)
    except Cancelled:
        return False
    except SynthError as error:
        detail = f"{error}\n\nYour work is still open, and any older file of that name is unchanged."
        prompts.warn(context.window, f"{path.name} was not written.", detail)
        return False
    return True


def _report_export(context: Context, path: Path, how: str = "") -> None:
    muted = ", ".join(sorted(context.workspace.controls.flags["muted"]))
    aside = f", with {muted} unmuted: muting is only for listening" if muted else ""
    context.workspace.message_posted.emit(f"Exported {path.name}{how}{aside}")


def as_paragraphs(notes: tuple[str, ...]) -> str:
    """Return the notes as sentences, each in a paragraph of its own."""
    return "\n\n".join(f"{as_sentence(note)}." for note in notes)
