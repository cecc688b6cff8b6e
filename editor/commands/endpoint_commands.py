"""Commands for the endpoints of a stimulus set, and for other work on it that reads files."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from editor.commands import open_commands
from editor.commands.context import Context
from editor.dialogs import prompts
from editor.dialogs.fields import FieldSpec
from editor.dialogs.form_dialog import FormDialog
from editor.dialogs.prompts import FileType
from editor.formatting import as_sentence
from editor.sets import endpoint_jobs
from editor.sets.endpoint_jobs import ChosenFile, Result
from editor.workers.job_runner import run_with_progress
from synthcore.formats import label_files
from synthcore.formats.linked_recording import read_tiers
from synthcore.isolation import Cancelled
from synthcore.model.edits.measurement import held_link
from synthcore.model.errors import SynthError, listed
from synthcore.model.reference import RecordingLink
from synthcore.model.sketch import Sketch
from synthcore.stimuli import endpoint_files, endpoints
from synthcore.stimuli.caution_types import Remedy
from synthcore.stimuli.design import Design
from synthcore.stimuli.held_recordings import hold_one_recording

_SOURCES = open_commands.RECORDINGS, open_commands.SKETCHES
FILE_TYPES = (
    FileType("Recordings and sketches", tuple(s for kind in _SOURCES for s in kind.suffixes)),
    *_SOURCES,
)


def has_set(context: Context) -> bool:
    return context.workspace.document.design is not None


def has_morph(context: Context) -> bool:
    return len(context.workspace.document.endpoint_states) > 1


def has_source(context: Context) -> bool:
    return has_set(context) and _current(context).source is not None


def require_design(context: Context) -> Design:
    if design := context.workspace.document.design:
        return design
    raise SynthError("there is no stimulus set yet; click Stimulus Set, and choose what to vary")


def _current(context: Context) -> endpoints.Endpoint:
    return endpoints.endpoints(require_design(context))[context.workspace.document.endpoint]


def refuse_while_matching(context: Context) -> None:
    if context.matcher.jobs.is_running:
        raise SynthError("wait until Match has finished, or press Esc to stop it")


def work_out(context: Context, doing: str, job: Callable[..., Result], *arguments: object) -> Result:
    """Return what a job gives in the child process. If it fails, say why and raise `Cancelled`."""
    refuse_while_matching(context)
    try:
        design, notes = run_with_progress(
            context.blocking_jobs, context.window, doing, lambda child: child.call(job, *arguments)
        )
    except SynthError as error:
        prompts.warn(context.window, f"{doing} failed, and nothing was changed.", as_sentence(error))
        raise Cancelled from None
    known = [sketch for sketch, _ in context.workspace.document.endpoint_states]
    for number, endpoint in enumerate(endpoints.endpoints(design)):
        design = endpoints.with_sketch(design, number, _sharing_audio(endpoint.sketch, known))
    return design, notes


def _sharing_audio(sketch: Sketch, known: list[Sketch]) -> Sketch:
    """Return the sketch with a known one's audio in place of the child's copy, which undo would keep."""
    for other in known:
        if hold_one_recording(sketch, other):
            link, held = held_link(sketch)
            return replace(
                sketch, recording=replace(link, held=replace(held, sound=held_link(other)[1].sound))
            )
    return sketch


def commit(context: Context, label: str, result: Result, show: int | None = None) -> None:
    """Make a job's design one undo step, and show its notes."""
    context.workspace.document.commit_design(label, result[0], show=show)
    show_notes(context, result[1])


def show_notes(context: Context, notes: tuple[str, ...]) -> None:
    context.matcher.show_notes(notes)


def choose_endpoint_file(context: Context, title: str) -> ChosenFile:
    """Ask for a recording or sketch. Raise `Cancelled` if the user gives none."""
    if not (path := open_commands.choose_file(context, *FILE_TYPES, title=title)):
        raise Cancelled
    return with_part(context, path)


def with_part(context: Context, path: Path) -> ChosenFile:
    """Return a file, with the part that the user picks of a long recording, or raise `Cancelled`."""
    path = path.absolute()
    with open_commands.reporting_open_errors(context, path):
        found = open_commands.read_file(context, path)
        context.workspace.preferences.change(folder=str(path.parent))
        if not found.recording or found.recording.duration <= open_commands.MAX_DURATION_OPENED_WHOLE:
            return ChosenFile(path)
        labels = tuple(filter(None, [label_files.labels_beside(path)]))
        tiers, _ = run_with_progress(
            context.blocking_jobs,
            context.window,
            "Reading the labels",
            partial(read_tiers, RecordingLink(path, praat_files=labels)),
        )
        if part := open_commands.pick_part(context, found.recording, tuple(tiers)):
            return ChosenFile(path, part)
    raise Cancelled


def show(context: Context, endpoint: int) -> None:
    was_matching = context.matcher.jobs.is_running
    context.workspace.show_endpoint(endpoint)
    if was_matching and not context.matcher.jobs.is_running:
        context.workspace.error_posted.emit("the match of the other endpoint was stopped before its end")


def show_next(context: Context) -> None:
    document = context.workspace.document
    show(context, (document.endpoint + 1) % len(document.endpoint_states))


def rename(context: Context) -> None:
    document = context.workspace.document

    def accept(name: str) -> None:
        document.commit_design("Rename", endpoints.renamed(require_design(context), document.endpoint, name))

    about = "The name labels the stimuli at this end, and is one of the listeners' answers."
    entries = {"name": FieldSpec("Name", _current(context).name)}
    FormDialog(context.window, "Rename the Endpoint", entries, accept, about=about).open()


def replace_endpoint(context: Context) -> None:
    replace_with(context, choose_endpoint_file(context, f"Replace {_current(context).name}"))


def replace_with(context: Context, file: ChosenFile) -> None:
    number, name = context.workspace.document.endpoint, _current(context).name
    doing = f"Taking {file.path.name}"
    result = work_out(context, doing, endpoint_jobs.replaced, require_design(context), number, file)
    commit(context, f"Replace {name}", result, number)


def reload(context: Context, numbers: list[int] | None = None) -> None:
    """Read these endpoints from their files again, or else the one that is being edited."""
    design, current = require_design(context), context.workspace.document.endpoint
    numbers = numbers or [current]
    names = listed([endpoints.endpoints(design)[number].name for number in numbers])
    result = work_out(context, f"Reloading {names}", endpoint_jobs.reloaded, design, numbers)
    commit(context, f"Reload {names}", result, current)
    context.workspace.message_posted.emit(f"Reloaded {names}")


def swap(context: Context) -> None:
    document = context.workspace.document
    design = endpoints.swapped(require_design(context), number := document.endpoint)
    document.commit_design("Swap", design)
    show_notes(context, endpoints.swapping_notes(design, number))


def align_again(context: Context) -> None:
    design, number = require_design(context), context.workspace.document.endpoint
    result = work_out(context, "Aligning", endpoint_files.realigned, design, number)
    commit(context, "Align Again", result, number)
    context.workspace.message_posted.emit(
        "Aligned again" if result[0] != design else "The alignment is as it was"
    )


def apply_remedy(context: Context, remedy: Remedy) -> None:
    commit(
        context, remedy.title, work_out(context, "Changing the set", remedy.apply, require_design(context))
    )
