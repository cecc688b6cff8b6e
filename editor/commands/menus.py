"""Builds Qt actions, menus and the toolbar from the command registry."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QObject, QPoint, Qt
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu, QSlider

from editor.commands import open_commands, recording_commands, registry
from editor.commands.context import Context
from editor.commands.declarations import Command, Menu
from editor.commands.toolbar import Toolbar
from editor.formatting import format_ms
from editor.icons import icon
from synthcore.isolation import Cancelled
from synthcore.model.errors import SynthError

_DETAIL_STEPS = 10


def _without_context(do: Callable[[], None], _: Context) -> None:
    do()


def _run_command(command: Command, context: Context) -> None:
    if command.id in registry.REFUSED_WHILE_CORRECTING:
        context.workspace.document.refuse_while_correcting()
    command.run(context)


class Menus(QObject):
    """One window's actions, by command id, with their menu bar, toolbar and context menu."""

    def __init__(self, window: QMainWindow, context: Context) -> None:
        super().__init__(window)
        self._window, self._context = window, context
        self.commands = {
            command.id: command for menu in registry.MENUS for command in registry.commands_in(menu)
        }
        self.actions = {name: self._action(command) for name, command in self.commands.items()}
        self._submenus: list[QMenu] = []
        self.recent = QMenu(registry.RECENT_MENU.title, window)
        self.recent.aboutToShow.connect(self.list_recent_files)
        for menu in registry.MENUS:
            window.menuBar().addMenu(self._menu(menu))
        self.popup = QMenu(window)
        self.detail = self._detail_slider()
        self.vary, self.add_sound = self._menu(registry.VARY_MENU), self._menu(registry.SOUND_MENU)
        self.toolbar = Toolbar(self.actions, self.detail, self._menu(registry.SET_MENU))
        window.addToolBar(self.toolbar)
        workspace = context.workspace
        workspace.preferences.changed.connect(self._assign_keys)
        for signal in (
            workspace.preferences.changed,
            workspace.controls.changed,
            workspace.document.undo_stack.indexChanged,
            workspace.document.replaced,
            workspace.document.design_changed,
            workspace.document.mode_changed,
            context.transport.changed,
            workspace.overlay.changed,
            context.table_dock.visibilityChanged,
        ):
            signal.connect(self._update_actions)
        self._assign_keys()
        self._update_actions()

    def run(self, do: Callable[[Context], object], *, during_drag: bool = False) -> None:
        """Run a command, and show its `SynthError` in the status bar.

        Unless `during_drag` is set, any drag is cancelled first.
        """
        if not during_drag:
            self._context.interrupt()
        try:
            do(self._context)
        except Cancelled:
            pass
        except SynthError as error:
            self._context.workspace.error_posted.emit(str(error))
        self._update_actions()

    def show_popup(self, position: QPoint, here: dict[str, Callable[[], None]]) -> None:
        """Show the context menu: the entries in `here`, then the commands that suit what is selected."""
        workspace = self._context.workspace
        self.popup.clear()
        for title, do in here.items():
            self.popup.addAction(title, partial(self.run, partial(_without_context, do)))
        self._fill(
            self.popup, registry.POPUP_FOR_POINTS if workspace.document.selected_points else ("paste",)
        )
        self._fill(self.popup, registry.POPUP_FOR_REAL_VOICE if workspace.sketch.plays_recording else ())
        self._fill(
            self.popup,
            registry.POPUP_FOR_SELECTED_TIME
            if workspace.timeline.selection
            else registry.POPUP_WITHOUT_SELECTED_TIME,
        )
        self.popup.popup(position)

    def list_recent_files(self) -> None:
        self.recent.clear()
        preferences = self._context.workspace.preferences
        paths = preferences.recent_files
        for path in paths:
            title = f"{path.name}  —  {path.parent}".replace("&", "&&")
            self.recent.addAction(title, partial(self.run, partial(open_commands.open_file, path=path)))
        self.recent.addSeparator()
        self.recent.addAction("Clear the List", lambda: preferences.set_recent_files([])).setEnabled(
            bool(paths)
        )

    def _action(self, command: Command) -> QAction:
        action = QAction(command.title, self._window, checkable=command.checked is not None)
        action.setMenuRole(registry.MAC_MENU_ROLES.get(command.id, QAction.MenuRole.NoRole))
        if command.icon:
            action.setIcon(icon(command.icon))
            action.setIconVisibleInMenu(False)
        if command.short_title:
            action.setIconText(command.short_title)
        if command.exclusive:
            # A group of its own gives it a round mark. Which one is checked follows from the state.
            QActionGroup(self, exclusionPolicy=QActionGroup.ExclusionPolicy.ExclusiveOptional).addAction(
                action
            )
        action.triggered.connect(
            lambda: self.run(partial(_run_command, command), during_drag=command.during_drag)
        )
        return action

    def _menu(self, declared: Menu) -> QMenu:
        if declared is registry.RECENT_MENU:
            return self.recent
        menu = QMenu(declared.title, self._window)
        menu.menuAction().setMenuRole(QAction.MenuRole.NoRole)
        for item in declared.items:
            if isinstance(item, Menu):
                menu.addMenu(submenu := self._menu(item))
                self._submenus += [submenu] * (item is not registry.RECENT_MENU)
            else:
                self._fill(menu, (item.id if item else None,))
        return menu

    def _fill(self, holder: QMenu, names: tuple[str | None, ...]) -> None:
        for name in names:
            holder.addAction(self.actions[name]) if name else holder.addSeparator()

    def _detail_slider(self) -> QSlider:
        slider = QSlider(Qt.Orientation.Horizontal)
        slider.setRange(0, _DETAIL_STEPS)
        slider.setPageStep(2)
        slider.setValue(round(_DETAIL_STEPS * self._context.workspace.preferences.options.match_detail))
        slider.setTracking(False)
        slider.setFixedWidth(70)
        slider.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        slider.setToolTip("Detail of the match: fewer points to the left, a closer sound to the right")
        slider.valueChanged.connect(
            lambda step: self.run(partial(recording_commands.set_detail, detail=step / _DETAIL_STEPS))
        )
        return slider

    def _assign_keys(self) -> None:
        praat = self._context.workspace.preferences.options.praat_keys
        for name, command in self.commands.items():
            keys = [QKeySequence(key) for key in registry.keys_of(command, praat)]
            self.actions[name].setShortcuts(keys)
            shown = f" ({keys[0].toString(QKeySequence.SequenceFormat.NativeText)})" if keys else ""
            self.actions[name].setToolTip((command.tip or registry.plain_title(command)) + shown)

    def _update_actions(self) -> None:
        context, actions = self._context, self.actions
        is_real = context.sketch.plays_recording
        for name, command in self.commands.items():
            if command.real_voice_title:
                actions[name].setText(command.real_voice_title if is_real else command.title)
            if command.checked:
                actions[name].setChecked(command.checked(context))
            if command.offered:
                actions[name].setEnabled(is_offered := command.offered(context))
                actions[name].setVisible(is_offered)
        for menu in self._submenus:
            menu.menuAction().setVisible(any(action.isVisible() for action in menu.actions()))
        undo_stack = context.workspace.document.undo_stack
        for name, possible, what in (
            ("undo", undo_stack.canUndo(), undo_stack.undoText()),
            ("redo", undo_stack.canRedo(), undo_stack.redoText()),
        ):
            actions[name].setEnabled(possible)
            actions[name].setText(f"{self.commands[name].title} {what.replace('&', '&&')}".strip())
        playing = context.transport.is_playing
        actions["play"].setIcon(icon("stop" if playing else "play"))
        actions["play"].setIconText("Stop" if playing else "Play")
        actions["switch_source"].setIconText(
            "Recording" if context.workspace.overlay.plays_recording else "Edited" if is_real else "Synthesis"
        )
        duration = context.sketch.duration
        actions["duration"].setIconText(format_ms(duration if duration < 1 else round(duration, 3)))
        has_recording = context.workspace.overlay.recording is not None
        self.toolbar.light_choice(
            "heard" if context.workspace.is_matched else "pending" if has_recording else "idle"
        )
        self.toolbar.suit(has_recording=has_recording, is_real=is_real)
