"""The pages of the Help menu, made from the same declarations as the window."""

from collections.abc import Collection, Iterable
from html import escape

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QTextBrowser, QVBoxLayout, QWidget

from editor.key_names import with_native_keys
from synthcore.model.parameters import ALL_PARAMETERS
from synthcore.model.settings import SETTINGS

MOUSE = {
    "Drag a point": "Moves the selected points. Alt holds the time, Ctrl the value.",
    "Drag a line": "Lifts or lowers that segment; inside the selected time, just that part.",
    "Double-click": "Adds a point: to the line under the mouse, else to the current track.",
    "Type a number": "Sets the selected points' value. Tab goes on to their time.",
    "Click, drag in empty space": "Sets the cursor, selects time.",
    "Shift+click, Shift+drag": "Selects more points, also across lanes.",
    "Click a track's name": "Makes it the current track. A double-click in the lane selects all its points.",
    "Click a name under the lanes": "Opens that folded lane. The arrow at a lane's top right folds it.",
    "Wheel, Ctrl+wheel": "Scrolls, zooms at the pointer. Over an axis, the wheel changes its range.",
    "Swipe, pinch": "On a trackpad, two fingers scroll and a pinch zooms at the pointer.",
    "Drag a marker": "Stretches the segments on both sides. Alt moves the marker alone.",
}


def parameter_sections(in_use: Collection[str]) -> list[tuple[str, dict[str, str]]]:
    """Return the explanations of the tracks `in_use`, of the voices' settings, and of the other tracks."""
    rows = {
        f"{name} ({each.unit})" if each.unit else name: (name in in_use, f"{each.title}. {each.explanation}")
        for name, each in ALL_PARAMETERS.items()
    }
    return [
        ("The tracks of this sketch", {key: text for key, (is_used, text) in rows.items() if is_used}),
        ("Settings in the Voice menu", {each.title: each.explanation for each in SETTINGS.values()}),
        ("Other tracks", {key: text for key, (is_used, text) in rows.items() if not is_used}),
    ]


def show_page(parent: QWidget, title: str, sections: Iterable[tuple[str, dict[str, str]]]) -> None:
    """Show headed two-column tables in a window that can stay open beside the work."""
    page = ""
    for heading, rows in sections:
        cells = "".join(
            f'<tr><td style="white-space: pre; padding-right: 16px"><b>{escape(key)}</b></td>'
            f"<td>{escape(text)}</td></tr>"
            for key, text in (map(with_native_keys, row) for row in rows.items())
        )
        page += f'<h3>{escape(heading)}</h3><table cellpadding="2">{cells}</table>'
    dialog = QDialog(parent)
    dialog.setWindowTitle(title)
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    browser = QTextBrowser()
    browser.setHtml(page)
    QVBoxLayout(dialog).addWidget(browser)
    dialog.resize(680, 600)
    dialog.show()
