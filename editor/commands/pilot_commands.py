"""Commands that try the set on the researcher, and that show listeners' results."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from weakref import WeakKeyDictionary

from editor.commands import endpoint_commands, save_commands
from editor.commands.context import Context
from editor.commands.endpoint_commands import require_design
from editor.dialogs import prompts
from editor.dialogs.prompts import FileType
from editor.formatting import as_sentence
from editor.pilot.pilot_window import OwnAnswers, PilotWindow
from editor.state.document import Document
from editor.workers.job_runner import run_with_progress
from synthcore.formats.file_names import safe_name
from synthcore.isolation import Cancelled
from synthcore.model.errors import SynthError
from synthcore.stimuli.centring import centred
from synthcore.stimuli.design import Design
from synthcore.stimuli.pilot import tables
from synthcore.stimuli.pilot.analysis import check_has_steps
from synthcore.stimuli.pilot.same_sounds import have_same_sounds
from synthcore.stimuli.pilot.step_axis import StepAxis
from synthcore.stimuli.results import result_files
from synthcore.stimuli.results.result_files import Results

_RESULT_TYPES = (FileType("Result files", result_files.SUFFIXES), FileType("All files", ("",)))
_CSV = [FileType("CSV", (".csv",))]

_own_answers: WeakKeyDictionary[Document, OwnAnswers] = WeakKeyDictionary()


def try_it(context: Context) -> None:
    check_has_steps(require_design(context))
    endpoint_commands.refuse_while_matching(context)
    context.set_panel.check_entries()
    dialog = _new_dialog(context)
    dialog.start_trials()
    dialog.show()


def open_results(context: Context) -> None:
    results = _choose_results(context)
    dialog = _new_dialog(context)
    dialog.show_results(results)
    dialog.show()


def _new_dialog(context: Context) -> PilotWindow:
    context.transport.stop()
    context.set_preview.step_player.stop()
    own = _own_answers.setdefault(context.workspace.document, OwnAnswers())
    dialog = PilotWindow(context.window, context.workspace, context.player, own)
    over_dialog = replace(context, window=dialog)  # Questions and progress must come in front of it.

    def run(command: Callable[..., None], *arguments: object) -> None:
        with suppress(Cancelled):
            command(over_dialog, dialog, *arguments)

    dialog.open_requested.connect(lambda: run(_open_others))
    dialog.save_requested.connect(lambda thing: run(_save, thing))
    dialog.centre_requested.connect(lambda position: run(_centre, position))
    return dialog


def _choose_results(context: Context) -> Results:
    """Ask for result files and read them. If that fails, say why and raise `Cancelled`."""
    preferences, design = context.workspace.preferences, context.workspace.document.design
    folder = context.set_panel.export_bar.folder or preferences.folder
    paths = prompts.files_to_open(
        context.window, str(folder), _RESULT_TYPES, "Choose One or More Result Files"
    )
    if not paths:
        raise Cancelled
    try:
        results = run_with_progress(
            context.blocking_jobs,
            context.window,
            "Reading the results",
            lambda _: _read(paths, context.set_panel.export_bar.exported, design),
        )
        check_has_steps(results.design)
    except SynthError as error:
        prompts.warn(context.window, "The results cannot be shown.", str(error))
        raise Cancelled from None
    preferences.change(folder=str(paths[0].parent))
    return results


def _read(paths: list[Path], exported: Design | None, design: Design | None) -> Results:
    """Listeners heard the set as it was exported, so that comes before the set as it is now."""
    if exported and design and not have_same_sounds(exported, design):
        with suppress(SynthError):
            return result_files.read_results(paths, exported)
    return result_files.read_results(paths, design)


def _open_others(context: Context, dialog: PilotWindow) -> None:
    dialog.show_results(_choose_results(context))


def _centre(context: Context, dialog: PilotWindow, position: float) -> None:
    before = require_design(context)
    try:
        design, notes = run_with_progress(
            context.blocking_jobs, context.window, "Centring the steps", lambda _: centred(before, position)
        )
        if context.workspace.document.design is not before:
            raise SynthError("the set has changed in the meantime, so the steps were not centred")
    except SynthError as error:
        return dialog.show_notes((str(error),), "alarm")
    if design == before:
        return dialog.show_notes(("the boundary already lies in the middle of the steps",), "accent")
    context.workspace.document.commit_design("Centre the Steps", design)
    axis = StepAxis.of(design, design.main_axis)
    moved = f"the steps now run from {axis.number(axis.values[0])} to {axis.text(axis.values[-1])}"
    return dialog.show_notes(
        (moved, *notes, "the plot shows the old ones, which Undo (Ctrl+Z) brings back"), "accent"
    )


def _save(context: Context, dialog: PilotWindow, thing: str) -> None:
    page = dialog.results
    if not (analysis := page.analysis):
        return
    design = analysis.task.design

    writers: dict[str, Callable[[Path], None]] = {
        "answers": partial(tables.save_answers, design, page.responses),
        "fits": partial(tables.save_fits, analysis),
        "plot": page.plot.save,
    }
    types, stem = save_commands.FIGURE_TYPES if thing == "plot" else _CSV, f"{safe_name(design.name)}-{thing}"
    if chosen := save_commands.choose_save_path(context, f"Save the {as_sentence(thing)}", types, stem):
        path = chosen[0]
        if save_commands.try_write(context, path, partial(writers[thing], path)):
            dialog.show_notes((f"saved {path.name}",), "accent")
