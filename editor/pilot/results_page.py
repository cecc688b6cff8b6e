"""The plot of some answers, with the choice of what it shows and the findings in words."""

from collections.abc import Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QStandardItem, QStandardItemModel
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QHeaderView, QLabel, QVBoxLayout, QWidget

from editor.pilot.result_plot import ResultPlot
from editor.widgets import Paragraph, bold, row_table
from editor.workers.job_runner import JobRunner
from synthcore.model.errors import counted
from synthcore.stimuli.design import Design
from synthcore.stimuli.experiments.experiment_settings import TASKS
from synthcore.stimuli.experiments.trials import Task
from synthcore.stimuli.pilot import wording
from synthcore.stimuli.pilot.analysis import Analysis, Boundary, analyse, splits
from synthcore.stimuli.pilot.responses import Response

_MAX_ROWS_IN_VIEW = 5


class ResultsPage(QWidget):
    """The fit runs in the background, and `analysis` is None until it is done."""

    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.jobs = JobRunner(self)
        self.design: Design | None = None
        self.responses: tuple[Response, ...] = ()
        self._splits: list[tuple[int, ...]] = []
        self.task, self.listener, self.split, self.count = QComboBox(), QComboBox(), QComboBox(), QLabel()
        self.plot, self.table, self.rows = ResultPlot(), row_table(), QStandardItemModel(self)
        self.headline, self.explanation = bold(Paragraph()), Paragraph()
        self.table.setModel(self.rows)
        self.table.setEditTriggers(self.table.EditTrigger.NoEditTriggers)
        self.table.setWordWrap(False)
        header = self.table.horizontalHeader()
        header.setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        header.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        header.setStretchLastSection(True)
        header.setHighlightSections(False)
        self.table.selectionModel().currentRowChanged.connect(self._explain_row)
        layout, top = QVBoxLayout(self), QHBoxLayout()
        layout.setContentsMargins(0, 0, 0, 0)
        for box, name in ((self.task, "Task"), (self.listener, "Listener"), (self.split, "Conditions")):
            box.setAccessibleName(name)
            box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
            box.setMaximumWidth(280)
            top.addWidget(box)
        self.task.activated.connect(self._list_listeners)
        self.listener.activated.connect(self._fit)
        self.split.activated.connect(self._fit)
        top.addStretch(1)
        top.addWidget(self.count)
        layout.addLayout(top)
        for widget in (self.plot, self.table, self.headline, self.explanation):
            layout.addWidget(widget, int(widget is self.plot))

    @property
    def analysis(self) -> Analysis | None:
        return None if self.jobs.is_running else self.plot.analysis

    def show_responses(self, design: Design, responses: Sequence[Response]) -> None:
        """Plot the task of the last response."""
        if design is not self.design:
            self._splits = list(titles := splits(design))
            self.split.clear()
            self.split.addItems(list(titles.values()))
            self.split.setVisible(len(titles) > 1)
        self.design, self.responses = design, tuple(responses)
        self.task.clear()
        for name in dict.fromkeys(response.task for response in responses):
            self.task.addItem(TASKS[name], name)
        self.task.setCurrentIndex(self.task.findData(responses[-1].task))
        self.listener.clear()
        self._show(None)
        self._list_listeners()

    def _list_listeners(self) -> None:
        task, chosen = self.task.currentData(), self.listener.currentData()
        names = list(dict.fromkeys(each.listener for each in self.responses if each.task == task))
        self.listener.clear()
        self.listener.addItem(f"All {len(names)} listeners" if len(names) > 1 else names[0], None)
        for name in names if len(names) > 1 else ():
            self.listener.addItem(name, name)
        self.listener.setCurrentIndex(max(0, self.listener.findData(chosen)))
        self.listener.setVisible(len({each.listener for each in self.responses}) > 1)
        self._fit()

    def _fit(self) -> None:
        assert self.design
        task, split = Task(self.design, self.task.currentData()), self._splits[self.split.currentIndex()]
        listener = self.listener.currentData()
        responses = [each for each in self.responses if listener in (None, each.listener)]
        self.jobs.start(lambda _: iter([analyse(task, responses, split)]), self._show, self._end_job)
        self.count.setText("Fitting…")
        self.changed.emit()

    def _end_job(self, error: Exception | None) -> None:
        if error:
            self._show(None)
        self.changed.emit()
        if error:
            raise error

    def _show(self, analysis: Analysis | None) -> None:
        self.plot.show_analysis(analysis)
        boundaries = analysis.boundaries if analysis else ()
        self.count.setText(counted(len(analysis.responses), "answer") if analysis else "")
        self.rows.clear()
        self.table.setVisible(len(boundaries) > 1)
        self.headline.setVisible(len(boundaries) == 1)
        self.explanation.show_text("")
        if analysis and len(boundaries) > 1:
            self._fill_table(analysis)
        elif analysis and boundaries:
            title = wording.boundary_title(analysis, boundaries[0])
            finding = wording.headline(analysis.axis, boundaries[0].fit)
            self.headline.show_text(f"{finding} ({title})" if title else finding)
            self.explanation.show_text(wording.explanation(analysis, boundaries[0]))

    def _fill_table(self, analysis: Analysis) -> None:
        is_labelling = analysis.task.name == "identification"
        first = "Condition" if analysis.boundaries[0].condition else "Answers"
        headings = [first, "Finding", "95% interval", "From 25% to 75%"][: 3 + is_labelling]
        self.rows.setHorizontalHeaderLabels(headings)
        for boundary in analysis.boundaries:
            cells = _cells(analysis, boundary)[: len(headings)]
            self.rows.appendRow([QStandardItem(f"{cell}    ") for cell in cells])
        height = min(len(analysis.boundaries), _MAX_ROWS_IN_VIEW + 0.5) * self.table.rowHeight(0)
        self.table.setFixedHeight(round(height) + self.table.horizontalHeader().sizeHint().height() + 4)
        self._explain_row()

    def _explain_row(self) -> None:
        if not (analysis := self.plot.analysis):
            return
        if (row := self.table.currentIndex().row()) >= 0:
            self.explanation.show_text(wording.explanation(analysis, analysis.boundaries[row]))
        else:
            unit = "The intervals take the listeners as the unit. " * (len(analysis.listeners) > 1)
            self.explanation.show_text(f"{unit}Click a row to read more about it.", "faint")


def _cells(analysis: Analysis, boundary: Boundary) -> list[str]:
    axis, fit = analysis.axis, boundary.fit
    return [
        wording.boundary_title(analysis, boundary),
        wording.headline(axis, fit),
        "" if fit.boundary is None else wording.interval_text(axis, fit),
        axis.text(fit.width) if fit.width else "not fixed" * (fit.boundary is not None),
    ]
