"""The facts of a set, as a paragraph for a methods section."""

from synthcore.formats.wav import ENCODINGS
from synthcore.model.engines import NOISES, USUAL, VOICES
from synthcore.model.sketch import Sketch
from synthcore.stimuli.design import Design
from synthcore.stimuli.finishing import TRIGGER_SECONDS

_LEVELS = {
    "drawn": "Levels were not normalised.",
    "gain": "All stimuli were amplified by {:g} dB.",
    "peak": "Each stimulus was scaled to a peak of {:g} dB re full scale.",
    "rms": "Each stimulus was scaled to an RMS level of {:g} dB re full scale.",
    "intensity": "Each stimulus was scaled to an intensity of {:g} dB as Praat computes it.",
}
_CHANNELS = {"mono": "mono", "left": "left-ear", "right": "right-ear", "dichotic": "dichotic"}
_TIMINGS = {"exact": "read at every sample", "paper": "read period by period"}


def paragraph(design: Design, durations: tuple[float, float]) -> str:
    """`durations` are the shortest and longest stimulus's, in seconds."""
    from importlib.metadata import version  # Too slow to import with the package.

    audio, sketch = design.audio, design.stimulus(0)
    length = " to ".join(dict.fromkeys(f"{round(1000 * duration, 1):g}" for duration in durations))
    crossed = "These were fully crossed." if len(design.dimensions) > 1 else ""
    noise = (
        f"in {design.tokens} tokens with different noise"
        if design.tokens > 1
        else "with the same noise samples"
    )
    sentences = [
        f"{design.count} stimuli of {length} ms were made with FormantSketch {version('formantsketch')} by "
        f"{_synthesis(sketch)} at {sketch.rate} Hz, with the parameters "
        f"{_TIMINGS[sketch.timing]}.",
        *(dimension.describe() for dimension in design.dimensions),
        crossed,
        f"Every step was synthesised {noise} (first seed {sketch.seed}).",
        f"Onsets and offsets had raised-cosine ramps of {1000 * audio.ramp:g} ms." if audio.ramp else "",
        _LEVELS[audio.level].format(audio.level_db),
        f"Silence came before ({1000 * audio.pad_before:g} ms) and after ({1000 * audio.pad_after:g} ms)."
        * bool(audio.pad_before or audio.pad_after),
        "All files were padded at the end to one length." * audio.equal_length,
        f"They were stored as {design.file_count} {_CHANNELS[audio.channels]} files "
        f"({ENCODINGS[audio.encoding]}) at {design.rate} Hz.",
        f"A further channel held a {1000 * TRIGGER_SECONDS:g} ms pulse at the marker “{audio.trigger}”."
        * (audio.trigger is not None),
    ]
    return " ".join(filter(None, sentences))


def _synthesis(sketch: Sketch) -> str:
    if {"voice": sketch.voice, "noise": sketch.noise} == USUAL:
        return "formant-sinusoid synthesis (Hertrich and Ackermann)"
    return f"synthesis with {VOICES[sketch.voice].method} for the voice, and {NOISES[sketch.noise].method},"
