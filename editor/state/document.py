"""The open sketch or stimulus set, its selected points and its undo history."""

import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from editor.state.match_history import MatchHistory
from editor.state.snapshot import Snapshot
from synthcore.formats.load_and_save import SKETCH_SUFFIX
from synthcore.model.edits.measurement import as_measured, correct
from synthcore.model.edits.points import Points
from synthcore.model.errors import SynthError
from synthcore.model.sketch import Sketch
from synthcore.stimuli.design import Design
from synthcore.stimuli.design_file import is_design
from synthcore.stimuli.endpoints import with_locks

UNTITLED = "Untitled"

_MERGE_SECONDS = 1.0
"""The longest time between two edits that may be merged into one undo step."""


class Document(QObject):
    """A sketch and its selected points, as last committed and as currently previewed.

    A gesture or form previews sketch after sketch, and commits the last as one undo step.

    While `is_correcting`, the sketch that is shown has the measured tracks of a real voice, and an edit of it
    corrects them. `heard` and `committed_sketch` are always the sketch itself.

    In a stimulus set, the sketch is the `endpoint` of the `design` that is being edited.

    Locks are saved, but lie outside the undo history and hold for all endpoints. So `locked` and `content`
    have them, and what any other sketch says of its locks does not count.
    """

    changed = Signal()
    """Emitted whenever `sketch` changes, also by a preview."""
    selection_changed = Signal()
    mode_changed = Signal()
    """Emitted when `is_correcting` changes."""
    committed = Signal()
    """Emitted after an edit, an undo, a redo or a new sketch, but not after a preview."""
    form_previewed = Signal()
    """Emitted when a form previews its result. Unlike in a drag, the lanes may change their range for it."""
    edited = Signal()
    """Emitted after a new edit, but not after an undo or a redo."""
    replaced = Signal()
    """Emitted when another sketch has been opened."""
    file_changed = Signal()
    """Emitted when the name, the path or `is_modified` changes, and when `locked` does."""
    design_changed = Signal()
    """Emitted after `design` or `endpoint` has changed, but not after a preview."""
    endpoint_switched = Signal()
    """Emitted before `committed` when `sketch` has become another sound of the set, and not by an edit."""
    apply_remedy_requested = Signal(object)
    """Emitted by a view with the `Remedy` of a caution that the user has chosen."""

    def __init__(self, sketch: Sketch, parent: QObject) -> None:
        super().__init__(parent)
        self._current = self._committed = Snapshot.opened(sketch)
        self.undo_stack = QUndoStack(self)
        self.undo_stack.cleanChanged.connect(self.file_changed)
        self.name = UNTITLED
        self.path: Path | None = None
        """Where Save writes. An opened table has none, since writing it anew would lose its notes."""
        self._identity_in_file = self._committed.identity
        self.origin: Path | None = None
        """The user's file of any type that was last opened or saved."""
        self.locked = frozenset(sketch.locked)
        self._in_file = self._committed, self.locked
        """The state and the locks as they were last opened or saved."""

    @property
    def sketch(self) -> Sketch:
        """The sketch that is shown, which may be a preview."""
        return self._current.shown

    @property
    def heard(self) -> Sketch:
        """The sketch that sounds, which may be a preview."""
        return self._current.sketch

    @property
    def committed_shown(self) -> Sketch:
        """The sketch that is shown without any preview, from which an edit of tracks starts."""
        return self._committed.shown

    @property
    def is_previewing(self) -> bool:
        return self._current.shown is not self._committed.shown

    @property
    def is_correcting(self) -> bool:
        return self._current.measurement is not None

    @property
    def match_history(self) -> MatchHistory:
        return self._committed.history

    @property
    def committed_sketch(self) -> Sketch:
        """The sketch without any preview, as it is saved and exported."""
        return self._committed.sketch

    @property
    def design(self) -> Design | None:
        """The stimulus set, which holds `committed_sketch` as an endpoint. None for a single sketch."""
        return self._committed.design

    @property
    def endpoint(self) -> int:
        """The number of the endpoint that is being edited."""
        return self._committed.endpoint

    @property
    def endpoint_states(self) -> list[tuple[Sketch, MatchHistory]]:
        """The sketch and the history of each endpoint, or those of the single sketch."""
        state = self._committed
        return list(zip(state.sketches, (record.history for record in state.records), strict=True))

    @property
    def is_of_its_file(self) -> bool:
        """Whether `name` and `path` still stand for the content.

        They do not for a set that was made from a sketch, nor for another endpoint that is left of a set.
        """
        if is_design(Path(self.name)) or self.design:
            return is_design(Path(self.name)) and self.design is not None
        return self._committed.identity is self._identity_in_file

    @property
    def title(self) -> str:
        if self.is_of_its_file:
            return self.name
        return self.design.name if self.design else self._committed.former_name or UNTITLED

    @property
    def content(self) -> Sketch | Design:
        """All that Save writes."""
        return with_locks(self.design, self.locked) if self.design else self.sketch_with_locks

    @property
    def sketch_with_locks(self) -> Sketch:
        """The committed sketch as a .fsketch file holds it."""
        sketch = self.committed_sketch
        return sketch if set(sketch.locked) == self.locked else replace(sketch, locked=self.locked)

    @property
    def selected_points(self) -> Points:
        return self._current.points

    @property
    def is_modified(self) -> bool:
        return not self.undo_stack.isClean()

    def replace(
        self, content: Sketch | Design, name: str, path: Path | None = None, origin: Path | None = None
    ) -> None:
        """Open another sketch or set, with an empty undo history."""
        opened = Snapshot.opened(content)
        self.name, self.path, self.origin = name, path, origin or path
        self._identity_in_file = opened.identity
        self.locked = frozenset(name for sketch in opened.sketches for name in sketch.locked)
        self._in_file = opened, self.locked
        self.undo_stack.clear()
        self.undo_stack.setClean()  # Clearing an empty history does not.
        self._set_committed(opened)
        self.replaced.emit()
        self.file_changed.emit()

    def mark_saved(self, path: Path) -> None:
        self.name, self.path, self.origin = path.name, path, path
        self._identity_in_file = self._committed.identity
        self._in_file = self._committed, self.locked
        self.undo_stack.setClean()
        self.file_changed.emit()

    def set_locked(self, names: frozenset[str]) -> None:
        """Lock exactly these tracks. That is an unsaved change only where Save has a file that keeps it."""
        self.locked = names
        if self.path and (is_design(self.path) or self.path.suffix.lower() == SKETCH_SUFFIX):
            (saved, locks), now = self._in_file, self._committed
            if names == locks and (now.design or now.sketch) is (saved.design or saved.sketch):
                self.undo_stack.setClean()
            else:
                self.undo_stack.resetClean()
        self.file_changed.emit()

    def forget_name(self) -> None:
        """Rename an example that has become another sound, so that exports are not named for it."""
        if self.path is None and self.sketch.recording is None and self.design is None:
            self.name = UNTITLED
            self.file_changed.emit()

    def set_correcting(self, on: bool) -> None:
        """Begin or end correcting the measurement. This is not an undo step."""
        if on != self.is_correcting:
            self._set_committed(self._committed.in_mode(on))

    @contextmanager
    def outside_correcting(self) -> Iterator[None]:
        """Allow an edit of more than tracks in the block, and then return to the mode."""
        was_correcting = self.is_correcting
        self.set_correcting(False)
        try:
            yield
        finally:
            self.set_correcting(was_correcting)

    def refuse_while_correcting(self) -> None:
        if self.is_correcting:
            raise SynthError("only the measured tracks can be changed now; press C to stop correcting them")

    def select(self, points: Points) -> None:
        """Make these the selected points. A selection is not an undo step."""
        previewing = self.is_previewing
        self._set_current(replace(self._current, points={name: at for name, at in points.items() if len(at)}))
        if not previewing:
            self._committed = self._current

    def preview(self, sketch: Sketch, points: Points | None = None) -> None:
        """Show a sketch without committing it.

        Without `points`, the selected points of a track stay selected unless it has gained or lost some.
        """
        if self.is_correcting and not _differs_in_tracks_alone(sketch, self.committed_shown):
            self.refuse_while_correcting()
        if points is None:
            points = self._points_kept_in(sketch)
        if self.is_correcting:
            self._set_current(replace(self._committed, points=points, measurement=sketch))
        else:
            self._set_current(replace(self._committed, sketch=sketch, points=points))

    def _points_kept_in(self, sketch: Sketch) -> Points:
        before = self.sketch.tracks
        return {
            name: at
            for name, at in self.selected_points.items()
            if len(sketch.tracks.get(name, ())) == len(before[name])
        }

    def cancel(self) -> None:
        """Drop the preview."""
        self._set_current(self._committed)

    def commit(self, label: str, *, merge: bool = False) -> None:
        """Make the preview an undo step, if it changes the sketch.

        With `merge`, a quick run of edits with one label is one step, as when a key is held down.
        """
        if self.sketch == self.committed_shown:
            self._committed = self._current
            return
        after = self._current
        if self.is_correcting:
            label, corrected = f"Correct the Measurement ({label})", correct(self.heard, self.sketch.tracks)
            shown = as_measured(corrected)
            after = replace(after, sketch=corrected, points=self._points_kept_in(shown), measurement=shown)
        elif after.history.fitted_voice and not self.sketch.plays_recording:
            after = after.with_history(replace(after.history, fitted_voice=self.sketch.voice))
        self.undo_stack.push(_UndoStep(self, label, self._committed, after.settled(), merge))
        if not self.is_correcting:
            self.edited.emit()

    def push_step(self, label: str, sketch: Sketch, history: MatchHistory, *, amend: bool) -> None:
        """Commit a sketch that the user did not make by hand. With `amend`, it joins the last undo step."""
        after = self._committed.with_sketches({self.endpoint: (sketch, history)})
        self.undo_stack.push(_UndoStep(self, label, self._committed, after, merge=True, amends=amend))

    def commit_sketches(self, label: str, edited: Mapping[int, tuple[Sketch, MatchHistory]]) -> None:
        """Make an edit of several endpoints one undo step. They are given by their numbers."""
        after = self._committed.with_sketches(edited)
        if after.sketches != self._committed.sketches:
            self.undo_stack.push(_UndoStep(self, label, self._committed, after, merge=False))
            self.edited.emit()

    def commit_design(
        self, label: str, design: Design | None, *, merge: bool = False, show: int | None = None
    ) -> None:
        """Make a changed set one undo step, and go to the endpoint `show` if one is given.

        None leaves the set, and keeps the endpoint that is being edited as a single sketch.
        """
        if design != self.design:
            after = self._committed.with_design(design, show)
            self.undo_stack.push(_UndoStep(self, label, self._committed, after, merge))

    def show_endpoint(self, endpoint: int) -> None:
        """Go on to edit another endpoint. This is not an undo step."""
        if endpoint != self.endpoint:
            self._restore(self._committed.showing(endpoint))

    def _restore(self, state: Snapshot) -> None:
        is_switch = state.identity is not self._committed.identity
        self._set_committed(state.in_mode(self.is_correcting), is_switch=is_switch)

    def _return_to(self, state: Snapshot) -> None:
        self._restore(state.showing_change_from(self._committed))

    def _set_committed(self, state: Snapshot, *, is_switch: bool = False) -> None:
        old, self._committed = self._committed, state
        self._set_current(state)
        if is_switch:
            self.endpoint_switched.emit()
        self.committed.emit()
        if state.design is not old.design or state.endpoint != old.endpoint:
            self.design_changed.emit()

    def _set_current(self, state: Snapshot) -> None:
        old, self._current = self._current, state
        if state.sketch is not old.sketch or state.shown is not old.shown:
            self.changed.emit()
        if bool(state.measurement) != bool(old.measurement):
            self.mode_changed.emit()
        if state.points is not old.points:
            self.selection_changed.emit()


def _differs_in_tracks_alone(edited: Sketch, sketch: Sketch) -> bool:
    is_comparable = (edited.duration, edited.voice) == (sketch.duration, sketch.voice)
    return is_comparable and replace(edited, tracks=sketch.tracks) == sketch


class _UndoStep(QUndoCommand):
    """An undo command that only swaps finished values, so that it cannot fail half-way."""

    def __init__(
        self,
        document: Document,
        label: str,
        before: Snapshot,
        after: Snapshot,
        merge: bool,
        amends: bool | None = None,
    ) -> None:
        super().__init__(label)
        self._document, self._before, self._after, self._merge = document, before, after, merge
        self._created_at, self._amends = time.monotonic(), amends
        self._is_new = True

    def redo(self) -> None:
        (self._document._restore if self._is_new else self._document._return_to)(self._after)
        self._is_new = False

    def undo(self) -> None:
        self._document._return_to(self._before)

    def id(self) -> int:
        return 1 if self._merge else -1

    def mergeWith(self, other: QUndoCommand) -> bool:
        if not isinstance(other, _UndoStep) or other.text() != self.text():
            return False
        if other._before.identity is not self._after.identity:
            return False
        in_a_run = (
            other._created_at - self._created_at <= _MERGE_SECONDS
            and other._before.points is self._after.points
        )
        if not (in_a_run if other._amends is None else other._amends):
            return False
        self._after, self._created_at = other._after, other._created_at
        return True
