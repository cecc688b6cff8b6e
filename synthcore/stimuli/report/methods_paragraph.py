"""The facts of a set, as a paragraph for a methods section. A sentence stands only where it is true."""

from synthcore.engines.cascade.transfer import cascade_rate
from synthcore.engines.natural.amplitude_tracks import has_natural_amplitudes
from synthcore.engines.skirts import has_envelope, has_narrow_skirts
from synthcore.formats.audio_writer import ENCODINGS
from synthcore.model.edits.engine_choice import has_cascade, tracks_in_use
from synthcore.model.edits.measurement import held_link
from synthcore.model.engines import NOISES, VOICES
from synthcore.model.errors import counted, listed
from synthcore.model.parameters import BANDWIDTHS, FORMANTS, PARAMETERS, amplitude_name, in_group
from synthcore.model.settings import SETTINGS
from synthcore.model.sketch import Sketch
from synthcore.stimuli.audio_settings import Audio
from synthcore.stimuli.design import Design
from synthcore.stimuli.mixing.description import has_plain_level, mixing_sentences
from synthcore.stimuli.mixing.mixture import channel_count
from synthcore.stimuli.postprocessing import TRIGGER_DURATION
from synthcore.stimuli.report.recording_methods import (
    RecordingMethods,
    alignment_sentences,
    cutting_sentences,
)
from synthcore.stimuli.sequences.description import sequence_sentences
from synthcore.stimuli.titles import dimension_titles

_LEVELS = {
    "drawn": "Levels were not normalised.",
    "gain": "All stimuli were given a gain of {:g} dB.",
    "peak": "Each stimulus was scaled to a peak of {:g} dB re full scale.",
    "rms": "Each stimulus was scaled to an RMS level of {:g} dB re full scale.",
    "intensity": "Each stimulus was scaled to an intensity of {:g} dB as Praat computes it.",
}
_CHANNELS = {"mono": "mono", "left": "left-ear", "right": "right-ear", "dichotic": "dichotic"}
_TIMINGS = {"exact": "read at every sample", "paper": "read period by period"}
_KLATT_LEVELS = {
    "output": "Its gain was adjusted so that the level did not follow the formants.",
    "source": "The amplitude of voicing set the source, so that the level followed the formants.",
}
_SOURCE_TITLES = {
    "Tilt": "The spectral tilt at 3 kHz (TL)",
    "H1": "The gain of the first harmonic",
    "Asp": "The aspiration (AH)",
    "Breath": "The breathiness (AT)",
}


class MethodsParagraph:
    """The facts of a set, gathered from every stimulus, since a voice or noise may sound in only some."""

    def __init__(self, design: Design) -> None:
        self._design = design
        self._durations: tuple[float, ...] = ()
        self._sounding: set[str] = set()
        self._cascade_rates: set[int] = set()
        self._recording = RecordingMethods(design)
        self._ranges: dict[str, tuple[float, float]] = {}
        """The lowest and highest value of each track in any stimulus."""

    def add(self, sketch: Sketch) -> None:
        self._durations = min((sketch.duration, *self._durations)), max((sketch.duration, *self._durations))
        self._sounding.update(name for name in tracks_in_use(sketch) if sketch.tracks[name].highest > 0)
        for name in tracks_in_use(sketch):
            values = sketch.tracks[name].lowest, sketch.tracks[name].highest, *self._ranges.get(name, ())
            self._ranges[name] = min(values), max(values)
        if sketch.plays_recording:
            self._recording.add(sketch)
        if has_cascade(sketch):
            self._cascade_rates.add(cascade_rate(sketch))

    def paragraph(self) -> str:
        from importlib.metadata import version  # Too slow to import with the package.

        design, audio, sketch = self._design, self._design.audio, self._design.stimulus(0)
        length = " to ".join(dict.fromkeys(map(_in_ms, self._durations)))
        subject = (
            f"{counted(design.count, 'stimulus', 'stimuli')} of {length} ms "
            f"{'were' if design.count > 1 else 'was'}"
        )
        program = f"FormantSketch {version('formantsketch')}"
        making = (
            self._recording.sentences(subject, program)
            if sketch.plays_recording
            else [*self._synthesis(subject, program, sketch), *alignment_sentences(design)]
        )
        rate = held_link(sketch)[1].sound.rate if sketch.plays_recording else sketch.rate
        ears = "stereo" if design.others and channel_count(design) > 1 else _CHANNELS[audio.channels]
        sentences = [
            *making,
            *(dimension.describe(design.sketch) for dimension in design.dimensions),
            *cutting_sentences(design),
            _crossing(design),
            self._recording.tokens(design.tokens)
            if sketch.plays_recording
            else self._randomness(sketch.seed),
            self._ramps(),
            _level(audio) * has_plain_level(design),
            *mixing_sentences(design),
            _padding(audio),
            "The shorter sounds were padded at the end to one length."
            * (audio.equal_length and " to " in length),
            "Every ordered pair of two stimuli was combined, one in each ear."
            * (audio.channels == "dichotic"),
            f"The sounds were {'resampled and ' * (design.rate != rate)}stored in "
            f"{counted(design.file_count, ears + ' file')} "
            f"({ENCODINGS[audio.encoding]}) at {design.rate} Hz.",
            f"A further channel held a {_in_ms(TRIGGER_DURATION)} ms pulse at the marker “{audio.trigger}”."
            * (audio.trigger is not None),
            *sequence_sentences(design),
        ]
        return " ".join(filter(None, sentences))

    def _synthesis(self, subject: str, program: str, sketch: Sketch) -> list[str]:
        return [
            f"{subject} synthesised with {program} at {sketch.rate} Hz, with the "
            f"parameters {_TIMINGS[sketch.timing]}.",
            f"The voice was made with {VOICES[sketch.voice].method}." * ("Av" in self._sounding),
            f"Aspiration was made with {VOICES[sketch.voice].method}."
            * ("Asp" in self._sounding and "Av" not in self._sounding),
            self._frequencies(sketch) * ("Av" in self._sounding),
            self._cascade(sketch) if has_cascade(sketch) else self._amplitudes(sketch),
            f"The noise was made with {NOISES[sketch.noise].method}." * self._has_noise,
            self._frication(),
        ]

    def _frequencies(self, sketch: Sketch) -> str:
        """Return the sentence on the range of F0 and of each formant that sounds, over the whole set."""
        formants = [
            name for name in FORMANTS if has_cascade(sketch) or amplitude_name(name) in self._sounding
        ]
        names = "F0", *(formants[: sketch.klatt_formants] if has_cascade(sketch) else formants)
        return f"Over all stimuli, {listed([f'{name} was {self._span(name)} Hz' for name in names])}."

    @property
    def _has_noise(self) -> bool:
        return "An" in self._sounding or {"Av", "Ah"} <= self._sounding

    @property
    def _has_breath(self) -> bool:
        return "Asp" in self._sounding or {"Av", "Breath"} <= self._sounding

    def _amplitudes(self, sketch: Sketch) -> str:
        """Return the sentences on natural amplitudes and narrow skirts."""
        if "Av" not in self._sounding:
            return ""
        is_trimmed = not all(map(self._is_default, in_group("amplitude")))
        natural = (
            "The amplitudes of the voice's formants followed from their frequencies, as in a cascade "
            f"synthesiser (Klatt, 1980){', and were then scaled by drawn factors' * is_trimmed}."
        )
        means = "a smoothed pulse envelope" if has_envelope(sketch.voice) else "low-pass resonators"
        skirts = f"The formants' skirts were narrowed by {means}."
        return f"{natural * has_natural_amplitudes(sketch)} {skirts * has_narrow_skirts(sketch)}".strip()

    def _cascade(self, sketch: Sketch) -> str:
        """Return the sentences on the cascade's settings, its source and its bandwidths."""
        if self._sounding.isdisjoint(("Av", "Asp")):
            return ""
        rates = " to ".join(map(str, dict.fromkeys((min(self._cascade_rates), max(self._cascade_rates)))))
        widths = listed([self._span(name) for name in BANDWIDTHS[: sketch.klatt_formants]])
        sentences = [
            f"The cascade ran at {rates} Hz with {counted(sketch.klatt_formants, 'formant')}, and the "
            f"bandwidths from B1 up were {widths} Hz."
        ]
        if "Av" in self._sounding:
            source = SETTINGS["klatt_source"].choices[sketch.klatt_source].lower()
            sentences += [
                f"Its source was the {source}, with an open quotient of {self._span('Open')}%.",
                _KLATT_LEVELS[sketch.klatt_level],
            ]
        sentences += [
            f"{title} was {self._span(name)} dB."
            for name, title in _SOURCE_TITLES.items()
            if not self._is_default(name) and (name == "Asp" or "Av" in self._sounding)
        ]
        if (self._ranges["FNP"], self._ranges["BNP"]) != (self._ranges["FNZ"], self._ranges["BNZ"]):
            sentences.append(
                f"A nasal pole lay at {self._span('FNP')} Hz and a nasal zero at {self._span('FNZ')} Hz, "
                f"{self._span('BNP')} and {self._span('BNZ')} Hz wide."
            )
        return " ".join(sentences)

    def _frication(self) -> str:
        if not (self._has_noise and "Skirt" in self._sounding):
            return ""
        return f"Its formants fell by a further {self._span('Skirt')} dB an octave."

    def _is_default(self, name: str) -> bool:
        return self._ranges[name] == (PARAMETERS[name].default,) * 2

    def _span(self, name: str) -> str:
        """Return a track's value in the set, or its range, as "60" or "60 to 300"."""
        return " to ".join(dict.fromkeys(f"{round(value, 1):g}" for value in self._ranges[name]))

    def _randomness(self, seed: int) -> str:
        tokens = self._design.tokens
        unsteady = [
            word for name, word in (("Jit", "jitter"), ("Shim", "shimmer")) if {"Av", name} <= self._sounding
        ]
        if not (random := listed(["noise"] * (self._has_noise or self._has_breath) + unsteady)):
            return f"Each step was stored in {tokens} identical copies." * (
                tokens > 1 and not self._design.others
            )
        if tokens > 1:
            return f"Each step had {tokens} tokens with different {random} (seeds from {seed} on)."
        steps = " of all steps" * (self._design.count > 1)
        return f"One random sequence (seed {seed}) made the {random}{steps}."

    def _ramps(self) -> str:
        (ramp, offset), (shortest, _) = self._design.audio.ramps, self._durations
        shortened = ", or of half the sound where that was shorter" * (2 * max(ramp, offset) > shortest)
        if offset != ramp:
            first, last = (
                f"raised-cosine ramps of {_in_ms(each)} ms" if each else "no ramps" for each in (ramp, offset)
            )
            return f"Onsets had {first}, and offsets {last}{shortened}."
        return f"Onsets and offsets had raised-cosine ramps of {_in_ms(ramp)} ms{shortened}." * bool(ramp)


def _crossing(design: Design) -> str:
    """Return the sentences on which dimensions vary together, and which are crossed."""
    titles, groups = dimension_titles(design), [design.group_of(axis) for axis in design.leaders]
    together = [
        f"{listed([f'“{titles[axis]}”' for axis in group])} varied together, step by step."
        for group in groups
        if len(group) > 1
    ]
    crossed = "Otherwise the dimensions were fully crossed." if together else "These were fully crossed."
    return " ".join(together + [crossed] * (len(groups) > 1))


def _level(audio: Audio) -> str:
    """Return the sentence on the level, which says what was scaled.

    Silence and a silent ear lower the mean level of a file, but not that of the stimulus in it.
    """
    is_padded = audio.pad_before or audio.pad_after or audio.equal_length
    has_more_channels = audio.channels != "mono" or audio.trigger is not None
    extent = listed(["before padding"] * bool(is_padded) + ["in its own channel"] * has_more_channels)
    sentence = _LEVELS[audio.level].format(audio.level_db)
    return f"{sentence[:-1]}, {extent}." if extent and audio.level in ("rms", "intensity") else sentence


def _padding(audio: Audio) -> str:
    sides = (("before", audio.pad_before), ("after", audio.pad_after))
    padding = listed([f"{side} ({_in_ms(seconds)} ms)" for side, seconds in sides if seconds])
    return f"Each sound had silence {padding}." * bool(padding)


def _in_ms(seconds: float) -> str:
    return f"{round(1000 * seconds, 1):g}"
