"""The sentences of a methods paragraph on what was done to a recording."""

from collections.abc import Iterator

import numpy as np

from synthcore.model import track_rows
from synthcore.model.edits.measurement import differs, has_edits_to_take_back, held_link, measured_tracks
from synthcore.model.errors import counted, listed
from synthcore.model.parameters import FORMANTS
from synthcore.model.sketch import Sketch
from synthcore.model.time_map import TOLERANCE
from synthcore.model.track import Floats, Mask
from synthcore.stimuli import cutback, endpoints
from synthcore.stimuli.correspondence import corresponding_times
from synthcore.stimuli.design import Design
from synthcore.stimuli.dimensions import AspirationLevel, Morph
from synthcore.stimuli.held_recordings import play_two_recordings
from synthcore.stimuli.morph_method import VOT
from synthcore.stimuli.morphing import comparable
from synthcore.stimuli.report.two_recordings import recorded_morphs

_LEVEL_NAMES = {"Av": "the voice", "An": "the noise"}
_SHORTEST_EDIT = 1e-5
"""A step in a track may lie this many seconds from the measured one, since time edits round both."""


class RecordingMethods:
    """The edits that any stimulus of a set makes to its recording."""

    def __init__(self, design: Design) -> None:
        self._tracks: set[str] = set()
        self._is_stretched = self._is_cut = self._has_gap = self._has_gains = False
        self._design, self._others = design, [morph.other for morph in recorded_morphs(design).values()]
        # Where steps are spliced, the endpoints' own edits have become part of their sound.
        for end in (design.sketch, *self._others) if self._others else ():
            self.add(end)

    def add(self, sketch: Sketch) -> None:
        for name, measured in measured_tracks(sketch).items():
            rows = track_rows.row_times(sketch.tracks[name], measured, ends=(0.0, sketch.duration))
            inside = rows[:-1, None] + np.diff(rows)[:, None] * [0.25, 0.75]
            times = inside[np.diff(rows) > _SHORTEST_EDIT].ravel()
            if (differs(sketch.tracks[name].at(times), measured.at(times)) & ~_is_gap(sketch, times)).any():
                self._tracks.add(name)
        line = held_link(sketch)[0].time_map.over(sketch.duration)
        lengths, recorded = np.diff(line.times), np.diff(line.values)
        is_gap = (lengths > 0) & _is_gap(sketch, line.times[:-1] + lengths / 2)
        self._is_stretched |= bool(((lengths > 0) & ~is_gap & (np.abs(lengths - recorded) > TOLERANCE)).any())
        self._is_cut |= bool(((lengths == 0) & (recorded > TOLERANCE)).any())
        self._has_gains |= held_link(sketch)[1].spectral_gains is not None
        self._has_gap |= bool(is_gap.any())

    def sentences(self, subject: str, program: str) -> list[str]:
        """Return the opening of the paragraph. `subject` is such as "9 stimuli of 300 ms were"."""
        rates = [held_link(end)[1].sound.rate for end in (self._design.sketch, *self._others)]
        source = {1: "a recording", 2: "two recordings"}.get(len(rates), f"{len(rates)} recordings")
        hz = listed(list(map(str, dict.fromkeys(rates))))
        formants = [name for name in FORMANTS if name in self._tracks]
        levels = listed([title for name, title in _LEVEL_NAMES.items() if name in self._tracks])
        prosody = listed(["F0"] * ("F0" in self._tracks) + ["durations"] * self._is_stretched)
        return [
            f"{subject} made with {program} from {source} sampled at {hz} Hz.",
            *self._edited_ends(),
            *alignment_sentences(self._design),
            "Parts of the recording were cut out." * self._is_cut,
            "Silence was inserted." * self._has_gap,
            f"Pitch-synchronous overlap-add (Moulines and Charpentier, 1990) changed its {prosody}."
            * bool(prosody),
            "Where voiceless sound changed in length, it was joined from short, unevenly spaced pieces."
            * self._is_stretched,
            f"A time-varying filter moved {listed(formants)}, with zeros at the measured formants and poles "
            "of the same bandwidths at the new frequencies, and kept the level." * bool(formants),
            f"A time-varying gain changed the level of {levels}." * bool(levels),
            "Time-varying spectral gains gave each step its share of the difference in dB that then remained "
            "between the recordings' smoothed spectral envelopes." * self._has_gains,
        ]

    def _edited_ends(self) -> Iterator[str]:
        for end in endpoints.endpoints(self._design) if self._others else ():
            if end.sketch.plays_recording and has_edits_to_take_back(end.sketch):
                yield f"The recording “{end.name}” was edited before it served as an endpoint."

    def tokens(self, count: int) -> str:
        if self._is_stretched:
            return f"Each step had {count} tokens, which differed only in stretched noise." * (count > 1)
        return f"Each step was stored in {count} identical copies." * (count > 1)


def alignment_sentences(design: Design) -> Iterator[str]:
    """Yield how each endpoint that comes from another recording was aligned with the first."""
    for morph in _between_recordings(design):
        count = len(corresponding_times(design.sketch, morph.other)[0]) - 2
        how = f"at {counted(count, 'landmark')}, and linearly in between" if count else "in proportion"
        yield f"The two endpoints were aligned in time {how}."


def cutting_sentences(design: Design) -> Iterator[str]:
    """Yield what it took to cut the steps between a voiced stop and an aspirated one."""
    for morph in _between_recordings(design):
        cut = cutback.between(*comparable(design.sketch, morph.other, morph.method), morph.method)
        if not (cut and morph.method.moves(VOT)):
            continue
        shorter, longer = sorted((cut.first.onset_time, cut.last.onset_time))
        lowest, highest = sorted(map(cut.onset_time, morph.extremes))
        if lowest < 0:
            yield "Negative voice onset times were made by cutting off the start of the prevoicing."
        if highest > 0:
            mixed = ", and its start was mixed with the other stop's burst" * (shorter > 0)
            has_gain = any(isinstance(each, AspirationLevel) for each in design.dimensions)
            subject = "Apart from its stated gain, the" if has_gain else "The"
            yield f"{subject} aspiration kept its level relative to the vowel{mixed}."
        if highest > longer + _SHORTEST_EDIT:
            yield "Aspiration longer than the recorded one was made by stretching that."


def _between_recordings(design: Design) -> Iterator[Morph]:
    """Yield the morphs whose ends were taken from two recordings, whatever their voice."""
    for morph in endpoints.morphs(design).values():
        sounds = {end.recording and end.recording.sound for end in (design.sketch, morph.other)}
        if play_two_recordings(design.sketch, morph.other) or len(sounds - {None}) == 2:
            yield morph


def _is_gap(sketch: Sketch, times: Floats) -> Mask:
    """Return which times lie in silence that was inserted."""
    time_map = held_link(sketch)[0].time_map
    advance = time_map.recording_times(times + _SHORTEST_EDIT / 4) - time_map.recording_times(times)
    is_silent = sketch.tracks["Av"].at(times) + sketch.tracks["An"].at(times) == 0
    return np.asarray((advance < TOLERANCE) & is_silent)
