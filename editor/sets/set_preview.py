"""Works out, in the background, all that the window shows of a stimulus set."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial

from PySide6.QtCore import QObject, QTimer, Signal

from editor.playback.player import Player
from editor.sets.fan_builder import FanBuilder
from editor.sets.step_pictures import StepPicture, pictured_sound, step_picture
from editor.sets.step_player import StepPlayer
from editor.state.shown_steps import Fan, PlayedStep
from editor.state.workspace import Workspace
from editor.views.spectrogram_lane import spectrogram_ceiling
from editor.workers.job_runner import JobRunner
from synthcore.model.errors import SynthError
from synthcore.model.parameters import FORMANTS
from synthcore.stimuli import endpoints
from synthcore.stimuli.caution_types import Caution
from synthcore.stimuli.cautions import review
from synthcore.stimuli.design import Design
from synthcore.stimuli.step_values import StepValues

_Work = Iterator[Callable[[], None] | None]
"""Work in the background. It yields what the window's thread is to do, or None where it may be given up."""

_DELAY_MS = 120
"""Work starts this long after an edit, so that the lanes come first and a held key is not slowed."""
_MAX_KEPT_CARDS = 400


@dataclass
class _Progress:
    """What has been worked out for the present design. The preview still shows older results for the rest."""

    builder: FanBuilder | None = None
    step_values: StepValues | None = None
    fan_of: int | None = None
    """The endpoint in whose time the fan has been made."""
    played: int | None = None
    valued: set[int] = field(default_factory=set)
    pictured: set[int] = field(default_factory=set)
    is_reviewed: bool = False
    needs_review: bool = True
    error: str = ""


class SetPreview(QObject):
    """Follows the document's design. Each result replaces the older one as it arrives, so nothing flickers.

    The fan goes to `Workspace.steps`. Values and pictures are made only for the stimuli in view.
    """

    changed = Signal()

    def __init__(self, workspace: Workspace, player: Player, parent: QObject) -> None:
        super().__init__(parent)
        self.workspace = workspace
        self.step_player = StepPlayer(workspace, player, self)
        self.design: Design | None = None
        self.cautions: tuple[Caution, ...] = ()
        self.error = ""
        """Why the steps cannot be made, or "" if they can."""
        self.value_axes: tuple[int, ...] = ()
        """The dimension that varies each of a stimulus's `values`."""
        self.values: dict[int, tuple[str, ...]] = {}
        self.pictures: dict[int, StepPicture] = {}
        self._in_view: Sequence[int] = ()
        self._progress = _Progress()
        self._fan: Fan | None = None
        self._picture_settings = self._present_picture_settings()
        self._jobs, self._reviews = JobRunner(self), JobRunner(self)
        self._timer = QTimer(self, interval=_DELAY_MS, singleShot=True)
        self._timer.timeout.connect(self._advance)
        workspace.document.design_changed.connect(self._follow_design)
        workspace.document.replaced.connect(self._forget_results)
        workspace.document.changed.connect(self._pause_for_gesture)
        workspace.preferences.changed.connect(self._follow_preferences)
        self.step_player.changed.connect(self._resume)
        self._follow_design()

    @property
    def is_idle(self) -> bool:
        """Whether all that is shown belongs to the present design."""
        return not (self._timer.isActive() or self._jobs.is_running or self._reviews.is_running)

    @property
    def is_reviewed(self) -> bool:
        """Whether `cautions` are those of the present design."""
        return self._progress.is_reviewed

    @property
    def has_current_cards(self) -> bool:
        """Whether the values and pictures in view are those of the present design."""
        return self._progress.pictured.issuperset(self._in_view)

    def set_in_view(self, indices: Sequence[int]) -> None:
        """Say which stimuli need their values and pictures."""
        if indices != self._in_view:
            self._in_view = indices
            self._resume()

    def review_again(self) -> None:
        """Renew the cautions, since a file that one of the sounds came from may have changed."""
        design = self.design
        if (
            design
            and self.is_reviewed
            and (design.others or any(e.source for e in endpoints.endpoints(design)))
        ):
            self._progress.needs_review = True
            self._resume()

    def close(self) -> None:
        self.design = None
        self._timer.stop()
        self.step_player.stop()
        for jobs in (self._jobs, self._reviews, self.step_player.jobs):
            jobs.close()

    # Following the document.

    def _follow_design(self) -> None:
        old, self.design = self.design, self.workspace.document.design
        self._pause()
        if self.design is not old:
            self._progress = _Progress()
        if not (old and self.design):
            self._forget_results()
        elif _layout_of(old) != _layout_of(self.design):
            self.values, self.pictures = {}, {}
        self.changed.emit()

    def _forget_results(self) -> None:
        self._progress, self.values, self.pictures, self.cautions, self.error = _Progress(), {}, {}, (), ""
        self._show_fan(None, None)
        self._pause()
        self.changed.emit()

    def _follow_preferences(self) -> None:
        old, self._picture_settings = self._picture_settings, self._present_picture_settings()
        if old != self._picture_settings:
            self._progress.pictured.clear()
            self._pause()
        self.changed.emit()

    def _present_picture_settings(self) -> tuple[float, float]:
        options = self.workspace.preferences.options
        return options.window_ms / 1000, options.ceiling_hz

    def _pause_for_gesture(self) -> None:
        if self.workspace.document.is_previewing and not self.is_idle:
            self._pause()

    def _pause(self) -> None:
        self._jobs.cancel()
        self._reviews.cancel()
        self._timer.start() if self.design else self._timer.stop()

    def _resume(self) -> None:
        if not (self._timer.isActive() or self._jobs.is_running):
            self._advance()

    # Choosing the next piece of work.

    def _advance(self) -> None:
        design, progress, document = self.design, self._progress, self.workspace.document
        if design is None or design is not document.design:
            return
        wanted = [index for index in self._in_view if index < design.count]
        wanted += [end for end in {0, design.count - 1} if end not in wanted]  # They set the pictures' scale.
        if document.is_previewing:  # A gesture that changes nothing ends without a signal.
            self._timer.start()
        elif (progress.fan_of, progress.played) != (document.endpoint, self.step_player.current):
            self._run(
                self._jobs, self._make_fan(design, progress, document.endpoint, self.step_player.current)
            )
        elif missing := [index for index in wanted if index not in progress.valued]:
            self._run(self._jobs, self._make_values(design, progress.step_values, missing))
        elif missing := [index for index in wanted if index not in progress.pictured]:
            self._run(self._jobs, self._make_pictures(design, missing))
        elif progress.needs_review and not self._reviews.is_running:
            self._run(self._reviews, self._make_cautions(design))

    def _run(self, jobs: JobRunner, work: _Work) -> None:
        jobs.start(lambda _: work, self._take, self._end_job)

    def _take(self, result: Callable[[], None] | None) -> None:
        if result:
            result()
            self.changed.emit()

    def _end_job(self, error: Exception | None) -> None:
        if error:
            raise error
        self._resume()
        self.changed.emit()

    # The work, which runs in the background and changes nothing.

    def _make_fan(self, design: Design, progress: _Progress, endpoint: int, played: int | None) -> _Work:
        yield None
        builder, fan, step = progress.builder, self._fan, None
        try:
            if builder is None or progress.fan_of != endpoint:
                builder, fan = FanBuilder(design, endpoint), None
                yield from builder.work()
                fan = builder.fan()
            if played is not None:
                step = builder.played(played)
        except SynthError as error:
            yield partial(self._take_error, error)
        yield partial(self._take_fan, builder, endpoint, played, fan, step)

    def _make_values(self, design: Design, step_values: StepValues | None, indices: list[int]) -> _Work:
        yield None
        found = dict.fromkeys(indices, tuple[str, ...]())
        for index in indices:
            try:
                step_values = step_values or StepValues(design)
                found[index] = step_values.of(index)
                yield None
            except SynthError as error:
                yield partial(self._take_error, error)
                if step_values is None:
                    break
        yield partial(self._take_values, step_values, found)

    def _make_pictures(self, design: Design, indices: list[int]) -> _Work:
        yield None
        sketches = [end.sketch for end in endpoints.endpoints(design)]
        window, preferred = self._picture_settings
        highest = max(sketch.tracks[name].highest for sketch in sketches for name in FORMANTS)
        ceiling = min(spectrogram_ceiling(preferred, highest), design.rate / 2)
        for index in indices:
            picture = None
            try:
                if sound := pictured_sound(design, index):
                    picture = step_picture(sound, window, ceiling)
            except SynthError as error:
                yield partial(self._take_error, error)
            yield partial(self._take_picture, index, picture)
            if 0 < index < design.count - 1 and index not in self._in_view:
                return  # The user has scrolled on.

    def _make_cautions(self, design: Design) -> _Work:
        yield None
        try:
            cautions = review(design)
        except SynthError as error:
            cautions = ()
            yield partial(self._take_error, error)
        yield partial(self._take_cautions, cautions)

    # Taking its results, in the window's thread.

    def _take_error(self, error: SynthError) -> None:
        self.error = self._progress.error = self._progress.error or str(error)

    def _take_fan(
        self,
        builder: FanBuilder | None,
        endpoint: int,
        played: int | None,
        fan: Fan | None,
        step: PlayedStep | None,
    ) -> None:
        progress = self._progress
        progress.builder, progress.fan_of, progress.played = builder, endpoint, played
        self.error = progress.error
        self._show_fan(fan or (self._fan and self._fan.emptied()), step)

    def _show_fan(self, fan: Fan | None, step: PlayedStep | None) -> None:
        self._fan = fan
        self.workspace.steps.show(fan, step)

    def _take_values(self, step_values: StepValues | None, found: dict[int, tuple[str, ...]]) -> None:
        progress = self._progress
        if len(progress.valued) > _MAX_KEPT_CARDS:
            progress.valued &= {*self._in_view, *found}
            progress.pictured &= progress.valued
        progress.step_values, self.value_axes = step_values, step_values.axes if step_values else ()
        progress.valued |= found.keys()
        self.values = {index: texts for index, texts in self.values.items() if index in progress.valued}
        self.values |= found
        self.pictures = {index: each for index, each in self.pictures.items() if index in progress.valued}

    def _take_picture(self, index: int, picture: StepPicture | None) -> None:
        self._progress.pictured.add(index)
        self.pictures.pop(index, None)
        self.pictures |= {index: picture} if picture else {}

    def _take_cautions(self, cautions: tuple[Caution, ...]) -> None:
        self.cautions, self._progress.is_reviewed, self._progress.needs_review = cautions, True, False


def _layout_of(design: Design) -> object:
    """Return what must stay the same for an older card to stand in until the new one is ready."""
    return design.shape, design.columns
