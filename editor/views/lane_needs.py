"""Which lanes of tracks the job in hand needs, in which order, and how high.

In a stimulus set, what varies is open and large.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from editor.state.workspace import Workspace
from editor.views.collapsible_lane import CollapsibleLane
from editor.views.height_sharing import Claim
from editor.views.lane_specs import (
    FORMANT_LANE,
    Opens,
    has_drawn_amplitudes,
    has_intonation,
    starts_open,
    usual_weight,
)
from editor.views.track_lane import TrackLane
from synthcore.engines.natural.amplitude_tracks import has_natural_amplitudes

_FORMANTS = Claim(90, 200, FORMANT_LANE.weight, is_kept=True)
_FORMANTS_BESIDE_PITCH = replace(_FORMANTS, wanted=150)
_STEADY_FORMANTS = replace(_FORMANTS, wanted=150, weight=220)
_LEAST_PX, _WANTED_PX, _NAME_PX = 46, 56, 11
"""The heights of a lane that folds, unless the names of its tracks need more."""
_MAIN_WANTED_PX = 100
"""For a lane that the job is about."""
_VARYING_WEIGHT = 130


class LaneNeeds(QObject):
    """Folds and opens lanes as the job changes, and leaves alone what the user has opened or folded since."""

    changed = Signal()

    def __init__(self, workspace: Workspace, formants: TrackLane, folds: Sequence[CollapsibleLane]) -> None:
        super().__init__(formants)
        self._workspace, self._formants, self._folds = workspace, formants, folds
        self._shown_names: set[str] = set()
        self._amplitude_mode, self._is_matched, self._has_intonation = (False, False), False, False
        self._varying: set[TrackLane] = set()
        self._is_about_pitch = False
        self._asked_for: list[CollapsibleLane] = []
        """The lanes that the user has opened or worked in, the latest first."""
        self._by_hand: dict[QWidget, int] = {}
        self._before_set: tuple[list[bool], dict[QWidget, int]] | None = None
        """Which lanes were folded before anything varied, and the heights that were set by hand."""
        self._start_afresh()
        workspace.document.replaced.connect(self._start_afresh)
        workspace.document.committed.connect(self._follow_sketch)
        workspace.controls.names_changed.connect(self._follow_names)

    # What is folded.

    def _start_afresh(self) -> None:
        self._varying, self._asked_for, self._by_hand, self._before_set = set(), [], {}, None
        self._amplitude_mode, self._is_matched, self._has_intonation = self._job()
        self._fold_by_default(self._folds)

    def _job(self) -> tuple[tuple[bool, bool], bool, bool]:
        sketch = self._workspace.sketch
        amplitude_mode = (
            has_drawn_amplitudes(sketch),
            has_natural_amplitudes(sketch),
        )  # A cascade has neither.
        return amplitude_mode, self._workspace.is_matched, has_intonation(sketch)

    def _follow_sketch(self) -> None:
        """Open the lanes of Table 1 when the amplitudes become drawn, and fold them when they cease to be."""
        old, job = (self._amplitude_mode, self._is_matched, self._has_intonation), self._job()
        self._amplitude_mode, self._is_matched, self._has_intonation = job
        if job != old:
            folds = [fold for fold in self._folds if fold.lane.spec.opens is Opens.WITH_DRAWN_AMPLITUDES]
            if self._amplitude_mode == old[0]:
                folds = [fold for fold in folds if self._is_matched != old[1] and fold not in self._asked_for]
            self._fold_by_default(folds)

    def _follow_names(self) -> None:
        """Decide on the lanes that have gained their first tracks."""
        self._fold_by_default([fold for fold in self._folds if self._shown_names.isdisjoint(fold.lane.names)])

    def _fold_by_default(self, folds: Sequence[CollapsibleLane]) -> None:
        self._shown_names = set(self._workspace.controls.names)
        for fold in folds:
            is_needed = starts_open(fold.lane.spec, fold.lane.names, self._workspace.sketch)
            fold.folded = not (fold.lane in self._varying if self._varying else is_needed)
            if self._before_set:
                self._before_set[0][self._folds.index(fold)] = not is_needed
        self.changed.emit()

    def follow_steps(self) -> None:
        """Open the lanes that begin to vary, and fold the others. With the set's end all is as before."""
        steps, document = self._workspace.steps, self._workspace.document
        lanes = self._formants, *(fold.lane for fold in self._folds)
        old, was_about_pitch = self._varying, self._is_about_pitch
        self._varying = {lane for lane in lanes if document.design and steps.varied & set(lane.names)}
        self._is_about_pitch = steps.is_about_pitch
        for lane in (old ^ self._varying) - {self._formants}:
            lane.fit_range()
        if self._varying and not old:
            self._before_set = [fold.folded for fold in self._folds], self._by_hand
            self._by_hand, self._asked_for = {}, []
        if self._varying:
            in_use = document.selected_points.keys() if old else ()
            for fold in self._folds:
                if not old or (fold.lane in old) != (fold.lane in self._varying):
                    fold.folded = fold.lane not in self._varying and set(fold.lane.names).isdisjoint(in_use)
        elif self._before_set:
            (folded, self._by_hand), self._before_set = self._before_set, None
            for fold, was_folded in zip(self._folds, folded, strict=True):
                fold.folded = was_folded
        if (old, was_about_pitch) != (self._varying, self._is_about_pitch):
            self.changed.emit()

    # What the user has asked for.

    def put_first(self, fold: CollapsibleLane) -> None:
        """Let this lane stay, however short the height is."""
        self._asked_for = [fold, *(other for other in self._asked_for if other is not fold)]

    def keep_heights(self, heights: Mapping[QWidget, int]) -> None:
        """Note heights that were set by hand. From now on the spectrogram gives and takes any difference."""
        self._by_hand |= heights
        if all(fold.has_room for fold in self._folds):  # Otherwise it would now yield to a lane without room.
            self._by_hand[self._formants] = min(heights[self._formants], self._formant_claim().wanted)

    # The claims on the height.

    def claims(
        self, others: Mapping[QWidget, Claim], second_spectrogram: QWidget | None
    ) -> dict[QWidget, Claim]:
        """Return the claims of the spectrograms, the `others` and the wanted lanes, by importance."""
        formants = self._formant_claim()
        claims: dict[QWidget, Claim] = {self._formants: formants}
        if second_spectrogram:
            each = replace(formants, wanted=formants.wanted * 3 // 4, weight=formants.weight * 2 / 3)
            claims = dict.fromkeys((self._formants, second_spectrogram), each)
        claims |= others
        for fold in sorted((fold for fold in self._folds if fold.is_wanted), key=self._rank):
            claims[fold] = self._claim(fold)
        for part in claims.keys() & self._by_hand.keys():
            weight = claims[part].weight if part is self._formants else 0
            claims[part] = replace(claims[part], wanted=self._by_hand[part], weight=weight)
        return claims

    def _formant_claim(self) -> Claim:
        if self._varying and self._formants not in self._varying:
            return _STEADY_FORMANTS
        return _FORMANTS_BESIDE_PITCH if self._varying and self._is_about_pitch else _FORMANTS

    def _claim(self, fold: CollapsibleLane) -> Claim:
        lane, is_pitch = fold.lane, "F0" in fold.lane.names
        is_main = is_pitch and self._has_intonation
        weight = usual_weight(lane.spec, self._workspace.sketch)
        if lane in self._varying:
            is_main = self._formants not in self._varying or (is_pitch and self._is_about_pitch)
            weight = FORMANT_LANE.weight if is_main else max(weight, _VARYING_WEIGHT)
        least = max(_LEAST_PX, _NAME_PX * len(lane.names) + 8)
        wanted = max(least, _MAIN_WANTED_PX if is_main else _WANTED_PX)
        return Claim(least, wanted, weight, is_kept=fold in self._asked_for[:1])

    def _rank(self, fold: CollapsibleLane) -> tuple[int, ...]:
        """Return a sorting key, by which the lane last asked for comes first and flat ones come last."""
        lane, asked_for, tracks = fold.lane, self._asked_for, self._workspace.sketch.tracks
        return (
            fold not in asked_for[:1],
            lane not in self._varying,
            "F0" not in lane.names,
            lane.spec.opens is not Opens.ALWAYS,
            [*asked_for, fold].index(fold),
            all(tracks[name].lowest == tracks[name].highest for name in lane.names if name in tracks),
        )
