"""The one time axis that all lanes share. Times are in seconds."""

from PySide6.QtCore import QObject, Signal

_SHORTEST_VIEW = 0.0005


class Timeline(QObject):
    view_changed = Signal()
    marks_changed = Signal()
    """The cursor or the selection."""
    playhead_moved = Signal()

    def __init__(self, duration: float, parent: QObject) -> None:
        super().__init__(parent)
        self.duration = duration
        self.start, self.end = 0.0, duration
        self.cursor: float | None = None
        self.selection: tuple[float, float] | None = None
        self.playhead: float | None = None

    @property
    def span(self) -> float:
        return self.end - self.start

    @property
    def focus(self) -> float | None:
        """The moment that the user points at: the cursor, or the middle of the selection."""
        return sum(self.selection) / 2 if self.selection else self.cursor

    def set_duration(self, duration: float) -> None:
        if duration == self.duration:
            return
        showed_all = self.start == 0 and self.end == self.duration
        self.duration = duration
        self.show(*((0.0, duration) if showed_all else (self.start, self.end)))
        if self.selection:
            self.select(*self.selection)
        else:
            self.set_cursor(self.cursor)

    def show(self, start: float, end: float) -> None:
        span = min(max(end - start, _SHORTEST_VIEW), self.duration)
        self.start = min(max((start + end - span) / 2, 0.0), self.duration - span)
        self.end = min(self.start + span, self.duration)
        self.view_changed.emit()

    def show_all(self) -> None:
        self.show(0.0, self.duration)

    def zoom(self, factor: float, around: float | None = None) -> None:
        """A factor above 1 zooms in. `around` keeps its place on the screen."""
        if around is None:
            in_view = self.focus is not None and self.start <= self.focus <= self.end
            around = self.focus if self.focus is not None and in_view else (self.start + self.end) / 2
        factor = min(factor, self.span / _SHORTEST_VIEW)
        self.show(around - (around - self.start) / factor, around + (self.end - around) / factor)

    def scroll(self, seconds: float) -> None:
        self.show(self.start + seconds, self.end + seconds)

    def reveal(self, time: float) -> None:
        if not self.start <= time <= self.end:
            self.show(time - self.span / 2, time + self.span / 2)

    def set_cursor(self, time: float | None) -> None:
        self.cursor, self.selection = None if time is None else self._within(time), None
        self.marks_changed.emit()

    def select(self, one_end: float, other_end: float) -> None:
        start, end = sorted((self._within(one_end), self._within(other_end)))
        self.cursor, self.selection = start, (start, end) if end - start > 1e-6 else None
        self.marks_changed.emit()

    def set_playhead(self, time: float | None) -> None:
        self.playhead = time
        self.playhead_moved.emit()

    def _within(self, time: float) -> float:
        return min(max(float(time), 0.0), self.duration)
