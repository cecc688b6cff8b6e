"""The foot of a set's panel. It exports the set in a child process, with progress and a way to cancel."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFrame, QHBoxLayout, QProgressBar, QPushButton, QVBoxLayout, QWidget

from editor.dialogs import prompts
from editor.dialogs.browser import show_in_browser
from editor.formatting import as_sentence
from editor.icons import icon
from editor.state.document import Document
from editor.widgets import Paragraph, bold
from editor.workers.job_runner import JobRunner
from synthcore.isolation import Child
from synthcore.model.errors import SynthError, counted
from synthcore.stimuli import set_folder
from synthcore.stimuli.design import Design
from synthcore.stimuli.exporting import write_set


class ExportBar(QWidget):
    """Says how many sounds the set has, or how its export went, above the buttons."""

    export_requested = Signal()
    try_requested = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document, self.jobs = document, JobRunner(self)
        self.folder: Path | None = None
        """Where the open set was last exported."""
        self.exported: Design | None = None
        """The set as it was then."""
        self._misses = ""
        self.note, self.progress = Paragraph(), QProgressBar()
        self.cancel, self.report = _button("Cancel", self.stop), _button("Show Report", self._show_report)
        self.export = bold(_button("Export Set…", self.export_requested.emit))
        self.export.setIcon(icon("export"))
        self.try_it = _button("Try It", self.try_requested.emit)
        self.try_it.setIcon(icon("listen"))
        self.try_it.setToolTip("Do the set's listening task yourself, and see where your boundary lies")
        layout, outcome, buttons = QVBoxLayout(self), QHBoxLayout(), QHBoxLayout()
        layout.setContentsMargins(6, 0, 6, 6)
        layout.setSpacing(4)
        for widget in (self.progress, self.cancel, self.try_it, self.export):
            buttons.addWidget(widget, int(widget in (self.progress, self.export)))
        layout.addWidget(QFrame(frameShape=QFrame.Shape.HLine, frameShadow=QFrame.Shadow.Sunken))
        outcome.addWidget(self.note, 1)
        outcome.addWidget(self.report, 0, Qt.AlignmentFlag.AlignBottom)
        layout.addLayout(outcome)
        layout.addLayout(buttons)
        document.design_changed.connect(self._follow_design)
        document.replaced.connect(self._forget)
        self._show_buttons()

    def start(self, design: Design, folder: Path, *, overwrite: bool) -> None:
        def work(child: Child) -> Iterator[float]:
            # The child only fills the stage. Whether it fails or is killed, this side clears it away.
            with set_folder.stage_set(folder, overwrite=overwrite) as stage:
                yield from child.stream(write_set, design, stage, None, folder)

        self.exported = None
        self.jobs.start(work, self._show_progress, partial(self._end, design, folder))
        self._show_progress(0)
        self.note.show_text(f"Exporting to {folder.name}.")
        self._show_buttons()

    def stop(self) -> None:
        self.jobs.cancel()
        self.note.show_text("Cancelled. Nothing was written.")
        self._show_buttons()

    def _forget(self) -> None:
        self.jobs.cancel()
        self.folder = self.exported = None
        self._follow_design()

    def _follow_design(self) -> None:
        design = self._document.design
        if design and not self.jobs.is_running and design != self.exported:
            sizes = " × ".join(str(size) for size in design.shape if size > 1)
            text = counted(design.file_count, "sound") + f" ({sizes})" * ("×" in sizes)
            self.note.show_text(text + ", changed since the export" * bool(self.exported))
        elif design and self.exported and self.folder:
            self._show_outcome(design)
        self._show_buttons()

    def _show_progress(self, fraction: float) -> None:
        self.progress.setValue(round(100 * fraction))

    def _show_buttons(self) -> None:
        is_busy = self.jobs.is_running
        self.progress.setVisible(is_busy)
        self.cancel.setVisible(is_busy)
        self.export.setVisible(not is_busy)
        self.try_it.setVisible(not is_busy)
        self.report.setVisible(bool(self.exported and self.exported.report))

    def _end(self, design: Design, folder: Path, error: Exception | None) -> None:
        if error is None:
            self.exported, self.folder, self._misses = design, folder, set_folder.describe_misses(folder)
        self._follow_design()
        if isinstance(error, SynthError):
            prompts.warn(self.window(), "The set was not exported.", as_sentence(error))
        elif error:
            raise error

    def _show_outcome(self, design: Design) -> None:
        assert self.folder
        sequence = " and the sequence" * bool(design.sequence)
        text = f"Exported {counted(design.file_count, 'sound')}{sequence} to {self.folder.name}."
        if self._misses:
            self.note.show_text(f"{text} {as_sentence(self._misses)}.", "alarm")
        else:
            self.note.show_text(text, "accent")

    def _show_report(self) -> None:
        if self.folder:
            show_in_browser(self.report, self.folder / set_folder.REPORT_FILE)


def _button(title: str, do: Callable[[], object]) -> QPushButton:
    button = QPushButton(title)
    button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    button.clicked.connect(do)
    return button
