"""The widget that stacks all lanes and shares its height among them."""

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtGui import QKeyEvent, QResizeEvent
from PySide6.QtWidgets import QApplication, QSplitter, QVBoxLayout, QWidget

from editor.gestures.gesture_driver import GestureDriver
from editor.state.workspace import Workspace
from editor.views.alignment_lane import AlignmentLane
from editor.views.collapsible_lane import CollapsibleLane, FoldedLaneRow
from editor.views.correction_banner import CorrectionBanner
from editor.views.lane import Lane
from editor.views.lane_specs import (
    AMPLITUDE_LANE,
    TRACK_LANES,
    Opens,
    has_drawn_amplitudes,
    starts_open,
)
from editor.views.marker_lane import MarkerLane
from editor.views.mismatch_lane import MismatchLane
from editor.views.ruler import Ruler
from editor.views.set_layout import SetLayout
from editor.views.spectrogram_lane import SpectrogramLane
from editor.views.tier_lane import TierLane
from editor.views.time_scroll_bar import TimeScrollBar
from editor.views.track_lane import TrackLane
from editor.views.waveform_lane import WaveformLane
from editor.widgets import claim_keys
from editor.workers.renderer import RenderRequest, RenderResult
from synthcore.engines.natural.amplitude_tracks import has_natural_amplitudes
from synthcore.model.parameters import PARAMETERS
from synthcore.model.sketch import Sketch

WAVEFORM_WEIGHT = 84
"""The waveform's relative height, on the scale of `LaneSpec.weight`."""
_RESERVED_HEIGHT_PX = 340
"""The height that the lanes of optional tracks leave to the spectrogram, the waveform and the thin strips."""
_BOTTOM_ROWS_PX = 66
"""The height of the folded lanes' buttons, the ruler, the scroll bar and the splitter's handles."""
_MIN_HEIGHT_IN_SET_PX = 300
_DELETE_KEYS = (Qt.Key.Key_Delete, Qt.Key.Key_Backspace)


def _amplitude_mode(sketch: Sketch) -> tuple[bool, bool]:
    """Return whether the amplitudes are drawn, and whether they are natural. A cascade's are neither."""
    return has_drawn_amplitudes(sketch), has_natural_amplitudes(sketch)


class LaneStack(QWidget):
    """All lanes of a window, one above the other, with their scroll bar and gesture driver."""

    menu_requested = Signal(object, object)
    typing_requested = Signal(str)
    """Emitted when the user begins to type a value for the selected points, with any first character."""
    lane_opened = Signal()
    """Emitted when the lanes may need other pictures."""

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
        self.folded_row = FoldedLaneRow(self.folds)
        self._shown_names: set[str] = set()
        self._amplitude_mode = _amplitude_mode(workspace.sketch)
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
        self._folded_for_others: list[CollapsibleLane] = []
        self.set_layout = SetLayout(workspace, self.spectrogram, self.folds)
        self.scroll_bar = TimeScrollBar(workspace.timeline)
        self.gestures = GestureDriver(workspace, self.lanes, self)
        self._lay_out()
        self._connect()
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)

    def _lay_out(self) -> None:
        self._splitter = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False, handleWidth=2)
        self.waveform.setMinimumHeight(58)
        self.spectrogram.setMinimumHeight(90)
        self.upper_spectrogram.setMinimumHeight(90)
        parts: list[QWidget] = [
            self.waveform,
            self.tiers,
            self.markers,
            self.upper_spectrogram,
            self.spectrogram,
            self.mismatch,
        ]
        for widget in (*parts, *self.folds):
            self._splitter.addWidget(widget)
        self._splitter.setFocusProxy(self)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self.banner)
        layout.addWidget(self.alignment)
        layout.addWidget(self._splitter, 1)
        layout.addWidget(self.folded_row)
        layout.addWidget(self.ruler)
        layout.addWidget(self.scroll_bar)

    def _connect(self) -> None:
        for lane in self.lanes:
            lane.menu_requested.connect(self._forward_menu_request)
            lane.restyle()
        for lane in self.track_lanes:
            lane.typing_requested.connect(lambda: self.typing_requested.emit(""))
            lane.fit_range()
        for fold in self.folds:
            fold.setFocusProxy(self)
            fold.toggled.connect(self.distribute_height)
            fold.opened.connect(self._make_room)
            fold.opened.connect(self.lane_opened)
        self._fold_for_new_sketch()
        self._workspace.document.replaced.connect(self._fold_for_new_sketch)
        self._workspace.document.committed.connect(self._follow_amplitudes)
        self._workspace.controls.names_changed.connect(self._update_visible_lanes)
        self._workspace.overlay.changed.connect(self._update_recording_lanes)
        self._workspace.document.changed.connect(self._update_recording_lanes)
        self._workspace.steps.changed.connect(self._follow_steps)
        self.alignment.changed.connect(self._follow_design)
        self.alignment.changed.connect(self.lane_opened)
        self.tiers.resized.connect(self.distribute_height)
        self.upper_spectrogram.hide()
        self.tiers.hide()
        self.mismatch.hide()
        self.alignment.hide()

    def show_track(self, name: str) -> None:
        """Unfold the lane of a track."""
        for fold in self.folds:
            fold.show_track(name)

    def toggle_enlarged(self) -> None:
        """Give the current lane most of the height, or give it back."""

    def _fold_for_new_sketch(self) -> None:
        self._folded_for_others.clear()
        self.set_layout.forget()
        self.amplitudes.lane.tracks.resulting = {}
        self.amplitudes.lane.fit_range()
        self._fold_by_default(self.folds)

    def _follow_amplitudes(self) -> None:
        """Open the lanes of Table 1 when the amplitudes become drawn, and fold them when they cease to be."""
        if (mode := _amplitude_mode(self._workspace.sketch)) != self._amplitude_mode:
            self._amplitude_mode = mode
            self._fold_by_default([f for f in self.folds if f.lane.spec.opens is Opens.WITH_DRAWN_AMPLITUDES])

    def _update_visible_lanes(self) -> None:
        """Show the lanes that have gained their first tracks, and hide those that have none left."""
        self._fold_by_default([fold for fold in self.folds if self._shown_names.isdisjoint(fold.lane.names)])

    def _fold_by_default(self, folds: list[CollapsibleLane]) -> None:
        """Fold or open these lanes as the sketch suggests, as far as there is room."""
        sketch = self._workspace.sketch
        self._shown_names = set(self._workspace.controls.names)
        for fold in self.folds:
            fold.set_folded(
                not starts_open(fold.lane.spec, fold.lane.names, sketch) if fold in folds else fold.folded
            )
        self._make_room(next((fold for fold in folds if fold.is_open), None))
        self.lane_opened.emit()

    def _follow_steps(self) -> None:
        if self.set_layout.follow_steps():
            self._make_room(None)
            self.lane_opened.emit()

    def _follow_design(self) -> None:
        """Fold lanes for the set's strip, which would otherwise make the window grow."""
        self.setMinimumHeight(_MIN_HEIGHT_IN_SET_PX if self._workspace.document.design else 0)
        self._update_recording_lanes()
        self._follow_steps()
        if self._workspace.document.design:
            self.set_layout.fit(self._room_in_set())

    def lend_height(self, pixels: int) -> None:
        """Fold lanes if that is needed to free this height for another widget."""
        unfolded = [fold for fold in self.folds if fold.is_open]
        self._make_room(None, pixels)
        self._folded_for_others = [fold for fold in unfolded if fold.folded]
        # Each layout up to the window's must know the new least height before the other thing appears.
        widget: QWidget | None = self._splitter
        while widget:
            QApplication.sendEvent(widget, QEvent(QEvent.Type.LayoutRequest))
            widget.updateGeometry()
            widget = widget.parentWidget()

    def take_back_height(self) -> None:
        """Unfold the lanes that `lend_height` folded."""
        while self._folded_for_others:
            self._folded_for_others.pop().set_folded(False)
        self.lane_opened.emit()

    def _make_room(self, opened: CollapsibleLane | None, taken: int = 0) -> None:
        """Fold lanes other than `opened`, so that optional tracks never enlarge the window.

        Lanes whose tracks are all flat go first, and then the others from the lowest up. `taken` is the
        height in pixels that something else is about to take.
        """
        if self.isVisible() and self._workspace.document.design:
            self.set_layout.fit(self._room_in_set() - taken)
        elif self.isVisible() and set(self._workspace.controls.names) != PARAMETERS.keys():
            room = self.height() - _RESERVED_HEIGHT_PX - taken
            lowest_first = self.folds[::-1]
            for other in sorted(lowest_first, key=self._is_worth_its_height):
                if other is not opened and sum(f.minimumHeight() for f in self.folds if f.is_open) > room:
                    other.set_folded(True)
        self.distribute_height()

    def _room_in_set(self) -> int:
        """Return the height that the spectrogram and the lanes that fold may share."""
        others = (
            self.alignment,
            self.waveform,
            self.tiers,
            self.markers,
            self.mismatch,
            self.upper_spectrogram,
        )
        taken = sum(lane.minimumHeight() for lane in others if not lane.isHidden())
        return self.height() - taken - _BOTTOM_ROWS_PX

    def _is_worth_its_height(self, fold: CollapsibleLane) -> bool:
        tracks = [self._workspace.sketch.tracks[name] for name in fold.lane.names]
        return fold.lane.spec.opens is Opens.ALWAYS or any(track.lowest != track.highest for track in tracks)

    def _update_recording_lanes(self) -> None:
        self.mismatch.setVisible(
            self._workspace.overlay.recording is not None and not self.alignment.alignment
        )
        if (both := self._workspace.spectrogram_mode == "both") == self.upper_spectrogram.isHidden():
            self.upper_spectrogram.setVisible(both)
            self.distribute_height()

    def distribute_height(self) -> None:
        """Give each lane its default fraction of the height."""
        formants = self.set_layout.weight(self.spectrogram)
        formants = formants if self.upper_spectrogram.isHidden() else formants * 2 // 3
        weights = [WAVEFORM_WEIGHT, 0, 0, formants, formants, 0]
        weights += [self.set_layout.weight(fold.lane) * fold.is_open for fold in self.folds]
        self._splitter.setSizes([10 * weight or 1 for weight in weights])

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
            self.amplitudes.is_open,
            self.alignment.partner_request(),
        )

    def show_rendered(self, rendered: RenderResult) -> None:
        self.waveform.show_rendered(rendered)
        self.spectrogram.show_rendered(rendered)
        self.upper_spectrogram.show_rendered(rendered)
        self.mismatch.show_rendered(rendered)
        self.alignment.show_picture(rendered.partner)
        self.amplitudes.lane.show_resulting(rendered.amplitudes)

    def fit_ranges(self) -> None:
        for lane in self.track_lanes:
            lane.fit_range()
        self.waveform.fit_range()

    def _forward_menu_request(self, position: object, entries: object) -> None:
        if not self.gestures.is_active:
            self.menu_requested.emit(position, entries)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.alignment.fit_height()
        if self._workspace.document.design and event.size().height() != event.oldSize().height():
            self.set_layout.fit(self._room_in_set())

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
        elif event.text() and event.text() in "0123456789.,":
            self.gestures.release()
            self.typing_requested.emit(event.text())
        else:
            super().keyPressEvent(event)
