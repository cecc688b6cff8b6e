"""The main window. It only wires its parts together."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QByteArray, QEvent, QSize, Qt, QTimer, Signal
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QDockWidget, QMainWindow, QSplitter, QVBoxLayout, QWidget

from editor.commands import (
    endpoint_commands,
    open_commands,
    other_sound_commands,
    point_commands,
    save_commands,
    set_commands,
)
from editor.commands.context import Context
from editor.commands.file_groups import group_by_window
from editor.commands.menus import Menus
from editor.panels.match_notes import MatchNotes
from editor.panels.side_panel import SidePanel
from editor.panels.status_bar import StatusBar
from editor.panels.table_panel import TABLE_HEIGHT_PX, TablePanel, make_table_dock
from editor.playback.player import Player
from editor.playback.transport import Transport
from editor.sets.endpoint_tabs import EndpointTabs
from editor.sets.set_panel import SetPanel
from editor.sets.set_preview import SetPreview
from editor.sets.source_watcher import SourceWatcher
from editor.sets.step_strip import StepStrip
from editor.state.preferences import Preferences
from editor.state.workspace import Workspace
from editor.views.lane_stack import LaneStack
from editor.workers.autosave import Autosave
from editor.workers.job_runner import JobRunner
from editor.workers.matcher import Matcher
from editor.workers.overlay_loader import OverlayLoader
from editor.workers.renderer import Renderer
from editor.workers.shortfall_finder import ShortfallFinder
from synthcore.formats.load_and_save import load
from synthcore.formats.shipped_files import example_path


class MainWindow(QMainWindow):
    """One open sketch or stimulus set, with its lanes, panels, menus and workers."""

    closed = Signal(object)
    more_windows_requested = Signal(list)
    """Emitted with the paths of files that each need a window of their own."""

    def __init__(self, preferences: Preferences, player: Player, backup_folder: Path) -> None:
        super().__init__()
        self.setAcceptDrops(True)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.workspace = Workspace(load(example_path("ka.txt")), preferences, self)
        self.workspace.document.name = "ka"
        self.renderer = Renderer(self)
        self.transport = Transport(self.workspace, self.renderer, player)
        self.autosave = Autosave(self.workspace, backup_folder)
        self.stack, self.side_panel = LaneStack(self.workspace), SidePanel(self.workspace)
        self.table, self.status = TablePanel(self.workspace), StatusBar(self.workspace, player)
        document = self.workspace.document
        self.sources, self.set_preview = SourceWatcher(document), SetPreview(self.workspace, player, self)
        self.endpoint_tabs, self.step_strip = (
            EndpointTabs(document, self.sources),
            StepStrip(self.set_preview, lambda: self.stack.gestures.is_active),
        )
        self.set_panel = SetPanel(document, self.side_panel, self.stack)
        self.match_notes = MatchNotes()
        dock = self._lay_out()
        self.overlay_loader, self.blocking_jobs = OverlayLoader(self.workspace), JobRunner(self)
        self.matcher, self.shortfall_finder = Matcher(self.workspace), ShortfallFinder(self.workspace)
        self.context = Context(
            window=self,
            workspace=self.workspace,
            stack=self.stack,
            side_panel=self.side_panel,
            table_dock=dock,
            transport=self.transport,
            player=player,
            overlay_loader=self.overlay_loader,
            blocking_jobs=self.blocking_jobs,
            set_panel=self.set_panel,
            set_preview=self.set_preview,
            sources=self.sources,
            matcher=self.matcher,
        )
        self.menus = Menus(self, self.context)
        self._connect()
        self._connect_set()
        self._show_title()

    def _lay_out(self) -> QDockWidget:
        splitter = QSplitter(childrenCollapsible=False, handleWidth=2)
        column = QVBoxLayout(lanes := QWidget())
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        for widget in (self.endpoint_tabs, self.stack, self.step_strip, self.match_notes):
            column.addWidget(widget, int(widget is self.stack))
        splitter.addWidget(lanes)
        splitter.addWidget(self.set_panel)
        splitter.setStretchFactor(0, 1)
        splitter.setSizes([1000, 290])
        self.setCentralWidget(splitter)
        self.setStatusBar(self.status)
        dock = make_table_dock(self.table)
        self.addDockWidget(Qt.DockWidgetArea.BottomDockWidgetArea, dock)
        self.resizeDocks([dock], [TABLE_HEIGHT_PX], Qt.Orientation.Vertical)
        dock.hide()
        dock.visibilityChanged.connect(self.step_strip.make_way_for_table)
        self.resize(QSize(1400, 900).boundedTo(self.screen().availableSize() - QSize(0, 24)))
        if isinstance(geometry := self.workspace.preferences.settings.value("geometry"), QByteArray):
            self.restoreGeometry(geometry)
        self.stack.setFocus()
        return dock

    def _connect(self) -> None:
        workspace = self.workspace
        for signal in (
            workspace.document.changed,
            workspace.document.selection_changed,
            workspace.document.committed,
            workspace.controls.changed,
            workspace.overlay.changed,
            workspace.timeline.cursor_or_selection_changed,
            self.stack.spectrogram.rescaled,
            self.stack.lane_opened,
        ):
            signal.connect(self._render)
        self.transport.changed.connect(lambda: self._render() if self.transport.is_waiting else None)
        for view in (self.stack, self.side_panel.spectrum, self.status):
            self.renderer.done.connect(view.show_rendered)
        for view in (self.stack, self.side_panel.spectrum):
            self.renderer.drafted.connect(view.show_rendered)
        self.renderer.recording_failed.connect(self.overlay_loader.drop_recording)
        workspace.document.file_changed.connect(self._show_title)
        self.stack.enlarged_changed.connect(self.menus.actions["enlarge_lane"].setChecked)
        self.matcher.notes_changed.connect(self.match_notes.show_notes)
        self.stack.menu_requested.connect(self.menus.show_popup)
        self.stack.typing_requested.connect(self._type_value)
        self.side_panel.inspector.editing_ended.connect(self.stack.setFocus)

    def _connect_set(self) -> None:
        document, panel, tabs = self.workspace.document, self.set_panel, self.endpoint_tabs
        document.design_changed.connect(self._show_title)
        document.endpoint_switched.connect(self.transport.stop)
        document.apply_remedy_requested.connect(partial(self._run_with, endpoint_commands.apply_remedy))
        self.sources.changed.connect(self.overlay_loader.measure_again)
        tabs.endpoint_requested.connect(partial(self._run_with, endpoint_commands.show))
        tabs.command_requested.connect(lambda name: self.menus.actions[name].trigger())
        panel.order_requested.connect(partial(self._run_with, set_commands.reorder))
        panel.export_bar.export_requested.connect(self.menus.actions["export_set"].trigger)
        panel.export_bar.try_requested.connect(self.menus.actions["try_it"].trigger)
        panel.add_button.setMenu(self.menus.vary)
        panel.add_sound_button.setMenu(self.menus.add_sound)
        panel.sound_command_requested.connect(partial(self._run_with, other_sound_commands.run_from_box))

    def _run_with(self, command: Callable[[Context, Any], object], argument: object) -> None:
        self.menus.run(lambda context: command(context, argument))

    def _render(self) -> None:
        request = replace(
            self.stack.render_request(),
            shows_slices=self.side_panel.spectrum.isVisible(),
            may_draft=self.workspace.document.is_previewing and not self.transport.is_waiting,
        )
        self.renderer.request(request)

    def _type_value(self, typed: str) -> None:
        self.menus.run(partial(point_commands.type_value, typed=typed))

    def _show_title(self) -> None:
        document = self.workspace.document
        self.setWindowTitle(f"{document.title.replace('[*]', '[*][*]')}[*] - FormantSketch")
        self.setWindowModified(document.is_modified)

    def open_files(self, paths: Sequence[Path], *, dropped: bool = False) -> None:
        """Open the first file here, with the labels and measurements among the paths that go with it.

        Each other sketch or recording gets a window of its own.
        """
        (first, *overlays), *other_groups = group_by_window(paths)
        self.menus.run(partial(open_commands.open_file, path=first, dropped=dropped))
        link = self.context.sketch.recording
        for path in overlays:
            if not (link and path.absolute() in link.praat_files):  # It may have come with its recording.
                self.menus.run(partial(open_commands.open_file, path=path, dropped=dropped))
        self.more_windows_requested.emit([path for group in other_groups for path in group])

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.ActivationChange and self.isActiveWindow() and self.isVisible():
            self.sources.look()  # The user may come back from changing a file.

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        event.acceptProposedAction()
        # After the drop has ended, or a question would freeze the file manager that it came from.
        open_each = partial(self.open_files, paths, dropped=True)
        offer = partial(set_commands.offer_continuum, paths=paths, open_each=open_each)
        QTimer.singleShot(0, self, lambda: self.menus.run(offer))

    def closeEvent(self, event: QCloseEvent) -> None:
        self.context.interrupt()
        if not save_commands.confirm_discard(self.context):
            event.ignore()
            return
        self.workspace.preferences.settings.setValue("geometry", self.saveGeometry())
        self.transport.stop()
        for worker in (
            self.renderer,
            self.overlay_loader.jobs,
            self.matcher.jobs,
            self.shortfall_finder.jobs,
            self.blocking_jobs,
            self.set_preview,
            self.set_panel.export_bar.jobs,
            self.sources.jobs,
        ):
            worker.close()
        self.autosave.close()
        # An undo stack that is destroyed reports a change, when its listeners are already half gone.
        self.workspace.document.undo_stack.blockSignals(True)
        self.closed.emit(self)
