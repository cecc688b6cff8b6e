"""Commands that make a stimulus set, add to what it varies, and leave it."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from editor.commands import endpoint_commands, open_commands, save_commands
from editor.commands.context import Context
from editor.commands.endpoint_commands import choose_endpoint_file, require_design, work_out
from editor.dialogs import prompts
from editor.dialogs.form_dialog import FormDialog
from editor.dialogs.prompts import CANCEL, Role
from editor.dialogs.track_fields import HOW_TO_TYPE, level_caution, track_fields, with_typed_tracks
from editor.sets import dimension_suggestions, endpoint_jobs
from editor.sets.endpoint_jobs import Result, Start
from editor.sets.sequence_form import with_sequence_of_kind
from editor.state.document import UNTITLED
from editor.state.match_history import MatchHistory
from editor.state.workspace import Workspace
from editor.workers import match_jobs
from editor.workers.job_runner import run_with_progress
from editor.workers.match_jobs import MatchRequest
from editor.workers.matcher import UNDO_LABEL
from synthcore.isolation import Cancelled
from synthcore.model.edits.measurement import has_edits_to_take_back, without_edits
from synthcore.model.errors import SynthError
from synthcore.model.sketch import Sketch
from synthcore.stimuli import endpoints
from synthcore.stimuli.design import DEFAULT_LABELS, Design
from synthcore.stimuli.dimensions import Dimension
from synthcore.stimuli.endpoint_files import DEFAULT_STEPS
from synthcore.stimuli.held_recordings import play_one_recording
from synthcore.stimuli.morph_method import VOT
from synthcore.stimuli.remedies import with_dimension

_TYPED_STEPS = 9


def new_from_two_files(context: Context) -> None:
    """Ask for two files, together or one after the other, and open the continuum between them."""
    folder, types = str(context.workspace.preferences.folder), endpoint_commands.FILE_TYPES
    paths = prompts.files_to_open(context.window, folder, types, "Choose the First Recording, or Both")
    if len(paths) > 2:
        raise SynthError(f"a continuum has two ends, and {len(paths)} files were chosen")
    if paths:
        _open_continuum(context, paths)


def offer_continuum(context: Context, paths: list[Path], open_each: Callable[[], None]) -> None:
    """Ask whether two dropped recordings are meant as a continuum. Any other files go to `open_each`."""
    suffixes = [suffix.lower() for suffix in open_commands.RECORDINGS.suffixes]
    if len(paths) != 2 or not all(path.suffix.lower() in suffixes for path in paths):
        open_each()
        return
    answers = {"&Make a Continuum": Role.AcceptRole, "&Open Each": Role.ActionRole, CANCEL: Role.RejectRole}
    answer = prompts.ask(
        context.window, f"What is to be done with {paths[0].name} and {paths[1].name}?", "", answers
    )
    if "Continuum" in answer:
        _open_continuum(context, paths)
    elif "Each" in answer:
        open_each()


def _open_continuum(context: Context, paths: list[Path]) -> None:
    files = [endpoint_commands.with_part(context, path) for path in paths]
    files += [choose_endpoint_file(context, "Choose the Second Recording")] if len(files) == 1 else []
    doing = f"Measuring {files[0].path.name} and {files[1].path.name}"
    design, notes = work_out(context, doing, endpoint_jobs.new_set, *files)
    if save_commands.confirm_discard(context):
        design = _named_after_ends(design)
        context.workspace.document.replace(design, design.name)
        context.workspace.document.undo_stack.resetClean()
        context.workspace.overlay.set_plays_recording(False)
        endpoint_commands.show_notes(context, notes)


def towards_file(context: Context, title: str = "Choose the Other End", tracks: tuple[str, ...] = ()) -> None:
    endpoint_commands.refuse_while_matching(context)
    file = choose_endpoint_file(context, title)
    notes = _match_if_needed(context, context.workspace.working_span)
    doing = f"Measuring {file.path.name}"
    design, more = work_out(context, doing, endpoint_jobs.towards_file, _start(context), file)
    if not endpoint_commands.has_set(context):
        design = _named_after_ends(design)
    _add_morph(context, (design, notes + more), tracks=tracks)


def towards_copy(context: Context) -> None:
    notes = _match_if_needed(context, context.workspace.working_span)
    start = _start(context)
    name = DEFAULT_LABELS[1] if start.name == DEFAULT_LABELS[0] else start.name
    design, more = _towards_sketch(context, context.sketch, name, DEFAULT_STEPS)
    _add_morph(context, (design, notes + more), show=len(endpoints.morphs(design)))
    context.workspace.message_posted.emit("This tab is the other end. Draw what should differ in it")


def towards_typed_values(context: Context) -> None:
    """Ask for the tracks of the last step as text. Only those that differ will move."""
    endpoint_commands.show_notes(context, _match_if_needed(context, context.workspace.working_span))
    context.workspace.show_endpoint(0)
    sketch = context.sketch

    def accept(**typed: str) -> None:
        last = with_typed_tracks(sketch, **typed)
        changed = tuple(name for name, track in last.tracks.items() if track != sketch.tracks[name])
        if not changed:
            raise SynthError("change at least one value, or all steps would be the same")
        with suppress(Cancelled):
            result = _towards_sketch(context, last, DEFAULT_LABELS[1], _TYPED_STEPS)
            _add_morph(context, result, tracks=changed)

    def preview(**typed: str) -> str:
        return level_caution(with_typed_tracks(sketch, **typed))

    entries = track_fields(sketch, context.workspace.controls.names)
    about = f"These are the first step's values. Change those that differ in the last.\n{HOW_TO_TYPE}"
    FormDialog(context.window, "The Last Step", entries, accept, about=about, preview=preview).open()


def towards_unedited(context: Context) -> None:
    """Add a morph from an edited real voice back to its measured tracks and its own speed."""
    context.workspace.show_endpoint(0)
    if not (context.sketch.plays_recording and has_edits_to_take_back(context.sketch)):
        raise SynthError("change a track or stretch a sound first, or all steps are the same")
    _add_morph(context, _towards_sketch(context, without_edits(context.sketch), "unedited", DEFAULT_STEPS))


def vary(context: Context, suggest: Callable[[Workspace], Dimension]) -> None:
    """Add a dimension. Its times and points are those of the first endpoint, so that is shown."""
    notes = _match_if_needed(context, (0.0, context.sketch.duration))
    context.workspace.show_endpoint(0)
    design, dimension = _design(context), suggest(context.workspace)
    design = endpoints.with_dimensions(design, (*design.dimensions, dimension))
    endpoint_commands.commit(context, f"Vary {dimension.form.title}", (design, notes))
    context.set_panel.show_last_dimension()


def vary_points(context: Context) -> None:
    document = context.workspace.document
    if document.design and document.endpoint and document.selected_points:
        context.workspace.show_endpoint(0)
        name = endpoints.endpoints(document.design)[0].name
        raise SynthError(f"the points to vary are those of {name}; select them here, and choose this again")
    vary(context, dimension_suggestions.point_value)


def vary_voice_onset_time(context: Context) -> None:
    """A real voice gets its aspiration from a second recording, so that is asked for."""
    first, *others = (sketch for sketch, _ in context.workspace.document.endpoint_states)
    if not (first.plays_recording or context.workspace.is_placeholder):
        vary(context, dimension_suggestions.voice_onset_time)
    elif any(other.plays_recording and not play_one_recording(first, other) for other in others):
        context.set_panel.show_last_dimension()
        raise SynthError("the set has a second recording already; tick Voice onset time for it under Steps")
    else:
        towards_file(context, "Choose the Recording with the Other Voice Onset Time", (VOT,))


def start_train(context: Context) -> None:
    """Make a set of the single sketch, in which nothing varies, and give it a sequence."""
    notes = _match_if_needed(context, context.workspace.working_span)
    design = with_sequence_of_kind(_design(context), "train")
    endpoint_commands.commit(context, "Repeat It in a Train", (design, notes))
    context.set_panel.show_sequence()


def reorder(context: Context, axes: list[int]) -> None:
    """Keep the dimensions of these axes, in this order."""
    design = require_design(context)
    label = "Reorder" if len(axes) == len(design.dimensions) else "Remove a Dimension"
    context.workspace.document.commit_design(label, endpoints.reordered(design, axes))


def leave(context: Context) -> None:
    if save_commands.confirm_stopping_export(context):
        context.set_panel.export_bar.stop()
        context.workspace.document.commit_design("Back to a Single Sketch", None)
        context.workspace.message_posted.emit("This is a single sketch again. Undo brings the set back")


def design_to_extend(context: Context) -> Result:
    """Return the set, or a new one of the single sketch. A recording that is only open is matched first."""
    notes = _match_if_needed(context, (0.0, context.sketch.duration))
    return _design(context), notes


def _design(context: Context) -> Design:
    """Return the set, or a new one of the single sketch."""
    document = context.workspace.document
    return document.design or Design(context.sketch, name=save_commands.stem_of(document.title))


def _start(context: Context) -> Start:
    document, design = context.workspace.document, _design(context)
    path = document.origin if document.is_of_its_file and not document.design else None
    link = design.sketch.recording
    file: Path | None = design.source.path if design.source else path or (link.sound if link else None)
    name = file.stem if file else design.name
    return Start(design, DEFAULT_LABELS[0] if name == UNTITLED else name, path)


def _named_after_ends(design: Design) -> Design:
    return replace(design, name=endpoints.name_after_ends(design))


def _towards_sketch(context: Context, last: Sketch, name: str, steps: int) -> Result:
    endpoint_commands.refuse_while_matching(context)
    start = _start(context)
    if not (start.design.sketch.recording or last.recording):  # There is nothing to measure.
        return endpoint_jobs.towards_sketch(start, last, name, steps)
    return work_out(context, "Adding the other end", endpoint_jobs.towards_sketch, start, last, name, steps)


def _add_morph(context: Context, result: Result, show: int | None = None, **changes: object) -> None:
    """Commit a design that ends in a new morph, with these changes to the morph's fields."""
    design, notes = result
    design, _ = with_dimension(design, len(design.dimensions) - 1, **changes)
    label = f"Vary Towards {endpoints.endpoints(design)[-1].name}"
    endpoint_commands.commit(context, label, (design, notes), show)
    context.set_panel.show_last_dimension()


def _match_if_needed(context: Context, span: tuple[float, float]) -> tuple[str, ...]:
    """Give this span of a recording that has only been opened its real voice, and return the notes."""
    endpoint_commands.refuse_while_matching(context)
    workspace, link = context.workspace, context.sketch.recording
    if not (workspace.is_placeholder and link and link.sound):
        return ()
    recording = open_commands.read_file(context, link.sound).as_recording()
    detail = workspace.preferences.options.match_detail
    request = MatchRequest(context.sketch, span, recording, detail, frozenset())
    estimate = run_with_progress(
        context.blocking_jobs,
        context.window,
        f"Measuring {link.sound.name}",
        lambda child: next(match_jobs.hold_recording(request.cropped(), child)),
    )
    workspace.document.push_step(UNDO_LABEL, estimate.sketch, MatchHistory(is_a_copy=True), amend=False)
    workspace.overlay.set_plays_recording(False)
    if not request.is_whole:
        workspace.timeline.set_cursor(None)
        workspace.timeline.show_all()
    return request.crop_notes + estimate.notes
