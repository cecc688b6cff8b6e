"""Commands that open a file of any kind: as the sketch, as its recording, or as something to overlay."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

from editor.commands.context import Context
from editor.commands.save_commands import DESIGN_TYPE, as_paragraphs, confirm_discard
from editor.dialogs import prompts
from editor.dialogs.part_picker import PartPicker
from editor.dialogs.prompts import CANCEL, FileType, Role
from editor.state import held_audio
from editor.state.document import UNTITLED
from editor.workers.job_runner import run_with_progress
from synthcore.formats import format_detection, label_files, load_and_save
from synthcore.formats.file_contents import FileContents
from synthcore.formats.readers import audio_files, praat_files
from synthcore.formats.recording import Recording
from synthcore.formats.recording_mismatch import mismatch_notes
from synthcore.formats.shipped_files import example_path
from synthcore.isolation import Cancelled
from synthcore.model.errors import FileError, SynthError
from synthcore.model.reference import RecordingLink, Tier
from synthcore.model.sketch import Sketch, neutral_vowel
from synthcore.model.time_map import UNCHANGED_TIME
from synthcore.stimuli import design_file
from synthcore.stimuli.design import Design

T = TypeVar("T")

SKETCHES = FileType("Sketches and tables", format_detection.SKETCH_SUFFIXES)
RECORDINGS = FileType("Recordings", (*audio_files.RECORDING_SUFFIXES, ".Sound"))
PRAAT_FILES = FileType(
    "Praat's files, listings and labels",
    (*(f".{kind}" for kind in praat_files.PRAAT_KINDS), *format_detection.TABULAR_SUFFIXES),
)
ALL_FILES = FileType("All files", ("",))
_READABLE = FileType(
    "All that can be opened",
    tuple(
        dict.fromkeys(
            suffix for kind in (SKETCHES, DESIGN_TYPE, RECORDINGS, PRAAT_FILES) for suffix in kind.suffixes
        )
    ),
)

MAX_DURATION_OPENED_WHOLE = 10.0
"""If a recording lasts more seconds than this, the user picks a part of it."""
_TYPED_TIME_PRECISION = 1e-6
"""A time that went through a form's field unchanged comes back within this many seconds."""


def new_sketch(context: Context) -> None:
    if confirm_discard(context):
        context.workspace.document.replace(replace(neutral_vowel(), amplitudes="natural"), UNTITLED)


def open_example(context: Context, file_name: str) -> None:
    path = example_path(file_name)
    if confirm_discard(context):
        load = design_file.load_design if design_file.is_design(path) else load_and_save.load
        content = context.wait_for(f"Reading {path.stem}", lambda: load(path))
        context.workspace.document.replace(content, path.stem)


def choose_file(context: Context, *types: FileType, title: str = "Open") -> Path | None:
    """Ask for a file to open, and return None if the user cancels."""
    return prompts.file_to_open(
        context.window, str(context.workspace.preferences.folder), [*types, ALL_FILES], title
    )


def choose_and_open(context: Context) -> None:
    if path := choose_file(context, _READABLE, SKETCHES, DESIGN_TYPE, RECORDINGS, PRAAT_FILES):
        open_file(context, path)


@contextmanager
def reporting_open_errors(context: Context, path: Path) -> Iterator[None]:
    """Show a `SynthError` in the block as a message about `path`, and ignore a cancellation.

    The open sketch stays as it is.
    """
    try:
        yield
    except Cancelled:
        pass
    except SynthError as error:
        prompts.warn(context.window, f"{path.name} cannot be opened.", str(error))


def read_file(context: Context, path: Path) -> FileContents:
    """Read a file in the background while the user waits. Raise `FileError` if it holds nothing of use."""
    found = run_with_progress(
        context.blocking_jobs,
        context.window,
        f"Reading {path.name}",
        lambda child: format_detection.read(path, child),
    )
    if found.why_unusable:
        raise FileError(found.why_unusable, path)
    context.overlay_loader.cache_contents(found)
    return found


def _show_notes(context: Context, path: Path, notes: tuple[str, ...]) -> None:
    if notes:
        prompts.warn(context.window, f"Please check how {path.name} was read.", as_paragraphs(notes))


def open_file(context: Context, path: Path, *, dropped: bool = False) -> None:
    """Open a file according to what it holds.

    A recording that is `dropped` on a sketch with work in it goes under that sketch.
    """
    document, path = context.workspace.document, path.absolute()
    with reporting_open_errors(context, path):
        if design_file.is_design(path):
            _open_design(context, path)
            context.workspace.preferences.add_recent_file(path)
            return
        found = read_file(context, path)
        sound_beside = label_files.file_beside(path, RECORDINGS.suffixes) if found.kind == "praat" else None
        if found.recording:
            open_recording(context, found, keep_sketch=dropped and not is_untouched(context))
        elif found.sketch or found.objects[0].kind == "KlattGrid":
            _open_sketch(context, found)
        elif document.sketch.recording:
            overlay_file(context, path, found)
        elif sound_beside:
            open_recording(
                context,
                read_file(context, sound_beside),
                found,
                keep_sketch=dropped and not is_untouched(context),
            )
        else:
            _open_sketch(context, found) if found.holds_tracks else overlay_file(context, path, found)
        context.workspace.preferences.add_recent_file(path)


def _open_design(context: Context, path: Path) -> None:
    def read() -> tuple[Design, tuple[str, ...]]:
        return context.wait_for(f"Reading {path.name}", lambda: design_file.read_design(path))

    if found := _if_confirmed(context, read(), read):
        context.workspace.document.replace(found[0], path.name, path)
        _show_notes(context, path, found[1])


def _if_confirmed(context: Context, found: T, read_again: Callable[[], T]) -> T | None:
    """Return what a file holds if the open document may be closed. Saving that may change this very file."""
    document = context.workspace.document
    was_modified = document.is_modified
    if not confirm_discard(context):
        return None
    return read_again() if was_modified and not document.is_modified else found


def is_an_overlay(path: Path) -> bool:
    """Return whether a file, judged at a glance, goes with a recording and not into its own window."""
    overlays = {kind.lower() for kind in praat_files.PRAAT_KINDS} - {"klattgrid", "collection"}
    return path.suffix[1:].lower() in overlays or label_files.is_audacity_labels(path)


def is_untouched(context: Context) -> bool:
    """Return whether the window holds no edits, no file of the user's and no stimulus set."""
    document = context.workspace.document
    return not (document.undo_stack.count() or document.path or document.is_modified or document.design)


def _ask_for_engines(context: Context, found: FileContents) -> dict[str, str] | None:
    """Return the engines with which to open a file, or None if the user cancels. Only a KlattGrid asks."""
    if not found.is_klatt_grid:
        return {}
    answer = prompts.ask(
        context.window,
        f"With which voice should {found.path.name} be opened?",
        "The Klatt voice is recommended: it keeps the bandwidths, the source, the nasal pole and zero and "
        "the frication. The formant sinusoids take the pitch, the formants and the levels.",
        {"&Klatt Voice": Role.AcceptRole, "Formant &Sinusoids": Role.ActionRole, CANCEL: Role.RejectRole},
    )
    return None if answer == CANCEL else {"voice": "klatt"} if "Klatt" in answer else {}


def _open_sketch(context: Context, found: FileContents) -> None:
    document, path = context.workspace.document, found.path
    if (engines := _ask_for_engines(context, found)) is None:
        return

    def as_sketch(contents: FileContents) -> tuple[Sketch, tuple[str, ...]]:
        return context.wait_for(f"Reading {path.name}", lambda: contents.as_sketch(engines))

    if not (read := _if_confirmed(context, as_sketch(found), lambda: as_sketch(read_file(context, path)))):
        return
    sketch, notes = read
    is_native = path.suffix.lower() == load_and_save.SKETCH_SUFFIX
    document.replace(sketch, path.name, path if is_native else None, origin=path)
    _show_notes(context, path, notes)
    if (link := sketch.recording) and link.sound and not (link.held or link.sound.exists()):
        lost, answers = link.sound, {"&Find It…": Role.AcceptRole, "&Later": Role.RejectRole}
        if "Find" in prompts.ask(
            context.window, f"The recording {lost.name} has moved.", f"It was in {lost.parent}.", answers
        ):
            find_recording(context)


def find_recording(context: Context) -> None:
    """Ask where the recording has moved, and look for its Praat files there too.

    The sketch keeps its place in the recording.
    """
    if not (link := context.sketch.recording):
        raise SynthError("this sketch has no recording")
    if path := choose_file(context, RECORDINGS):
        with reporting_open_errors(context, path):
            read_file(context, path).as_recording()
            others = (
                old if old.exists() or not path.with_name(old.name).exists() else path.with_name(old.name)
                for old in link.praat_files
            )
            relink(context, "Find Recording", replace(link, sound=path, praat_files=tuple(others)))
            if context.sketch.recording == link:  # The file is back in its old place.
                context.overlay_loader.measure_again()


def relink(context: Context, label: str, link: RecordingLink | None) -> None:
    """Replace or remove the sketch's link to its recording, as an undo step named `label`.

    Audio that the sketch holds is dropped if it no longer fits, which the recorded voice refuses.
    """
    sketch, recording = context.sketch, context.workspace.overlay.recording
    if (old := sketch.recording) and old.held:
        if not (link and link.held):
            held_audio.check_not_the_voice(sketch, "replace it" if link else "remove it")
        elif abs(link.offset - old.offset) > _TYPED_TIME_PRECISION:
            held_audio.check_can_shift(sketch, recording, "slide it")
            link = replace(link, held=None)
        elif link.channel != old.channel and recording and recording.channels > 1:
            held_audio.check_can_shift(sketch, recording, "change its channel")
            link = replace(link, held=None)
        else:
            link = replace(link, offset=old.offset, channel=old.channel)
    context.workspace.edit(label, replace(context.sketch, recording=link))


def overlay_file(context: Context, path: Path, found: FileContents | None = None) -> None:
    """Overlay a file of labels or measurements. `found` is what it holds, if it has just been read."""
    link, found = context.sketch.recording or RecordingLink(None), found or read_file(context, path)
    recording = context.workspace.overlay.recording
    if link.sound and not recording:  # It was opened a moment ago, and the overlay has yet to get it.
        with suppress(SynthError):
            recording = read_file(context, link.sound).recording
    _show_notes(
        context, path, (*found.notes, *(mismatch_notes(found.objects, recording) if recording else ()))
    )
    link = replace(link, praat_files=(*(other for other in link.praat_files if other != path), path))
    if is_untouched(context):  # Nothing would be lost, so it is not worth a question at the end.
        document = context.workspace.document
        document.replace(replace(context.sketch, recording=link), document.name, origin=document.origin)
    else:
        relink(context, f"Overlay {path.name}", link)
        context.overlay_loader.measure_again()
    context.workspace.message_posted.emit(f"Now showing what {path.name} holds")


def open_recording(context: Context, found: FileContents, *others: FileContents, keep_sketch: bool) -> None:
    """Put a recording under the open sketch if `keep_sketch`, or else under a new one.

    The `others` are files of labels or measurements that go with it, as the labels beside it do.
    """
    if keep_sketch:
        held_audio.check_not_the_voice(context.sketch, "replace it")
    recording, companions = found.as_recording(), list(others)
    _show_notes(context, found.path, found.notes)
    if (labels := label_files.labels_beside(found.path)) and labels not in [other.path for other in others]:
        with reporting_open_errors(
            context, labels
        ):  # A damaged TextGrid must not keep the sound from opening.
            companions.insert(0, read_file(context, labels))
    for other in companions:
        _show_notes(context, other.path, (*other.notes, *mismatch_notes(other.objects, recording)))
    objects = (each for file in (found, *companions) for each in file.objects)
    tiers = [tier for each in objects for tier in each.aligned_with(recording.start, recording.end).tiers]
    part = (
        (recording.start, recording.end)
        if recording.duration <= MAX_DURATION_OPENED_WHOLE
        else pick_part(context, recording, tuple(tiers))
    )
    if part is None:
        return
    link = RecordingLink(found.path, part[0], praat_files=tuple(other.path for other in companions))
    if keep_sketch:
        relink(context, "Overlay Recording", link)
    elif not new_sketch_over_recording(context, link, part[1] - part[0]):
        return
    if recording.channels > 1:
        context.workspace.message_posted.emit(
            f"Its {recording.channels} channels are mixed if all hold the speech. See Recording > Settings"
        )


def pick_part(context: Context, recording: Recording, tiers: tuple[Tier, ...]) -> tuple[float, float] | None:
    """Ask for a part of a recording. Return its start and end in the recording's time, or None."""
    held_audio.check_file_is_there(recording, "choose another part")
    picker = PartPicker(context.window, recording, tiers, context.workspace.preferences, context.player)
    chosen = picker.part if picker.exec() else None
    picker.deleteLater()
    return chosen


def new_sketch_over_recording(context: Context, link: RecordingLink, duration: float) -> bool:
    """Start a new sketch over a part of a recording. Return False if the user keeps the old sketch."""
    link = replace(link, time_edits=UNCHANGED_TIME, held=None)
    sketch: Sketch = replace(neutral_vowel(duration), recording=link)
    if agreed := confirm_discard(context):
        context.workspace.document.replace(sketch, link.sound.stem if link.sound else UNTITLED)
        context.workspace.overlay.set_plays_recording(True)
    return agreed
