"""The panel that shows the sketch as a table, to edit and to exchange with a spreadsheet.

Its columns are those of Table 1 in Hertrich and Ackermann (2007).
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from PySide6.QtCore import (
    QAbstractTableModel,
    QEvent,
    QLocale,
    QModelIndex,
    QPersistentModelIndex,
    Qt,
    QTimer,
)
from PySide6.QtGui import QAction, QFont, QKeyEvent, QKeySequence, QShowEvent
from PySide6.QtWidgets import QApplication, QDockWidget, QHBoxLayout, QHeaderView, QTableView, QWidget

from editor.formatting import format_number
from editor.icons import icon
from editor.key_names import native_shortcuts, with_native_keys
from editor.state.workspace import Workspace
from editor.theme import theme_of
from editor.widgets import ElidedLabel, claim_keys, key_of, small_button
from synthcore.formats.table.column_names import LENGTH_COLUMN, parse_column_name
from synthcore.formats.table.editable_table import EditableTable
from synthcore.model.errors import SynthError
from synthcore.model.parameters import PARAMETERS
from synthcore.model.sketch import Sketch

Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole

TABLE_HEIGHT_PX = 190


class TableModel(QAbstractTableModel):
    """A sketch's rows and columns. A track's own points are bold, and the values between them are faint."""

    def __init__(self, workspace: Workspace, view: "TablePanel") -> None:
        super().__init__(view)
        self._workspace, self._view = workspace, view
        self.grid = EditableTable(workspace.shown)

    def refresh(self) -> None:
        """Show the current sketch. Rows come and go at the end, so the view keeps its place and cell."""
        if self.grid.sketch is self._workspace.shown:
            return
        grid, top = EditableTable(self._workspace.shown), QModelIndex()
        if grid.names != self.grid.names:
            self.beginResetModel()
            self.grid = grid
            self.endResetModel()
            return
        old, new = len(self.grid.times), len(grid.times)
        if new != old:
            (self.beginInsertRows if new > old else self.beginRemoveRows)(
                top, min(old, new), max(old, new) - 1
            )
        self.grid = grid
        if new != old:
            (self.endInsertRows if new > old else self.endRemoveRows)()
        self.dataChanged.emit(self.index(0, 0), self.index(new - 1, len(self.grid.names) - 1))
        self.headerDataChanged.emit(Qt.Orientation.Vertical, 0, new - 1)

    def rowCount(self, parent: Index | None = None) -> int:
        return len(self.grid.times)

    def columnCount(self, parent: Index | None = None) -> int:
        return len(self.grid.names)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Vertical:
            shown = role == Role.DisplayRole and section < len(self.grid.times)
            return f"{format_number(self.grid.times[section] * 1000, 2)} ms" if shown else None
        name = self.grid.names[section]
        if name == LENGTH_COLUMN:
            return {Role.DisplayRole: "L (ms)", Role.ToolTipRole: "The time to the next row"}.get(Role(role))
        colour = theme_of(self._view.palette()).track(name)
        facts = {
            Role.DisplayRole: name,
            Role.ToolTipRole: PARAMETERS[name].explanation,
            Role.ForegroundRole: colour,
        }
        return facts.get(Role(role))

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        row, name = index.row(), self.grid.names[index.column()]
        if role == Role.DisplayRole:
            return format_number(
                self.grid.column(name)[row], 3 if name == LENGTH_COLUMN else PARAMETERS[name].decimals + 1
            )
        if role == Role.EditRole:
            return self.grid.text(row, name)
        if role == Role.TextAlignmentRole:
            return Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        if role == Role.ForegroundRole and name != LENGTH_COLUMN and self.grid.point_at(row, name) is None:
            return theme_of(self._view.palette()).faint
        if role == Role.FontRole and self.grid.point_at(row, name) is not None:
            font = QFont(self._view.font())
            font.setWeight(QFont.Weight.DemiBold)
            return font
        return None

    def flags(self, index: Index) -> Qt.ItemFlag:
        name = self.grid.names[index.column()]
        fixed = self._workspace.controls.has_flag(name, "locked") or (
            name == LENGTH_COLUMN and index.row() == self.rowCount() - 1
        )
        return super().flags(index) | (Qt.ItemFlag.NoItemFlags if fixed else Qt.ItemFlag.ItemIsEditable)

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        head = [(self.grid.names[index.column()], "")]
        return self.apply(
            "Edit Table", lambda: self.grid.with_cells([[str(value).strip()]], index.row(), head)
        )

    def apply(self, label: str, edit: Callable[[], Sketch]) -> bool:
        """Commit an edit as an undo step, or show its error. Return whether it worked."""
        try:
            edited = edit()
            moves_rows = edited.duration != self.grid.sketch.duration
            self._workspace.edit(
                label, edited if moves_rows else self._workspace.without_locked_changes(edited), {}
            )
        except SynthError as error:
            self._workspace.error_posted.emit(str(error))
            return False
        return True


class TablePanel(QTableView):
    """The table view. While it has the focus, it takes the editing keys from the window's shortcuts."""

    _KEYS = (
        *(Qt.Key.Key_Tab, Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Home, Qt.Key.Key_End),
        *(Qt.Key.Key_Left, Qt.Key.Key_Right, Qt.Key.Key_Up, Qt.Key.Key_Down),
    )

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(wordWrap=False)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self._workspace = workspace
        self.table = TableModel(workspace, self)
        self.setModel(self.table)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.horizontalHeader().setMinimumSectionSize(self.fontMetrics().horizontalAdvance("000000.0"))
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        self.verticalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self._runs: dict[QKeySequence, Callable[[], None]] = {}
        for title, keys, run in (
            ("Copy", QKeySequence.keyBindings(QKeySequence.StandardKey.Copy), self.copy),
            ("Paste", QKeySequence.keyBindings(QKeySequence.StandardKey.Paste), self.paste),
            ("Select All", QKeySequence.keyBindings(QKeySequence.StandardKey.SelectAll), self.selectAll),
            ("Insert Row Below", [], self.insert_row),
            (
                "Delete Points",
                list(map(QKeySequence, native_shortcuts(("Del", "Backspace")))),
                self.delete_points,
            ),
        ):
            shown = [key.toString(QKeySequence.SequenceFormat.NativeText) for key in keys[:1]]
            action = QAction("\t".join([title, *shown]), self)
            action.triggered.connect(run)
            self.addAction(action)
            self._runs |= dict.fromkeys(keys, run)
        self.selectionModel().currentChanged.connect(self._select_cell_point)
        workspace.document.changed.connect(self._refresh_if_visible)
        workspace.document.selection_changed.connect(self._follow_selection)
        workspace.timeline.cursor_or_selection_changed.connect(self._follow_cursor)
        workspace.controls.names_changed.connect(self._hide_unread_columns)
        self.table.modelReset.connect(self._hide_unread_columns)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and (run := self._runs.get(key_of(event))):
            if event.type() == QEvent.Type.KeyPress:
                run()
            event.accept()
            return True
        return claim_keys(event, self._KEYS) or super().event(event)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.table.refresh()
        for follow in (self._follow_cursor, self._follow_selection):
            QTimer.singleShot(0, self, follow)  # The rows have no places until the table is laid out.

    def _follow_cursor(self) -> None:
        """Scroll to the row in which the cursor lies, or the selected time begins."""
        timeline = self._workspace.timeline
        time = timeline.selection[0] if timeline.selection else timeline.cursor
        if self.isVisible() and time is not None and not self.hasFocus():
            row = max(0, int(np.searchsorted(self.table.grid.times, time, "right")) - 1)
            column = max(0, self.columnAt(0))
            self.scrollTo(self.table.index(row, column), self.ScrollHint.PositionAtCenter)

    def _refresh_if_visible(self) -> None:
        if self.isVisible():
            self.table.refresh()

    def _hide_unread_columns(self) -> None:
        for column, name in enumerate(self.table.grid.names):
            self.setColumnHidden(column, name not in (LENGTH_COLUMN, *self._workspace.controls.names))

    def _shown_names(self, columns: range) -> list[str]:
        return [self.table.grid.names[at] for at in columns if not self.isColumnHidden(at)]

    def _follow_selection(self) -> None:
        points = self._workspace.document.selected_points
        if self.isVisible() and points and not self.hasFocus():
            self.table.refresh()
            name, at = next(iter(points.items()))
            self.setCurrentIndex(
                self.table.index(
                    int(self.table.grid.point_rows[name][at[0]]), self.table.grid.names.index(name)
                )
            )

    def _select_cell_point(self, index: QModelIndex) -> None:
        grid = self.table.grid
        if self.hasFocus() and index.isValid() and grid.sketch is self._workspace.shown:
            name = self.table.grid.names[index.column()]
            at = grid.point_at(index.row(), name) if name in self._workspace.controls.editable else None
            self._workspace.timeline.set_cursor(float(grid.times[index.row()]))
            self._workspace.document.select({} if at is None else {name: np.array([at])})

    def _selected_block(self) -> tuple[range, range]:
        """Return the rows and columns of the smallest block that holds the selected cells."""
        parts = list(self.selectionModel().selection())  # type: ignore[call-overload]
        if not parts:
            return range(1), range(1)
        rows = range(min(part.top() for part in parts), max(part.bottom() for part in parts) + 1)
        return rows, range(min(part.left() for part in parts), max(part.right() for part in parts) + 1)

    def copy(self) -> None:
        """Copy cells with the system's decimal mark, as a spreadsheet expects. A whole table has a header."""
        rows, columns = self._selected_block()
        names = self._shown_names(columns)
        lines = ["\t".join(self.table.grid.text(row, name) for name in names) for row in rows]
        whole = (len(rows), names) == (
            self.table.rowCount(),
            self._shown_names(range(self.table.columnCount())),
        )
        text = "\n".join(["\t".join(names)] * whole + lines) + "\n"
        QApplication.clipboard().setText(text.replace(".", ",") if QLocale().decimalPoint() == "," else text)

    def paste(self) -> None:
        (rows, columns), text = self._selected_block(), QApplication.clipboard().text()
        if len(text.split()) == 1:  # One value fills the selection.
            text = "\n".join(["\t".join([text.strip()] * len(self._shown_names(columns)))] * len(rows))
        onward = range(columns[0], self.table.columnCount())
        has_header = any(parse_column_name(cell) for line in text.splitlines()[:10] for cell in line.split())
        if len(names := self._shown_names(onward)) < len(onward) and not has_header:
            text = "\t".join(names) + "\n" + text  # The cells pass over the hidden columns.
        self.table.apply("Paste Cells", lambda: self.table.grid.with_pasted_text(text, rows[0], columns[0]))

    def insert_row(self) -> None:
        rows, columns = self._selected_block()
        name = self.table.grid.names[max(1, columns[0])]
        self.table.apply("Insert Row", lambda: self.table.grid.with_row_after(rows[-1], name)[0])

    def delete_points(self) -> None:
        rows, columns = self._selected_block()
        names = self._shown_names(columns)
        self.table.apply("Delete Points", lambda: self.table.grid.without_points(rows, names))


def make_table_dock(table: TablePanel) -> QDockWidget:
    """Return a dock that holds the table, under a legend and a button that hides it."""
    dock, bar, legend = QDockWidget("Table"), QWidget(), ElidedLabel("faint", shrinks=True)
    legend.show_text(
        with_native_keys(
            "Bold values are points, and grey ones follow them. Ctrl+C and Ctrl+V trade with a spreadsheet."
        )
    )
    close = small_button(icon("fold"), "Hide the table (F9)")
    close.clicked.connect(dock.hide)
    layout = QHBoxLayout(bar)
    layout.setContentsMargins(6, 0, 2, 0)
    layout.addWidget(legend, 1)
    layout.addWidget(close)
    dock.setTitleBarWidget(bar)
    dock.setFeatures(QDockWidget.DockWidgetFeature.NoDockWidgetFeatures)
    dock.setWidget(table)
    return dock
