"""The list above the vowel plane, which says whose vowels are shown."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QWidget

from editor.state.workspace import Workspace
from editor.views.painting import small_font
from synthcore.formats.reference_vowels import reference_vowels
from synthcore.model.edits.measurement import measured_tracks
from synthcore.model.reference import INTENSITY, Contour
from synthcore.model.sketch import Sketch

_HIGHEST_F0_OF_A_MAN_HZ, _HIGHEST_F4_OF_A_WOMAN_HZ = 170, 4450
"""These part the men, women and children of Hillenbrand et al. (1995). F0 does not part the last two,
and F4 does so only roughly. So it leans towards a woman, who is recorded far more often."""
_LOUD_RANGE_DB = 12.0


def likely_speaker(contours: Mapping[str, Contour]) -> str | None:
    """Return the kind of speaker that F0 and F4 suggest where the voice is loud, or None without a pitch."""
    known = {name: found for name, each in contours.items() if len((found := each.defined).times)}
    if "F0" not in known:
        return None
    times = known["F0"].times
    if intensity := known.get(INTENSITY):
        levels_db = np.interp(times, intensity.times, intensity.values)
        times = times[levels_db >= levels_db.max() - _LOUD_RANGE_DB]
    f0, f4 = (
        np.median(np.interp(times, known[name].times, known[name].values)) if name in known else 0
        for name in ("F0", "F4")
    )
    if f0 <= _HIGHEST_F0_OF_A_MAN_HZ:
        return "man"
    return "woman" if f4 <= _HIGHEST_F4_OF_A_WOMAN_HZ else "child"


def _held_contours(sketch: Sketch) -> dict[str, Contour]:
    """Return what Match measured in the recording that a sketch holds, wherever it is voiced."""
    tracks, times = measured_tracks(sketch), np.linspace(0, sketch.duration, 500)
    times = times[tracks["Av"].at(times) > 0]
    contours = {name: Contour(times, tracks[name].at(times)) for name in ("F0", "F4")}
    return contours | {INTENSITY: Contour(times, 20 * np.log10(tracks["Av"].at(times)))}


class SpeakerChoice(QComboBox):
    """Shows the speaker that suits the recording, or without one the user's usual speaker.

    A choice made over a recording holds for that recording, and leaves the usual speaker as it is.
    """

    def __init__(self, workspace: Workspace, parent: QWidget) -> None:
        super().__init__(parent)
        self._workspace = workspace
        self._chosen: dict[Path | None, str] = {}
        self._judged_by: object = ()
        self._is_following = False
        self.setToolTip("Whose vowels to show (Hillenbrand et al., 1995). It follows the recording")
        self.addItems(list(reference_vowels()))
        self.setFont(small_font(self.font()))
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.currentTextChanged.connect(self._remember)
        self.textActivated.connect(self._remember)  # Choosing the one that is shown is a choice too.
        self._follow()
        workspace.document.committed.connect(self._follow)
        workspace.overlay.changed.connect(self._follow)
        workspace.document.replaced.connect(self._start_afresh)

    def _remember(self, speaker: str) -> None:
        if self._is_following:
            return
        if link := self._workspace.document.committed_sketch.recording:
            self._chosen[link.sound] = speaker
        else:
            self._workspace.preferences.change(speaker=speaker)

    def _start_afresh(self) -> None:
        self._chosen, self._judged_by = {}, ()
        self._follow()

    def _follow(self) -> None:
        sketch, overlay = self._workspace.document.committed_sketch, self._workspace.overlay
        link = sketch.recording
        judged_by = link and (link.sound, link.held.sound if link.held else (overlay.data, link.offset))
        if judged_by == self._judged_by:
            return
        self._judged_by, speaker = judged_by, link and self._chosen.get(link.sound)
        if link and not speaker:
            dots = {name: each.between(0, sketch.duration) for name, each in overlay.contours(sketch).items()}
            speaker = likely_speaker(_held_contours(sketch) if link.held else dots)
        self._is_following = True
        self.setCurrentText(speaker or self._workspace.preferences.options.speaker)
        self._is_following = False
