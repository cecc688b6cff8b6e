"""The widget that stacks all lanes and shares its height among them."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QEvent, Qt, QTimer, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QVBoxLayout, QWidget

from editor.gestures.gesture_driver import GestureDriver
from editor.state.workspace import Workspace
from editor.views.alignment_lane import AlignmentLane
from editor.views.collapsible_lane import CollapsibleLane, FoldedLaneRow, LaneButtons
from editor.views.correction_banner import CorrectionBanner
from editor.views.height_sharing import Claim
from editor.views.lane import Lane
from editor.views.lane_column import LaneColumn
from editor.views.lane_needs import LaneNeeds
from editor.views.lane_specs import AMPLITUDE_LANE, TRACK_LANES
from editor.views.marker_lane import MarkerLane
from editor.views.mismatch_lane import MismatchLane
from editor.views.ruler import Ruler
from editor.views.spectrogram_lane import SpectrogramLane
from editor.views.tier_lane import TierLane
from editor.views.time_scroll_bar import TimeScrollBar
from editor.views.track_lane import TrackLane
from editor.views.waveform_lane import WaveformLane
from editor.widgets import claim_keys
from editor.workers.render_result import RenderRequest, RenderResult

WAVEFORM_WEIGHT = 84
"""The waveform's relative height, on the scale of `LaneSpec.weight`."""
_WAVEFORM = Claim(58, 58, WAVEFORM_WEIGHT, is_kept=True)
_WAVEFORM_BESIDE_ENLARGED = Claim(58, 58, is_kept=True)
_ENLARGED = Claim(90, 200, 1, is_kept=True)
_ALIGNMENT = Claim(64, 84, is_kept=True)
_WAVEFORM_PART_IN_SET = 0.07
"""The waveform's part of the window's height."""
_DELETE_KEYS = (Qt.Key.Key_Delete, Qt.Key.Key_Backspace)


class LaneStack(QWidget):
    """All lanes of a window, one above the other, with their scroll bar and gesture driver."""

    menu_requested = Signal(object, object)
    typing_requested = Signal(str)
    """Emitted when the user begins to type a value for the selected points, with any first character."""
    lane_opened = Signal()
    """Emitted when the lanes may need other pictures."""
    enlarged_changed = Signal(bool)

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.waveform, self.markers, self.tiers = (
            WaveformLane(workspace),
            MarkerLane(workspace),
            TierLane(workspace),
        )
        self.spectrogram, self.ruler = SpectrogramLane(workspace), Ruler(workspace)
        self.banner = CorrectionBanner(workspace.document)
        self.mismatch, self.alignment = MismatchLane(workspace), AlignmentLane(workspace)
        self.upper_spectrogram = SpectrogramLane(workspace, below=self.spectrogram)
        """The recording's spectrogram, which is visible while both are shown."""
        self.folds = [CollapsibleLane(TrackLane(workspace, spec)) for spec in TRACK_LANES]
        self.amplitudes = self.folds[TRACK_LANES.index(AMPLITUDE_LANE)]
        for lane in (self.spectrogram, self.upper_spectrogram):
            lane.share_pitch_axis(next(f.lane.value_axis for f in self.folds if f.lane.spec.group == "pitch"))
        self.folded_row = FoldedLaneRow([self.spectrogram, *(fold.lane for fold in self.folds)])
        self.track_lanes: list[TrackLane] = [
            self.spectrogram,
            self.upper_spectrogram,
            *(fold.lane for fold in self.folds),
        ]
        self.lanes: list[Lane] = [
            self.alignment,
            self.waveform,
            self.markers,
            self.tiers,
            self.mismatch,
            *self.track_lanes,
            self.ruler,
        ]
        self.enlarged: Lane | None = None
        """The lane that has most of the height for now."""
        self.shows_both = False
        """Whether the recording has a spectrogram of its own."""
        self.buttons = {
            lane: LaneButtons(lane, folds=not isinstance(lane, WaveformLane | SpectrogramLane))
            for lane in (self.waveform, *self.track_lanes)
        }
        self._current: Lane | None = None
        self._after_drag = QTimer(self, interval=50, singleShot=True)
        self._strips: list[QWidget] = []
        self._needs = LaneNeeds(workspace, self.spectrogram, self.folds)
        self.scroll_bar = TimeScrollBar(workspace.timeline)
        self.gestures = GestureDriver(workspace, self.lanes, self)
        self._lay_out()
        self._connect()
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)

    def _lay_out(self) -> None:
        self.column = LaneColumn(
            [
                self.alignment,
                self.waveform,
                self.tiers,
                self.markers,
                self.upper_spectrogram,
                self.spectrogram,
                self.mismatch,
                *self.folds,
                self.folded_row,
            ]
        )
        self.column.setFocusProxy(self)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self.banner)
        layout.addWidget(self.column, 1)
        layout.addWidget(self.ruler)
        layout.addWidget(self.scroll_bar)

    def _connect(self) -> None:
        for lane in self.lanes:
            lane.menu_requested.connect(self._forward_menu_request)
            lane.restyle()
        for lane in self.track_lanes:
            lane.typing_requested.connect(lambda: self.typing_requested.emit(""))
            lane.gesture_began.connect(partial(self._make_current, lane))
            lane.fit_range()
        for lane, buttons in self.buttons.items():
            buttons.enlarge.clicked.connect(partial(self._toggle, lane))
        for fold in self.folds:
            fold.setFocusProxy(self)
            fold.toggled.connect(self._arrange)
            fold.opened.connect(self._put_first)
            self.buttons[fold.lane].fold.clicked.connect(partial(fold.set_folded, True))
        workspace = self._workspace
        workspace.document.replaced.connect(self._start_afresh)
        workspace.controls.picked.connect(self._follow_pick)
        for signal in (workspace.overlay.changed, workspace.document.changed, self.alignment.changed):
            signal.connect(self._follow_recording)
        for signal in (workspace.steps.changed, self.alignment.changed, self._after_drag.timeout):
            signal.connect(self._follow_steps)
        self.alignment.changed.connect(self.lane_opened)
        self.tiers.resized.connect(self._follow_recording)
        self.tiers.resized.connect(self._arrange)
        self.markers.resized.connect(self._arrange)
        self._needs.changed.connect(self._arrange)
        self.folded_row.lane_requested.connect(self._show_lane)
        self.column.height_changed.connect(self._follow_height)
        self.column.splitterMoved.connect(self._keep_heights)
        self._follow_recording()

    # The current lane, and the enlarged one.

    @property
    def current_lane(self) -> Lane:
        """The lane last clicked in, or whose track was picked since. Before that, the one under the mouse."""
        if self._current and self._current.names:
            return self._current
        return next((fold.lane for fold in self.folds if fold.underMouse()), self.spectrogram)

    def toggle_enlarged(self) -> None:
        """Give the current lane most of the height, or give it back."""
        self._toggle(self.enlarged or self.current_lane)

    def show_track(self, name: str) -> None:
        """Bring the lane of a track into sight. If another is enlarged, it takes that one's place."""
        if lane := self._lane_of(name):
            self._show_lane(lane)

    def _lane_of(self, name: str) -> Lane | None:
        """Return a track's own lane, or the spectrogram if only that shows it now."""
        own = next((lane for lane in self.track_lanes if name in lane.names), None)
        is_guest = name == "F0" and self._workspace.preferences.options.pitch_on_spectrogram
        return (
            self.spectrogram
            if own and is_guest and self.spectrogram.isVisible() and not own.isVisible()
            else own
        )

    def _toggle(self, lane: Lane) -> None:
        lane = self.spectrogram if lane is self.upper_spectrogram else lane
        self._enlarge(None if lane is self.enlarged else lane)

    def _enlarge(self, lane: Lane | None) -> None:
        self.enlarged = lane
        self._current = lane if lane and lane.names else self._current
        self._arrange()
        self.enlarged_changed.emit(lane is not None)

    def _show_lane(self, lane: Lane) -> None:
        if self.enlarged and lane is not self.enlarged:
            self._enlarge(lane)
        elif not self.enlarged and (fold := self._fold_of(lane)) and not fold.is_open:
            self._current = lane
            fold.open()

    def _fold_of(self, lane: Lane | None) -> CollapsibleLane | None:
        return next((fold for fold in self.folds if fold.lane is lane), None)

    def _follow_pick(self, name: str) -> None:
        if lane := self._lane_of(name):
            self._make_current(lane)
            self._show_lane(lane)

    def _make_current(self, lane: Lane, *_: object) -> None:
        self._current = self.spectrogram if lane is self.upper_spectrogram else lane
        self._update_buttons()

    def _update_buttons(self) -> None:
        for lane, buttons in self.buttons.items():
            own = self.spectrogram if lane is self.upper_spectrogram else lane
            is_current = own is self._current and not self.enlarged
            buttons.show_state(is_enlarged=own is self.enlarged, is_current=is_current)

    def _start_afresh(self) -> None:
        self._current = None
        self.amplitudes.lane.value_axis.resulting = {}
        self.amplitudes.lane.fit_range()
        self._enlarge(None)

    # The heights.

    def _follow_recording(self) -> None:
        """Show the strips and the second spectrogram that the recording and the set call for."""
        workspace = self._workspace
        strips: list[QWidget] = [self.markers, *[self.tiers] * bool(self.tiers.tiers)]
        if self.alignment.alignment:
            strips.append(self.alignment)
        elif workspace.overlay.recording is not None:
            strips.append(self.mismatch)
        if (new := (strips, workspace.spectrogram_mode == "both")) != (self._strips, self.shows_both):
            self._strips, self.shows_both = new
            self._arrange()

    def _put_first(self, fold: CollapsibleLane) -> None:
        self._needs.put_first(fold)
        self._arrange()

    def _follow_height(self) -> None:
        if not self.enlarged and (fold := self._fold_of(self._current)) and fold.is_open:
            self._needs.put_first(fold)
        self._arrange()

    def _keep_heights(self) -> None:
        if not self.enlarged:
            parts: list[QWidget] = [self.alignment, self.waveform, self.upper_spectrogram, self.spectrogram]
            parts += self.folds
            self._needs.keep_heights({part: part.height() for part in parts if not part.isHidden()})

    def _top_claims(self) -> dict[QWidget, Claim]:
        """Return the claims of the lanes above the spectrogram.

        In a set they go by the window's height alone, so that they stay still as the steps arrive below.
        """
        if not self._workspace.document.design:
            return {self.waveform: _WAVEFORM}
        wanted = max(_WAVEFORM.wanted, round(_WAVEFORM_PART_IN_SET * self.window().height()))
        claims: dict[QWidget, Claim] = {self.waveform: replace(_WAVEFORM, wanted=wanted, weight=0)}
        return claims | ({self.alignment: _ALIGNMENT} if self.alignment.alignment else {})

    def _follow_steps(self) -> None:
        """Open the lanes that vary, but not during a drag, whose lane must stay under the mouse."""
        if self.gestures.is_active:
            self._after_drag.start()
        else:
            self._needs.follow_steps()

    def _arrange(self) -> None:
        """Share out the height anew. The same lanes and the same room always give the same heights."""
        if self.enlarged not in (None, self.waveform) and not self.enlarged.names:
            return self._enlarge(None)
        strips = {
            each: Claim.fixed(each.maximumHeight()) for each in self._strips if each is not self.alignment
        }
        row = {self.folded_row: Claim.fixed(self.folded_row.maximumHeight())}
        claims = self._needs.claims(
            strips | self._top_claims(), self.upper_spectrogram if self.shows_both else None
        )
        heights = self.column.heights_for(claims)
        if any(fold.lane.names and fold not in heights for fold in self.folds):
            heights = self.column.heights_for(claims := claims | row)
        for fold in self.folds:
            fold.has_room = fold in heights or not fold.is_wanted
        if self.enlarged:
            parts = [self._fold_of(self.enlarged) or self.enlarged]
            parts += [self.upper_spectrogram] * (self.shows_both and self.enlarged is self.spectrogram)
            claims = (
                {self.waveform: _WAVEFORM_BESIDE_ENLARGED} | dict.fromkeys(parts, _ENLARGED) | strips | row
            )
            heights = self.column.heights_for(claims)
        if self.upper_spectrogram in heights and claims[self.upper_spectrogram] == claims[self.spectrogram]:
            both = (
                heights[self.upper_spectrogram] + heights[self.spectrogram]
            )  # They are there to be compared.
            heights |= {self.upper_spectrogram: both // 2, self.spectrogram: both - both // 2}
        self.folded_row.offer(
            [lane for lane in self.track_lanes if lane.names and (self._fold_of(lane) or lane) not in heights]
        )
        self.column.show_only(heights, claims)
        self._update_buttons()
        return self.lane_opened.emit()

    # The pictures.

    def render_request(self) -> RenderRequest:
        """Return the request for the sound and the images that these lanes need now."""
        workspace, timeline = self._workspace, self._workspace.timeline
        return RenderRequest(
            workspace.sketch,
            workspace.controls.flags["muted"],
            (timeline.start, timeline.end),
            self.spectrogram.image_size,
            self.spectrogram.settings,
            workspace.focus_time,
            workspace.overlay.recording if workspace.sketch.recording else None,
            workspace.spectrogram_mode,
            not self.amplitudes.isHidden(),
            self.alignment.partner_request(),
        )

    def show_rendered(self, rendered: RenderResult) -> None:
        self.waveform.show_rendered(rendered)
        self.spectrogram.show_rendered(rendered)
        self.upper_spectrogram.show_rendered(rendered)
        self.mismatch.show_rendered(rendered)
        self.alignment.show_picture(rendered.partner)
        self.amplitudes.lane.show_resulting(rendered.amplitudes, rendered.redrawn_span)
        for lane in self.track_lanes:
            lane.redraw_overdue()

    def fit_ranges(self) -> None:
        for lane in self.track_lanes:
            lane.fit_range()
        self.waveform.fit_range()

    def _forward_menu_request(self, position: object, entries: object) -> None:
        if not self.gestures.is_active:
            self.menu_requested.emit(position, entries)

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:  # A style sheet keeps the colours that it was set with.
            self.folded_row.setStyleSheet(self.folded_row.styleSheet())

    def event(self, event: QEvent) -> bool:
        is_ours = event.type() == QEvent.Type.ShortcutOverride and self.alignment.selected
        return bool(is_ours and claim_keys(event, _DELETE_KEYS)) or super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in _DELETE_KEYS and self.alignment.selected:
            self.gestures.cancel()
            self.alignment.delete_selected()
        elif event.text() and event.text() in "0123456789.,-":
            self.gestures.release()
            self.typing_requested.emit(event.text())
        else:
            super().keyPressEvent(event)
