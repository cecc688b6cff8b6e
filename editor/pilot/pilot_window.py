"""The dialog of Try It, which goes back and forth between the trials and the plot."""

from dataclasses import dataclass, field
from functools import partial

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QCloseEvent, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QDialog, QHBoxLayout, QMenu, QPushButton, QStackedLayout, QVBoxLayout, QWidget

from editor.formatting import as_sentence
from editor.key_names import with_native_keys
from editor.pilot.results_page import ResultsPage
from editor.pilot.trial_page import TrialPage
from editor.pilot.trial_runner import TrialRunner
from editor.playback.player import Player
from editor.state.workspace import Workspace
from editor.widgets import ColourRole, Paragraph, bold
from synthcore.stimuli.design import Design
from synthcore.stimuli.pilot.responses import Response
from synthcore.stimuli.pilot.same_sounds import have_same_sounds
from synthcore.stimuli.pilot.trial_order import first_task, possible_tasks
from synthcore.stimuli.results.result_files import Results

SAVED_THINGS = {"answers": "The Answers…", "fits": "The Fitted Values…", "plot": "The Plot…"}

_OTHER_SOUNDS = "these answers are to other sounds than the open set now has, so they cannot centre it"


@dataclass(eq=False)
class OwnAnswers:
    """The researcher's answers to one design. They outlast the dialog, until another design gets one."""

    design: Design | None = None
    responses: list[Response] = field(default_factory=list)

    def to(self, design: Design) -> list[Response]:
        """Return the answers if they hold for this design, and else none."""
        old = self.design
        holds = old is design or (old and have_same_sounds(old, design) and _asked(old) == _asked(design))
        return self.responses if holds else []

    def add(self, design: Design, response: Response) -> None:
        self.design, self.responses = design, [*self.to(design), response]


def _asked(design: Design) -> object:
    return design.choices, design.experiment.distance, design.experiment.gap


class PilotWindow(QDialog):
    """It is modal, so that the editor's keys do nothing, and it plays past the lanes and the cards."""

    centre_requested = Signal(float)
    """Emitted with the place of the boundary, in steps from 0."""
    open_requested = Signal()
    save_requested = Signal(str)
    """Emitted with a key of `SAVED_THINGS`."""

    def __init__(self, parent: QWidget, workspace: Workspace, player: Player, own: OwnAnswers) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowModality(Qt.WindowModality.WindowModal)
        self._workspace, self._player, self._own = workspace, player, own
        self.runner: TrialRunner | None = None
        self.trials: TrialPage | None = None
        self.results, self.note = ResultsPage(), Paragraph()
        self._shows_own = self._may_be_outdated = self._has_undone = False
        self._first_step = workspace.document.undo_stack.index()
        self.open_files, self.save = _button("&Open Results…"), _button("&Save")
        self.afresh, self.more = _button("Start &Afresh"), _button("")
        self.centre, self._close = bold(_button("&Centre the Steps")), _button("Close")
        self.afresh.setToolTip("Drop these answers, and do the trials again")
        self.save.setMenu(menu := QMenu(self))
        for thing, title in SAVED_THINGS.items():
            menu.addAction(title, partial(self._request_saving, thing))
        self._pages, self._plot_page = QStackedLayout(self), QWidget()
        self._lay_out()
        self.open_files.clicked.connect(self.open_requested)
        self.afresh.clicked.connect(self._start_afresh)
        self.more.clicked.connect(lambda: self.start_trials(self.results.task.currentData()))
        self.centre.clicked.connect(self._request_centring)
        self._close.clicked.connect(self.accept)
        self.results.changed.connect(self._show_buttons)
        workspace.document.design_changed.connect(self._show_buttons)
        self.resize(QSize(900, 620).boundedTo(parent.size() - QSize(40, 40)))

    def _lay_out(self) -> None:
        layout, buttons = QVBoxLayout(self._plot_page), QHBoxLayout()
        for button in (self.open_files, self.save, self.afresh, self.more, self.centre, self._close):
            buttons.addWidget(button)
        buttons.insertStretch(2, 1)
        layout.addWidget(self.results, 1)
        layout.addWidget(self.note)
        layout.addSpacing(4)
        layout.addLayout(buttons)
        self._pages.addWidget(self._plot_page)

    def start_trials(self, task: str = "") -> None:
        """Run a task with the set as it is now. Without a name, it is the set's own task."""
        design = self._workspace.document.design
        assert design
        if not (self.runner and self.trials and self.runner.task.design is design):
            self.runner, self.trials = self._new_trials(design)
        task = task if task in possible_tasks(design) else first_task(design)
        self.trials.show_earlier(sum(each.task == task for each in self._own.to(design)))
        self._pages.setCurrentWidget(self.trials)
        self.setWindowTitle(f"Try It: {design.name}")
        self.trials.setFocus()
        self.runner.start(task)

    def _new_trials(self, design: Design) -> tuple[TrialRunner, TrialPage]:
        runner = TrialRunner(design, self._player, self._workspace.preferences, self)
        if self.runner and self.trials:
            runner.repetitions = self.runner.repetitions
            self.runner.jobs.close()
            self.trials.deleteLater()
            self.runner.deleteLater()
        self._pages.addWidget(page := TrialPage(runner))
        page.start_requested.connect(self.start_trials)
        runner.answered.connect(self._keep)
        runner.finished.connect(self._show_own_answers)
        return runner, page

    def _keep(self, response: Response) -> None:
        assert self.runner
        self._own.add(self.runner.task.design, response)

    def _start_afresh(self) -> None:
        task = self.results.task.currentData()
        self._own.responses[:] = [each for each in self._own.responses if each.task != task]
        self.start_trials(task)

    def _show_own_answers(self) -> None:
        assert self.runner
        if responses := self._own.to(design := self.runner.task.design):
            self.show_results(Results(design, tuple(responses), ()), are_own=True)
        elif self.results.design and not (self._shows_own and self._is_of_the_open_set):
            self._show_plot_page()
        else:
            self.accept()

    def show_results(self, results: Results, *, are_own: bool = False) -> None:
        self._shows_own, self._may_be_outdated = are_own, results.may_be_outdated
        self.results.show_responses(results.design, results.responses)
        is_of_another = bool(self._workspace.document.design) and not self._is_of_the_open_set
        colour: ColourRole = "alarm" if results.may_be_outdated else "foreground"
        self.show_notes(results.notes + (_OTHER_SOUNDS,) * is_of_another, colour)
        self._show_plot_page()

    def _show_plot_page(self) -> None:
        assert self.results.design
        self.setWindowTitle(f"{'Try It' if self._shows_own else 'Results'}: {self.results.design.name}")
        self._pages.setCurrentWidget(self._plot_page)
        self._plot_page.setFocus()  # A late key of the task must not press a button or change a choice.

    def show_notes(self, notes: tuple[str, ...], colour_role: ColourRole) -> None:
        self.note.show_text(
            with_native_keys(" ".join(f"{as_sentence(note)}." for note in notes)), colour_role
        )
        self.note.setVisible(bool(notes))

    @property
    def _is_of_the_open_set(self) -> bool:
        design, heard = self._workspace.document.design, self.results.design
        return bool(design and heard and have_same_sounds(design, heard))

    def _centring(self) -> tuple[float | None, str]:
        """Return the place on which the steps can be centred, or None, and a sentence about that."""
        analysis = self.results.analysis
        if not analysis or (value := analysis.centre) is None:
            return None, "These answers give no boundary"
        if not self._is_of_the_open_set:
            return None, as_sentence(_OTHER_SOUNDS)
        if self._may_be_outdated:
            return None, "These answers may be to other steps than the set now has"
        if (position := analysis.axis.position_of(value)) is None:
            return None, "Only steps whose values all rise or all fall can be centred"
        which = "the mean of the boundaries" if len(analysis.boundaries) > 1 else "the boundary"
        return position, f"Move the steps so that {which}, {analysis.axis.text(value)}, lies in their middle"

    def _request_saving(self, thing: str) -> None:
        self.save_requested.emit(thing)

    def _request_centring(self) -> None:
        if (position := self._centring()[0]) is not None:
            self.centre_requested.emit(position)

    def _show_buttons(self) -> None:
        design, is_current = self._workspace.document.design, self._is_of_the_open_set
        position, about = self._centring()
        self.centre.setEnabled(position is not None)
        self.centre.setToolTip(about)
        self.centre.setVisible(bool(design))
        self.save.setEnabled(self.results.analysis is not None)
        self.afresh.setVisible(self._shows_own and is_current)
        self.more.setVisible(bool(design and design.dimensions))
        own_title = "&More Trials" if is_current else "&Try the New Steps"
        self.more.setText(own_title if self._shows_own else "&Try It")

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Undo and Redo take back and repeat a centring made here, but never an edit out of sight."""
        stack, is_on_plot = (
            self._workspace.document.undo_stack,
            self._pages.currentWidget() is self._plot_page,
        )
        if is_on_plot and event.matches(QKeySequence.StandardKey.Undo) and stack.index() > self._first_step:
            stack.undo()
            self._has_undone = True
            self.show_notes(("the steps are back where they were",), "accent")
        elif (
            is_on_plot
            and event.matches(QKeySequence.StandardKey.Redo)
            and self._has_undone
            and stack.canRedo()
        ):
            stack.redo()
            self.show_notes(("the steps are centred again",), "accent")
        else:
            super().keyPressEvent(event)

    def reject(self) -> None:
        """Esc ends the trials, and shows the answers so far."""
        if self.runner and self._pages.currentWidget() is self.trials:
            self.runner.finish()
        else:
            super().reject()

    def closeEvent(self, event: QCloseEvent) -> None:
        self.accept()  # Qt would call `reject`, which may only end the trials.

    def done(self, result: int) -> None:
        if self.runner:
            self.runner.stop()
            self.runner.jobs.close()
        self.results.jobs.close()
        super().done(result)


def _button(title: str) -> QPushButton:
    return QPushButton(title, autoDefault=False)
