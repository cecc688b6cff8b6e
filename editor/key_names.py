"""The keys as this computer has them. Qt's Ctrl is the Cmd key on macOS, and its Alt the Option key."""

import re
import sys

IS_MAC = sys.platform == "darwin"

_MAC_NAMES = {"Ctrl": "Cmd", "Alt": "Option", "Backspace": "Delete", "Del": "fn+Delete"}
_MAC_SHORTCUTS = {"Ctrl+M": "Ctrl+Shift+M"}
"""On macOS, Cmd+M is known for minimising a window."""


def native_shortcuts(keys: tuple[str, ...]) -> tuple[str, ...]:
    """Return a command's shortcuts on this system. A menu shows the first, so a Mac's delete key leads."""
    if not IS_MAC:
        return keys
    return tuple(sorted((_MAC_SHORTCUTS.get(key, key) for key in keys), key=lambda key: key.endswith("Del")))


def shortcut_name(key: str) -> str:
    """Return a shortcut such as "Ctrl+Backspace" in the words on this computer's keys."""
    return "+".join(_MAC_NAMES.get(part, part) for part in key.split("+")) if IS_MAC else key


def with_native_keys(text: str) -> str:
    """Return a sentence with this system's names for Ctrl and Alt. A name such as Alt.wav stays."""
    return re.sub(r"\b(Ctrl|Alt)(?=\+| [a-z])", lambda found: shortcut_name(found[0]), text)
