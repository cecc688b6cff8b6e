"""Showing a page in the user's browser."""

from html import escape
from pathlib import Path

from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QApplication, QToolTip, QWidget

from editor.dialogs import prompts

_COPY = "&Copy Its Path"


def show_in_browser(button: QWidget, page: Path) -> None:
    """Hand a page to the browser when `button` was clicked. If that fails, say why and where the page is."""
    page, parent = page.absolute(), button.window()
    if not page.is_file():
        prompts.warn(parent, f"{page.name} is no longer there.", f"It was in {page.parent}.")
    elif QDesktopServices.openUrl(QUrl.fromLocalFile(str(page))):
        # The system has only taken the request, and may still show nothing.
        tip = f"<p>If no browser opens, open this file yourself:<br>{escape(str(page))}</p>"
        QToolTip.showText(button.mapToGlobal(button.rect().center()), tip, button)
    else:
        detail = f"Start a browser yourself, and open this file in it:\n{page}"
        answers = {_COPY: prompts.Role.AcceptRole, "Close": prompts.Role.RejectRole}
        if prompts.ask(parent, "No browser could be opened.", detail, answers) == _COPY:
            QApplication.clipboard().setText(str(page))
