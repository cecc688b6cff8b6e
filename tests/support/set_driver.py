"""Works on a window's stimulus set with the mouse and the keyboard, as `Driver` does on its lanes."""

import csv

from PySide6.QtCore import QPoint
from PySide6.QtWidgets import QApplication, QScrollArea

from editor.sets.other_sound_box import OtherSoundBox
from synthcore.stimuli.endpoints import endpoints


def manifest(folder):
    with (folder / "manifest.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


class SetDriver:
    """A form is given by the axis of its dimension, as "sound" or "experiment", or as a sound's box."""

    def __init__(self, ui, user):
        self.ui, self._user = ui, user
        self.panel, self.tabs = ui.window.set_panel, ui.window.endpoint_tabs
        self.bar = self.panel.export_bar

    @property
    def design(self):
        return self.ui.document.design

    @property
    def names(self):
        return [endpoint.name for endpoint in endpoints(self.design)]

    @property
    def sketches(self):
        return [endpoint.sketch for endpoint in endpoints(self.design)]

    @property
    def cautions(self):
        """The texts of the cautions, or why the steps cannot be made, once they are known."""
        preview = self.wait_for_steps()
        return preview.error or "\n".join(caution.text for caution in preview.cautions)

    def wait_for_steps(self):
        """Return the preview once it shows the present design."""
        preview = self.ui.window.set_preview
        self.ui.wait_until(lambda: preview.is_idle)
        self.ui.settle()
        return preview

    def form(self, which):
        if isinstance(which, OtherSoundBox):
            return which.form
        return self.panel.dimensions[which].form if isinstance(which, int) else getattr(self.panel, which)

    def click(self, widget):
        """Bring a widget into sight, and click near its left edge."""
        for page in self.panel.findChildren(QScrollArea):
            if page.isAncestorOf(widget):
                self._click_tab(self.panel.tabs.tabBar(), self.panel.tabs.indexOf(page))
                page.ensureWidgetVisible(widget)
        QApplication.processEvents()
        assert widget.isVisible()
        self.ui.click(widget.mapTo(self.ui.window, QPoint(8, widget.height() // 2)))
        if not self.ui.form:
            self.ui.activate()  # No window manager does it after a progress dialog.

    def _click_tab(self, bar, number):
        QApplication.processEvents()
        if bar.currentIndex() != number:
            self.ui.click(bar.mapTo(self.ui.window, bar.tabRect(number).center()))
            QApplication.processEvents()

    def show_endpoint(self, number):
        self._click_tab(self.tabs.tabs, number)
        self.ui.settle()

    def click_step(self, index):
        self.wait_for_steps()
        grid = self.ui.window.step_strip.grid
        self.ui.click(grid.viewport().mapTo(self.ui.window, grid.cards()[index].center().toPoint()))

    def show_tracks(self):
        self._click_tab(self.panel.tabs.tabBar(), self.panel.tabs.count() - 1)

    def type(self, which, name, text, line=0):
        """Type into a field, and leave the cursor there."""
        self.click(self.form(which).fields[name].lines[line])
        self.ui.keys("Ctrl+A", "Backspace")
        self.ui.type(str(text))

    def enter(self, which, **texts):
        for name, text in texts.items():
            self.type(which, name, text)
            self.ui.keys("Return")

    def tick(self, which, *names):
        for name in names:
            self.click(self.form(which).fields[name].box)

    def choose(self, which, name, title):
        box = self.form(which).fields[name].box
        box.setCurrentIndex(box.findText(title))
        assert box.currentText() == title
        box.activated.emit(box.currentIndex())

    def vary(self, command, *files, **texts):
        """Run a command that adds a dimension, and fill that in."""
        self._user.files += files
        self.ui.command(command)
        self.ui.activate()
        self.enter(-1, **texts)
        return self.design

    def export(self, folder, *answers):
        """Export without a report, and return the rows of the manifest."""
        if self.design.report:
            self.tick("sound", "report")
        self._user.files.append(folder)
        self._user.answers += answers
        self.click(self.bar.export)
        self.ui.wait_until(lambda: not self.bar.jobs.is_running)
        self.ui.activate()
        return manifest(folder)
