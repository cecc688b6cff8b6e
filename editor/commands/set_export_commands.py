"""Exporting the stimulus set, after the questions that keep a wrong one from being written unawares."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import count
from pathlib import Path

from editor.commands import endpoint_commands
from editor.commands.context import Context
from editor.commands.endpoint_commands import require_design
from editor.commands.save_commands import as_paragraphs
from editor.dialogs import prompts
from editor.dialogs.prompts import CANCEL, Role
from editor.sets.source_watcher import changed_sources
from editor.state.document import UNTITLED
from editor.workers.job_runner import run_with_progress
from synthcore.formats.atomic_folder import is_occupied
from synthcore.formats.file_names import safe_name
from synthcore.isolation import Cancelled
from synthcore.model.errors import SynthError, listed
from synthcore.stimuli import design_file, set_folder
from synthcore.stimuli.caution_types import Caution
from synthcore.stimuli.cautions import review
from synthcore.stimuli.design import Design
from synthcore.stimuli.endpoints import endpoints
from synthcore.stimuli.pilot.same_sounds import have_same_sounds
from synthcore.stimuli.remedies import with_source_accepted

_RELOAD, _ANYWAY = "&Reload", "Export &Anyway"
_MAX_CAUTIONS_SHOWN = 4
_MAX_REMEDIES_SHOWN = 2
"""More buttons would be cut off. The bar under the steps has them all."""
_OTHER_SOUNDS = (
    "It holds an experiment with other sounds. The new ones would get the same names, and the record of the "
    "old steps would be lost. If anybody has done that experiment, cancel and export to a new folder."
)


def export_set(context: Context) -> None:
    document, bar = context.workspace.document, context.set_panel.export_bar
    require_design(context)
    if bar.jobs.is_running:
        raise SynthError("the set is still being exported")
    endpoint_commands.refuse_while_matching(context)
    context.set_panel.check_entries()
    _ask_about_changed_files(context)
    _ask_about_cautions(context)
    if not (
        folder := prompts.folder_to_write(context.window, "Export Set: Name Its Folder", _suggested(context))
    ):
        return
    if is_replacing := is_occupied(folder):
        detail = "An earlier set there is replaced. Other files, such as results, are left alone."
        if _replaces_an_experiment(context, folder):
            detail = _OTHER_SOUNDS
        answers = {CANCEL: Role.RejectRole, "&Replace": Role.DestructiveRole}
        _ask(context, f"The folder {folder.name} is not empty.", detail, answers)
    design = require_design(context)
    if design.name == UNTITLED and folder.name:  # The files start with that name.
        document.commit_design("Name the Set", design := replace(design, name=folder.name))
    context.workspace.preferences.change(folder=str(folder.parent))
    bar.start(design, folder, overwrite=is_replacing)


def _suggested(context: Context) -> Path:
    """Return the folder of the last export, or that from which the design was opened, or else a new one.

    An exported experiment keeps its folder if the sounds have changed, since its results may lie there.
    """
    path = context.workspace.document.path
    bar, design = context.set_panel.export_bar, require_design(context)
    if folder := bar.folder:
        if not (bar.exported and _outdates_results(bar.exported, design)):
            return folder
        stem = re.sub(r"-\d+$", "", folder.name)
        return next(new for number in count(2) if not (new := folder.with_name(f"{stem}-{number}")).exists())
    if path and path.name == set_folder.DESIGN_FILE and path.with_name(set_folder.MANIFEST_FILE).exists():
        return path.parent
    return context.workspace.preferences.folder / safe_name(design.name)


def _outdates_results(earlier: Design, design: Design) -> bool:
    return bool(earlier.experiment.programs) and not have_same_sounds(earlier, design)


def _replaces_an_experiment(context: Context, folder: Path) -> bool:
    """Return whether the folder holds an experiment with other sounds than the set now has."""
    design = require_design(context)

    def work(_: object) -> bool:
        with suppress(SynthError):  # The folder may hold no design, or a damaged one.
            return _outdates_results(design_file.read_design(folder / set_folder.DESIGN_FILE)[0], design)
        return False

    return run_with_progress(context.blocking_jobs, context.window, "Looking at the folder", work)


def _ask(context: Context, text: str, detail: str, answers: dict[str, Role]) -> str:
    if (answer := prompts.ask(context.window, text, detail, answers)) == CANCEL:
        raise Cancelled
    return answer


def _ask_about_changed_files(context: Context) -> None:
    design = require_design(context)
    outdated = run_with_progress(
        context.blocking_jobs, context.window, "Looking at the files", lambda _: changed_sources(design)
    )
    context.sources.set_outdated(outdated)
    if not outdated:
        return
    names = sorted({source.path.name for source in outdated})
    text = f"{listed(names)} {'has' if len(names) == 1 else 'have'} changed since the set was made."
    detail = "Reload takes the new sound. It drops your edits of that endpoint, and Undo brings them back."
    answers = {_RELOAD: Role.AcceptRole, "&Keep the Old Sound": Role.DestructiveRole, CANCEL: Role.RejectRole}
    numbers = [number for number, each in enumerate(endpoints(design)) if each.source in outdated]
    if _ask(context, text, detail, answers) == _RELOAD:
        endpoint_commands.reload(context, numbers)
    else:
        context.workspace.document.commit_design("Keep the Old Sound", _accepting(design, numbers))


def _accepting(design: Design, numbers: list[int]) -> Design:
    for number in numbers:
        design, _ = with_source_accepted(design, number)
    return design


def _ask_about_cautions(context: Context) -> None:
    """Offer the remedies of the first caution that spoils the set, until none is left or the user insists."""
    while spoiling := [caution for caution in _cautions(context) if caution.spoils]:
        first = next((caution for caution in spoiling if caution.remedies), spoiling[0])
        texts = dict.fromkeys(caution.text for caution in (first, *spoiling))
        remedies = {each.title.replace("&", "&&"): each for each in first.remedies[:_MAX_REMEDIES_SHOWN]}
        answers = dict.fromkeys(remedies, Role.AcceptRole) | {
            CANCEL: Role.RejectRole,
            _ANYWAY: Role.DestructiveRole,
        }
        detail = as_paragraphs(tuple(texts)[:_MAX_CAUTIONS_SHOWN])
        if (
            answer := _ask(context, "Some stimuli would not be what you asked for.", detail, answers)
        ) == _ANYWAY:
            return
        endpoint_commands.apply_remedy(context, remedies[answer])


def _cautions(context: Context) -> Sequence[Caution]:
    """Return the review of the set, and wait for it if need be. Show why if the steps cannot be made."""
    design, preview = require_design(context), context.set_preview
    if preview.is_reviewed and not preview.error:
        return preview.cautions
    try:
        return run_with_progress(
            context.blocking_jobs,
            context.window,
            "Checking the set",
            lambda child: child.call(review, design),
        )
    except SynthError as error:
        prompts.warn(context.window, "The set cannot be exported.", as_paragraphs((str(error),)))
        raise Cancelled from None
