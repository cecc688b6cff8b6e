"""What the program remembers between runs."""

from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, QSettings, QStandardPaths, Signal

from synthcore.analysis.spectrum import WIDE_BAND
from synthcore.matching.fitting import DEFAULT_DETAIL

_MAX_RECENT_FILES = 10

OPTION_RANGES = {
    "grid_ms": (0, 1000),
    "match_detail": (0, 1),
    "window_ms": (1, 100),
    "ceiling_hz": (200, 96_000),
    "dynamic_range_db": (10, 120),
}
"""The lowest and highest value of each numeric option. A stored value outside them is ignored."""


@dataclass(frozen=True)
class Options:
    """The user's options. Each field's name is also its key in the settings file."""

    play_after_edit: bool = True
    praat_keys: bool = False
    snap_to_points: bool = True
    snap_to_dots: bool = True
    show_dots: bool = True
    grid_ms: float = 0.0
    decibels: bool = False
    semitones: bool = False
    pitch_on_spectrogram: bool = False
    window_ms: float = WIDE_BAND * 1000
    ceiling_hz: float = 5000.0
    dynamic_range_db: float = 50.0
    match_detail: float = DEFAULT_DETAIL
    real_voice: bool = True
    """Whether Match keeps the real voice, or copies it by synthesis."""
    theme: str = "system"
    speaker: str = "man"
    device: str = ""
    """The output device's name, since PortAudio's numbers change. It is empty for the system's default."""
    folder: str = ""


class Preferences(QObject):
    """The current `Options` and the recent files, kept in `QSettings`."""

    changed = Signal()

    def __init__(self, settings: QSettings, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.settings = settings
        self.options = Options(
            **{option.name: self._read_option(option.name, option.default) for option in fields(Options)}
        )

    def change(self, **options: Any) -> None:
        """Set and store the named options."""
        self.options = replace(self.options, **options)
        for name, value in options.items():
            self.settings.setValue(name, value)
        self.changed.emit()

    @property
    def folder(self) -> Path:
        """The folder in which file dialogs start: that of the last file, or at first the user's documents."""
        documents = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation)
        return next(
            (Path(name) for name in (self.options.folder, documents) if name and Path(name).is_dir()),
            Path.home(),
        )

    @property
    def recent_files(self) -> list[Path]:
        stored = self.settings.value("recent") or []
        return [Path(str(name)) for name in (stored if isinstance(stored, list) else [stored])]

    def set_recent_files(self, paths: list[Path]) -> None:
        self.settings.setValue("recent", [str(path) for path in paths[:_MAX_RECENT_FILES]])

    def add_recent_file(self, path: Path) -> None:
        """Put a file first among the recent ones, and make its folder the one in which dialogs start."""
        path = path.absolute()
        self.set_recent_files([path, *(other for other in self.recent_files if other != path)])
        self.change(folder=str(path.parent))

    def _read_option(self, name: str, default: Any) -> Any:
        value: Any = self.settings.value(name, default, type=type(default))
        return (
            default
            if name in OPTION_RANGES and not OPTION_RANGES[name][0] <= value <= OPTION_RANGES[name][1]
            else value
        )
