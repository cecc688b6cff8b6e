"""Which tool and track the user works with, and which tracks are hidden, locked or muted."""

from enum import Enum
from typing import Literal

from PySide6.QtCore import QObject, Signal

from editor.state.document import Document
from synthcore.model.parameters import FORMANTS, PARAMETERS, amplitude_name, in_group

Flag = Literal["hidden", "locked", "muted"]

MUTE_TARGETS = {name: name for name in in_group("level")} | {
    name: amplitude_name(name) for name in ("F0", *FORMANTS)
}
"""For each track that can be muted, the amplitude track that is set to 0 to mute it."""


class Tool(Enum):
    """What a drag in a lane does."""

    POINTER = "pointer"
    BOX = "box"
    PENCIL = "pencil"
    SLIDE = "slide"


class Controls(QObject):
    """The current tool and track, and each track's flags. Only the locks are saved, by the document."""

    changed = Signal()
    picked = Signal(str)
    """Emitted with a track's name when the user picks it, even if it was already the current track."""
    names_changed = Signal()

    def __init__(self, document: Document, parent: QObject) -> None:
        super().__init__(parent)
        self._document = document
        self.tool = Tool.POINTER
        self.current_track: str | None = None
        self.names = tuple(PARAMETERS)
        """The sketch's tracks that its engines read. Only these are shown."""
        self.level_only: tuple[str, ...] = ()
        """The tracks that change no more than the voice's level, and so cannot mute a formant."""
        self.flags: dict[Flag, frozenset[str]] = {
            "hidden": frozenset(),
            "locked": self._shown_locks,
            "muted": frozenset(),
        }

    @property
    def _shown_locks(self) -> frozenset[str]:
        """A track that the voice does not read keeps its lock, for when it is shown again."""
        return self._document.locked.intersection(self.names)

    @property
    def editable(self) -> list[str]:
        """The tracks that are neither hidden nor locked."""
        return [name for name in self.names if name not in self.flags["hidden"] | self.flags["locked"]]

    def set_names(self, names: tuple[str, ...], level_only: tuple[str, ...]) -> None:
        """Set the tracks that are shown, and forget the flags that no longer apply."""
        if (names, level_only) != (self.names, self.level_only):
            gone, self.names, self.level_only = set(self.names) - set(names), names, level_only
            self.current_track = None if self.current_track in gone else self.current_track
            self.flags = {flag: flagged - gone for flag, flagged in self.flags.items()}
            self.flags["locked"] = self._shown_locks
            self.flags["muted"] = frozenset(filter(self.can_mute, self.flags["muted"]))
            self.names_changed.emit()
            self.changed.emit()

    def can_mute(self, name: str) -> bool:
        return MUTE_TARGETS.get(name) in self.names and MUTE_TARGETS[name] not in self.level_only

    def has_flag(self, name: str, flag: Flag) -> bool:
        return name in self.flags[flag]

    def set_flag(self, name: str, flag: Flag, on: bool) -> None:
        self.set_flagged(flag, self.flags[flag] | {name} if on else self.flags[flag] - {name})

    def set_flagged(self, flag: Flag, names: frozenset[str]) -> None:
        """Give the flag to exactly these tracks."""
        if flag == "locked":
            self._document.set_locked(self._document.locked - self.flags[flag] | names)
        self.flags[flag] = names
        self.changed.emit()

    def set_tool(self, tool: Tool) -> None:
        self.tool = tool
        self.changed.emit()

    def pick(self, name: str) -> None:
        """Make a track the current one, and bring it into sight."""
        if name != self.current_track or self.has_flag(name, "hidden"):
            self.current_track = name
            self.set_flag(name, "hidden", False)
        self.picked.emit(name)

    def drop_current_track(self) -> None:
        self.current_track = None
        self.changed.emit()

    def reset(self) -> None:
        """Clear the current track and all flags but a new sketch's own locks, and leave the slide tool."""
        self.current_track = None
        self.tool = Tool.POINTER if self.tool is Tool.SLIDE else self.tool
        self.flags = dict.fromkeys(self.flags, frozenset())
        self.flags["locked"] = self._shown_locks
        self.changed.emit()
