"""What is on the screen during the trials. None of it depends on the sound that is played."""

from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import (
    QComboBox,
    QGridLayout,
    QHBoxLayout,
    QLabel,
    QProgressBar,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from editor.formatting import as_sentence
from editor.pilot.trial_runner import TrialRunner
from editor.widgets import ElidedLabel, Paragraph, W, is_typed_with_alt_gr
from synthcore.model.errors import counted
from synthcore.stimuli.experiments.experiment_settings import TASKS
from synthcore.stimuli.pilot.trial_order import possible_tasks

_REPETITIONS = (1, 2, 3, 5, 10, 20)
_RESAMPLED = "The audio device does not take the set's sample rate, so the sounds are resampled for it."


class TrialPage(QWidget):
    """The question and a button for each answer. No control takes the keyboard, so every key is an answer."""

    start_requested = Signal(str)
    """Emitted with the name of a task."""

    def __init__(self, runner: TrialRunner) -> None:
        super().__init__()
        self._runner = runner
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.task, self.repetitions = QComboBox(), QComboBox()
        for name in possible_tasks(runner.task.design):
            self.task.addItem(TASKS[name], name)
        for count in sorted({*_REPETITIONS, runner.repetitions}):
            self.repetitions.addItem(str(count), count)
        self.counter, self.progress = QLabel(), QProgressBar(textVisible=False)
        self.progress.setFixedHeight(6)
        self.question, self.note, self.earlier = (
            _enlarged(Paragraph(), 1.7),
            Paragraph(),
            ElidedLabel("faint"),
        )
        self.again = QPushButton("Try Again", autoDefault=False)
        self.end = QPushButton("End Now (Esc)", autoDefault=False)
        self.buttons: dict[str, QPushButton] = {}
        """The answers' buttons, by key."""
        self._answers, self._grid = dict[str, str](), QGridLayout()
        self._lay_out()
        self.task.activated.connect(self._start)
        self.again.clicked.connect(self._start)
        self.repetitions.activated.connect(lambda: runner.set_repetitions(self.repetitions.currentData()))
        self.end.clicked.connect(runner.finish)
        runner.changed.connect(self._show_state)

    def _lay_out(self) -> None:
        layout, top, bottom = QVBoxLayout(self), QHBoxLayout(), QHBoxLayout()
        for widget in (QLabel("Task"), self.task, QLabel("  Repetitions"), self.repetitions):
            top.addWidget(widget)
        top.addStretch(1)
        top.addWidget(self.counter)
        bottom.addWidget(self.earlier, 1)
        bottom.addWidget(self.end)
        layout.addLayout(top)
        layout.addWidget(self.progress)
        layout.addStretch(3)
        layout.addWidget(self.question)
        layout.addSpacing(24)
        layout.addLayout(self._grid)
        self._grid.setAlignment(Qt.AlignmentFlag.AlignHCenter)
        layout.addSpacing(16)
        layout.addWidget(self.note)
        layout.addWidget(self.again, alignment=Qt.AlignmentFlag.AlignHCenter)
        layout.addStretch(4)
        layout.addLayout(bottom)
        for label in (self.question, self.note):
            label.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.note.setMinimumHeight(2 * self.fontMetrics().lineSpacing())
        for control in (self.task, self.repetitions, self.again, self.end):
            control.setFocusPolicy(Qt.FocusPolicy.NoFocus)

    def show_earlier(self, count: int) -> None:
        """Say how many answers in this task there were before the run."""
        self.earlier.show_text(f"These trials add to your {counted(count, 'earlier answer')}." * bool(count))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        is_command = not is_typed_with_alt_gr(event) and event.modifiers() & (
            Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.AltModifier
        )
        if (answer := self._answers.get(event.text().lower())) and not (event.isAutoRepeat() or is_command):
            self._runner.answer(answer)
        else:
            super().keyPressEvent(event)

    def _start(self) -> None:
        self.start_requested.emit(self.task.currentData())

    def _show_state(self) -> None:
        runner = self._runner
        if runner.task.answers != self._answers:
            self._make_buttons(runner.task.answers)
        self.task.setCurrentIndex(self.task.findData(runner.task.name))
        self.repetitions.setCurrentIndex(self.repetitions.findData(runner.repetitions))
        self.question.show_text(runner.task.question)
        self.counter.setText(f"Trial {runner.done + 1:,} of {runner.total:,}" if runner.total else "")
        self.progress.setRange(0, runner.total or 1)
        self.progress.setValue(runner.done)
        self.again.setVisible(bool(runner.error_message) and runner.can_retry)
        for key, button in self.buttons.items():
            button.setEnabled(not runner.error_message)
            button.setDown(self._answers[key] == runner.chosen)
        if runner.error_message:
            self.note.show_text(f"{as_sentence(runner.error_message)}.", "alarm")
        elif not runner.total:
            self.note.show_text("Making the sounds…", "faint")
        else:
            prompt = "Press a key, or click." if runner.takes_answer else "Listen."
            self.note.show_text(f"{prompt}\n{_RESAMPLED * runner.is_resampled}", "faint")

    def _make_buttons(self, answers: dict[str, str]) -> None:
        while item := self._grid.takeAt(0):
            if widget := item.widget():
                widget.hide()
                widget.deleteLater()
        self._answers, self.buttons = answers, {}
        columns = len(answers) if len(answers) <= 4 else 3
        for n, (key, answer) in enumerate(answers.items()):
            title = f"{answer.replace('&', '&&')}\n({key.upper()})"
            button = self.buttons[key] = _enlarged(QPushButton(title, autoDefault=False), 1.5)
            button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            button.setMinimumSize(max(190, min(button.sizeHint().width() + 20, 840 // columns)), 96)
            button.clicked.connect(partial(self._click, answer))
            self._grid.addWidget(button, *divmod(n, columns))

    def _click(self, answer: str) -> None:
        self._runner.answer(answer)


def _enlarged(widget: W, factor: float) -> W:
    font = widget.font()
    font.setPointSizeF(factor * widget.fontInfo().pointSizeF())
    widget.setFont(font)
    return widget
