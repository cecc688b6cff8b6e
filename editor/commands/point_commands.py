"""Commands that select, add, move, copy and reshape the points of tracks."""

import json

import numpy as np
from PySide6.QtCore import QMimeData
from PySide6.QtWidgets import QApplication

from editor.commands.context import Context
from editor.dialogs.fields import FieldSpec
from editor.formatting import format_ms
from editor.scales import LogScale, scale_of
from editor.views.lane_specs import lane_spec_of
from synthcore.model.edits import points as edits
from synthcore.model.edits import shapes
from synthcore.model.edits.points import Points
from synthcore.model.errors import SynthError, counted
from synthcore.model.parameters import ALL_PARAMETERS, PARAMETERS
from synthcore.model.sketch import Sketch
from synthcore.model.track import Track

_CLIPBOARD_TYPE = "application/x-formantsketch-points"


def _require_current_track(context: Context) -> str:
    controls = context.workspace.controls
    if controls.current_track is None:
        raise SynthError("pick a track first: click its line or name, or press Ctrl+1 to Ctrl+5")
    if controls.current_track not in controls.editable:
        raise SynthError(f"{controls.current_track} is locked or hidden")
    return controls.current_track


def _require_points(context: Context) -> Points:
    """Return the selected points, else the current track's points in the selected time."""
    workspace = context.workspace
    points = workspace.document.selected_points
    if not points and workspace.timeline.selection and workspace.controls.current_track:
        points = edits.points_between(
            context.shown, [_require_current_track(context)], *workspace.timeline.selection
        )
    if not points:
        raise SynthError("select some points first: click one, or Shift+drag a box around them")
    return points


def _points_to_change(context: Context) -> tuple[Sketch, Points]:
    """Return a sketch and the points to change in it.

    They are the selected points, else those of the current track in the selected time. In that case the
    sketch has gained the points that keep the change within that time.
    """
    workspace = context.workspace
    if (
        not workspace.document.selected_points
        and workspace.timeline.selection
        and workspace.controls.current_track
    ):
        return shapes.isolate_stretch(
            context.shown, _require_current_track(context), *workspace.timeline.selection
        )
    return context.shown, _require_points(context)


def _points_in_span(context: Context, names: list[str]) -> Points:
    return edits.points_between(context.shown, names, *context.workspace.working_span)


def select_all(context: Context) -> None:
    context.workspace.document.select(_points_in_span(context, context.workspace.controls.editable))


def select_track(context: Context) -> None:
    context.workspace.document.select(_points_in_span(context, [_require_current_track(context)]))


def select_next(context: Context, step: int) -> None:
    """Select the current track's next point if `step` is 1, or its previous one if it is -1."""
    workspace, name = context.workspace, _require_current_track(context)
    times, cursor = context.shown.tracks[name].times, workspace.timeline.cursor
    if (selected := workspace.document.selected_points.get(name)) is not None:
        index = selected[-1 if step > 0 else 0] + step
    elif step > 0:
        index = times.searchsorted(cursor or 0)
    else:
        index = times.searchsorted(np.inf if cursor is None else cursor, "right") - 1
    index = np.clip(index, 0, len(times) - 1)
    workspace.document.select({name: np.array([index])})
    workspace.timeline.ensure_visible(float(times[index]))


def add_at_cursor(context: Context) -> None:
    """Add a point to the current track at the cursor, or one at each end of the selected time."""
    workspace, name = context.workspace, _require_current_track(context)
    if workspace.timeline.cursor is None:
        raise SynthError("click in a lane first, to set the cursor")
    sketch, times = context.shown, workspace.timeline.selection or (workspace.timeline.cursor,)
    for time in times:
        sketch, added = edits.add_point(sketch, name, time)
    workspace.edit(
        f"Add {name} Point", sketch, _all_between(sketch, name, times) if len(times) > 1 else added
    )


def _all_between(sketch: Sketch, name: str, times: tuple[float, ...]) -> Points:
    return edits.points_between(sketch, [name], times[0] - 1e-9, times[-1] + 1e-9)


def delete(context: Context) -> None:
    context.workspace.edit("Delete Points", edits.remove_points(context.shown, _require_points(context)), {})


def remove_at_cursor(context: Context) -> None:
    """Delete the selected points or, as in Praat, else the current track's point nearest to the cursor."""
    workspace = context.workspace
    if (
        not workspace.document.selected_points
        and not workspace.timeline.selection
        and workspace.timeline.cursor is not None
    ):
        distances = np.abs(
            context.shown.tracks[name := _require_current_track(context)].times - workspace.timeline.cursor
        )
        workspace.document.select({name: np.array([distances.argmin()])})
    delete(context)


def nudge_time(context: Context, steps: int) -> None:
    """Move the selected points, or else the cursor, by steps of the grid or of 1 ms."""
    workspace = context.workspace
    shift = steps * (workspace.preferences.options.grid_ms or 1) / 1000
    if points := workspace.document.selected_points:
        workspace.edit("Nudge", edits.move_points(context.shown, points, shift), points, merge=True)
    else:
        workspace.timeline.set_cursor(round((workspace.timeline.cursor or 0) + shift, 9))
        workspace.timeline.ensure_visible(workspace.timeline.cursor or 0)


def nudge_value(context: Context, steps: int) -> None:
    """Raise or lower the selected points by their lane's step."""
    (sketch, points), values = _points_to_change(context), {}
    for name, at in points.items():
        old, group = sketch.tracks[name].values[at], PARAMETERS[name].group
        scale = scale_of(group, sketch, context.workspace.preferences.options)
        if isinstance(scale, LogScale) and old.any():
            new = old * scale.ratio(steps * scale.nudge)
        else:
            new = old + steps * lane_spec_of(name).nudge
        values[name] = np.round(new, 9)
    context.workspace.edit("Nudge", edits.move_points(sketch, points, values=values), points, merge=True)


def type_value(context: Context, typed: str = "") -> None:
    """Give the focus to the inspector's value. `typed` is the first character, if it was already typed."""
    # Points that this adds are only a preview, until the value makes them part of its undo step.
    context.workspace.document.preview(*_points_to_change(context))
    context.side_panel.type_value(typed)


def copy(context: Context) -> None:
    """Copy points for this or another window, and as rows of track, ms and value for a spreadsheet."""
    points = _require_points(context)
    copied = edits.copy_points(context.shown, points)
    start = edits.time_span(context.shown, points)[0]
    content = {name: [part.times.tolist(), part.values.tolist()] for name, part in copied.items()}
    rows = [
        f"{name}\t{(start + time) * 1000:.10g}\t{value:.10g}\n"
        for name, (times, values) in content.items()
        for time, value in zip(times, values, strict=True)
    ]
    if len(copied) == 1:  # Paste goes to the current track.
        context.workspace.controls.pick(next(iter(copied)))
    data = QMimeData()
    data.setData(_CLIPBOARD_TYPE, json.dumps([start, content]).encode())
    data.setText("".join(rows))
    QApplication.clipboard().setMimeData(data)
    context.workspace.message_posted.emit(
        f"Copied {counted(len(rows), 'point')}. Paste puts them at the cursor"
    )


def cut(context: Context) -> None:
    copy(context)
    delete(context)


def paste(context: Context) -> None:
    """Paste points at the cursor, else where they were copied.

    The points of a single track go to the current track, if that is in the same lane.
    """
    workspace, data = context.workspace, QApplication.clipboard().mimeData()
    if data is None or not data.hasFormat(_CLIPBOARD_TYPE):
        raise SynthError("no points have been copied. To paste cells from a spreadsheet, open the table (F9)")
    start, content = json.loads(bytes(data.data(_CLIPBOARD_TYPE).data()))
    copied = {name: Track(*points) for name, points in content.items() if name in ALL_PARAMETERS}
    current = workspace.controls.current_track
    if len(copied) == 1 and current and lane_spec_of(current) is lane_spec_of(next(iter(copied))):
        copied = {current: next(iter(copied.values()))}
    if not (copied := {name: part for name, part in copied.items() if name in workspace.controls.editable}):
        raise SynthError(
            "the copied points belong to tracks that are locked or hidden, or that this sketch lacks"
        )
    time = start if workspace.timeline.cursor is None else workspace.timeline.cursor
    sketch, pasted = edits.paste_points(context.shown, copied, time)
    workspace.edit("Paste Points", sketch, pasted)
    landed = edits.time_span(sketch, pasted)[0]
    aside = ", the latest at which they fit" if landed < time - 1e-6 else ""
    workspace.message_posted.emit(f"Pasted into {', '.join(pasted)} at {format_ms(landed)}{aside}")


def scale_and_offset(context: Context) -> None:
    sketch, points = _points_to_change(context)
    context.edit_with_form(
        "Scale and Offset",
        {"factor": FieldSpec("Multiply by", 1.0), "offset": FieldSpec("Then add", 0.0)},
        lambda factor, offset: edits.scale_points(sketch, points, factor, offset),
        f"Changes the selected values of {', '.join(points)}.",
    )


def simplify(context: Context) -> None:
    selected, sketch = context.workspace.document.selected_points, context.shown
    points = selected or _points_in_span(context, context.workspace.controls.editable)
    count = sum(map(len, points.values()))
    scope = (
        "the selected points"
        if selected
        else "the selected time"
        if context.workspace.timeline.selection
        else "all tracks"
    )
    context.edit_with_form(
        "Simplify",
        {"percent": FieldSpec("Tolerance (%)", 1.0, measure="percent")},
        lambda percent: shapes.simplify(sketch, points, percent / 100),
        f"Thins {scope}. No track strays further than this share of its highest value.",
        lambda edited: f"This removes {sketch.point_count - edited.point_count} of {count} points.",
    )


def make_step(context: Context) -> None:
    context.workspace.edit("Make Step", shapes.make_step(context.shown, _require_points(context)))


def ease(context: Context, easing: str) -> None:
    context.workspace.edit("Ease", shapes.ease(context.shown, _require_points(context), easing))
