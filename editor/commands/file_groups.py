"""Sharing out several files among windows."""

from collections.abc import Sequence
from pathlib import Path

from editor.commands.open_commands import is_an_overlay
from synthcore.formats.file_names import folded_name


def group_by_window(paths: Sequence[Path]) -> list[list[Path]]:
    """Return the files for each window: a sketch or a recording, and then its labels and measurements.

    Those go with the files of their own name, or else with the first.
    """
    overlays = [path for path in dict.fromkeys(paths) if is_an_overlay(path)]
    groups = [[path] for path in dict.fromkeys(paths) if path not in overlays]
    if not groups:
        return [overlays] if overlays else []
    for overlay in overlays:
        namesakes = [group for group in groups if folded_name(group[0].stem) == folded_name(overlay.stem)]
        beside = [group for group in namesakes if group[0].parent == overlay.parent]
        for group in beside or namesakes or groups[:1]:
            group.append(overlay)
    return groups
