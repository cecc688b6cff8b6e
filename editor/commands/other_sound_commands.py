"""Commands that add another sound to each stimulus of a set, and that vary, replace or remove it."""

from collections.abc import Callable
from typing import Any

from editor.commands import endpoint_commands, open_commands, set_commands
from editor.commands.context import Context
from editor.commands.endpoint_commands import require_design
from editor.workers.job_runner import run_with_progress
from synthcore.isolation import Cancelled
from synthcore.stimuli.design import Design
from synthcore.stimuli.dimensions.mixing import Polarity
from synthcore.stimuli.mixing import sound_edits
from synthcore.stimuli.mixing.source_reading import Notes, read_source
from synthcore.stimuli.mixing.sources import SoundSource


def add(context: Context, way: str) -> None:
    """Add a sound in one of the ways of `SOURCE_TITLES`. A single sketch becomes a set."""
    chosen = _chosen_source(context, way) if way == "file" else None  # Cancelling must change nothing.
    design, notes = set_commands.design_to_extend(context)
    source, more = chosen or _chosen_source(context, way)
    design = sound_edits.added(design, source)
    endpoint_commands.commit(context, f"Add {design.others[-1].name}", (design, notes + more))
    context.set_panel.show_last_sound()
    if way == "copy":
        context.workspace.message_posted.emit(
            "The copy stays as it is now. Edit this sketch into the stimulus"
        )


def vary_polarity(context: Context) -> None:
    set_commands.vary(context, lambda _: Polarity())


def run_from_box(context: Context, request: tuple[Any, ...]) -> None:
    """Run what a sound's box asks for."""
    command, number, *arguments = request
    endpoint_commands.refuse_while_matching(context)
    BOX_COMMANDS[command](context, require_design(context).others[number].name, *arguments)


def _chosen_source(context: Context, way: str) -> tuple[SoundSource, Notes]:
    if way == "copy":
        return SoundSource("sketch", sketch=context.sketch), ()
    if way != "file":
        return SoundSource(way), ()
    file = endpoint_commands.choose_endpoint_file(context, "Choose the Other Sound")
    with open_commands.reporting_open_errors(context, file.path):
        source, notes = run_with_progress(
            context.blocking_jobs,
            context.window,
            f"Reading {file.path.name}",
            lambda child: child.call(read_source, file.path, file.part),
        )
        return source, tuple(f"in {file.path.name}, {note}" for note in notes)
    raise Cancelled


def _vary(context: Context, design: Design) -> None:
    context.workspace.document.commit_design(f"Vary {design.dimensions[-1].form.title}", design)
    context.set_panel.show_last_dimension()


def _vary_ratio(context: Context, sound: str) -> None:
    _vary(context, sound_edits.with_varied_ratio(require_design(context), sound))


def _vary_time(context: Context, sound: str) -> None:
    _vary(context, sound_edits.with_varied_time(require_design(context), sound))


def _add_alternative(context: Context, sound: str, way: str) -> None:
    source, notes = _chosen_source(context, way)
    design = sound_edits.with_alternative(require_design(context), sound, source)
    endpoint_commands.commit(context, f"Add {source.default_name}", (design, notes))
    context.set_panel.show_last_dimension()


def _drop_alternative(context: Context, sound: str, step: int) -> None:
    design = sound_edits.without_step(require_design(context), sound, step)
    context.workspace.document.commit_design("Remove an Alternative", design)


def _replace(context: Context, sound: str, way: str) -> None:
    source, notes = _chosen_source(context, way)
    design = sound_edits.replaced(require_design(context), sound, source)
    endpoint_commands.commit(context, f"Replace {sound}", (design, notes))


def _exchange(context: Context, sound: str) -> None:
    design = sound_edits.exchanged(require_design(context), sound)
    context.workspace.document.commit_design(f"Exchange with {sound}", design)
    context.workspace.message_posted.emit(
        f"You are editing what was “{sound}”. Exchange again to put it back"
    )


def _remove(context: Context, sound: str) -> None:
    design = sound_edits.removed(require_design(context), sound)
    context.workspace.document.commit_design(f"Remove {sound}", design)


BOX_COMMANDS: dict[str, Callable[..., None]] = {
    "ratio": _vary_ratio,
    "time": _vary_time,
    "alternative": _add_alternative,
    "drop": _drop_alternative,
    "replace": _replace,
    "exchange": _exchange,
    "remove": _remove,
}
"""Each gets the context, the sound's name, and any further arguments of the request."""
