"""The parts of a window that a command may use."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

from PySide6.QtWidgets import QDockWidget, QWidget

from editor.dialogs.fields import FieldSpec
from editor.dialogs.form_dialog import FormDialog
from editor.panels.side_panel import SidePanel
from editor.playback.player import Player
from editor.playback.transport import Transport
from editor.sets.set_panel import SetPanel
from editor.sets.set_preview import SetPreview
from editor.sets.source_watcher import SourceWatcher
from editor.state.workspace import Workspace
from editor.views.lane_stack import LaneStack
from editor.workers.job_runner import JobRunner, run_with_progress
from editor.workers.matcher import Matcher
from editor.workers.overlay_loader import OverlayLoader
from synthcore.model.sketch import Sketch

T = TypeVar("T")


@dataclass(frozen=True)
class Context:
    """The first argument of every command."""

    window: QWidget
    workspace: Workspace
    stack: LaneStack
    side_panel: SidePanel
    table_dock: QDockWidget
    transport: Transport
    player: Player
    overlay_loader: OverlayLoader
    blocking_jobs: JobRunner
    """Runs the work that the user must wait for, such as reading a file."""
    set_panel: SetPanel
    set_preview: SetPreview
    sources: SourceWatcher
    matcher: Matcher

    @property
    def sketch(self) -> Sketch:
        """The committed sketch, without a preview that a form is showing."""
        return self.workspace.document.committed_sketch

    @property
    def shown(self) -> Sketch:
        """The sketch from which an edit of tracks starts. See `Workspace.shown`."""
        return self.workspace.document.committed_shown

    def interrupt(self) -> bool:
        """Cancel a drag, and commit text that was being typed. Return whether there was a drag."""
        for field in (
            self.side_panel.inspector.time,
            self.side_panel.inspector.value,
            self.stack.markers.name_field,
        ):
            field.commit()
        was_dragging = self.stack.gestures.cancel() or self.side_panel.vowels.cancel_gesture()
        self.workspace.document.cancel()
        self.set_panel.commit_typed()
        return was_dragging

    def wait_for(self, label: str, work: Callable[[], T], *, can_cancel: bool = True) -> T:
        """Return the result of work whose time grows with the sketch. It must not touch the window.

        Meanwhile the window is painted and sounds play on. Keys and clicks wait, and a running match goes on.
        """
        return run_with_progress(
            self.blocking_jobs, self.window, label, lambda _: work(), can_cancel=can_cancel
        )

    def edit_with_form(
        self,
        title: str,
        entries: dict[str, FieldSpec],
        edit: Callable[..., Sketch],
        about: str = "",
        remark: Callable[[Sketch], str] = lambda _: "",
    ) -> FormDialog:
        """Open a form for an edit's values, and preview the result in the lanes until it is closed.

        `edit` gets the values by name and returns the new sketch. `remark` describes that sketch under the
        fields. OK commits it as an undo step named `title`.
        """
        document, previewed = self.workspace.document, list[tuple[object, Sketch]]()

        def preview(**values: object) -> str:
            document.cancel()
            document.preview(edit(**values))
            document.form_previewed.emit()
            previewed[:] = [(values, document.sketch)]
            return remark(document.sketch)

        def accept(**values: object) -> None:
            if not any(tried == values and shown is document.sketch for tried, shown in previewed):
                preview(**values)
            document.commit(title)

        form = FormDialog(self.window, title, entries, accept, about=about, preview=preview)
        form.rejected.connect(document.cancel)
        form.rejected.connect(document.form_previewed)
        form.open()
        return form
