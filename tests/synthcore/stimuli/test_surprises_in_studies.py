"""Notes on settings that are allowed, but that would surprise a researcher once the study has run."""

from dataclasses import replace

from synthcore import (
    Audio,
    Design,
    Experiment,
    Marker,
    OtherSound,
    PointValue,
    SoundSequence,
    SoundSource,
    Track,
)
from synthcore.stimuli.cautions import find_cautions, review
from tests.support.sketches import steady

STEPS = PointValue(3, 0.05, 0.4, "aF1", (0,), labels=("sit", "seat"))
VOWEL = steady(0.2).with_tracks(aF1=Track([0], [0.3]))


def test_a_sequence_of_stimuli_that_start_with_silence():
    late = replace(VOWEL.with_tracks(Av=Track([0.09, 0.09], [0, 9000])), markers=(Marker(0.09, "burst"),))
    design = Design(late, sequence=SoundSequence(events=4, interval=0.5))
    (caution,) = review(design)
    assert "up to 90 ms of silence" in caution.text
    assert not any("silence" in text for text in find_cautions(caution.remedies[0].apply(design)[0]))
    assert not find_cautions(replace(design, sketch=VOWEL, audio=Audio(pad_before=0.1)))


def test_practice_without_a_right_answer():
    design = Design(VOWEL, (STEPS,), experiment=Experiment(programs=("jspsych",), practice=4))
    assert not find_cautions(design)
    assert "no feedback" in find_cautions(replace(design, answers=("sɪt", "siːt")))[0]


def test_equal_levels_that_leave_the_stimulus_unequal():
    base = OtherSound("base", SoundSource("sketch", sketch=steady(0.2)), ear="opposite")
    design = Design(VOWEL, (STEPS,), others=(base,), audio=Audio(channels="left", level="rms", level_db=-24))
    assert "the stimulus itself changes by" in " ".join(find_cautions(design))
    assert not find_cautions(replace(design, others=(replace(base, level="ratio"),)))
