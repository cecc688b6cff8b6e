"""Uneven steps, cues that vary together, and moving the steps around a boundary."""

import json
from dataclasses import replace

import pytest

from synthcore import (
    AspirationLevel,
    Design,
    Experiment,
    Morph,
    OnsetPitch,
    OtherSound,
    PointValue,
    SegmentDuration,
    SoundRatio,
    SoundSource,
    SynthError,
    Track,
    VoiceOnsetTime,
    export,
    load,
    say,
)
from synthcore.formats.shipped_files import example_path
from synthcore.stimuli import design_file, endpoints
from synthcore.stimuli.cautions import find_cautions, review
from synthcore.stimuli.centring import centred
from synthcore.stimuli.experiments.trials import Task
from synthcore.stimuli.remedies import with_dimension, without_dimension
from synthcore.stimuli.step_values import StepValues
from tests.support import continua
from tests.support.sketches import steady

BA = load(example_path("ba.fsketch"))
VOWEL = steady().with_tracks(F1=Track([0], [500]), F2=Track([0, 0.1], [1200, 1500]), F0=Track([0], [110]))
F1 = PointValue(3, 400, 700, "F1", (0,), values=(400, 450, 700))
F0 = PointValue(3, 100, 140, "F0", (0,))
LENGTH = SegmentDuration(2, 0.05, 0.1, 0.1, 0.2)


def along(dimension):
    return replace(dimension, covaries=True)


def values(design, axis=0):
    return [design.dimensions[axis].value(step) for step in range(design.dimensions[axis].count)]


def test_a_list_goes_with_an_even_range_and_both_are_crossed_with_a_third(tmp_path):
    design = Design(replace(VOWEL, voice="klatt"), (LENGTH, F1, along(F0)), name="v")
    export(design, tmp_path)
    rows, sounds = continua.manifest(tmp_path), continua.sounds_in(tmp_path)
    assert [row["file"] for row in rows] == [f"v_{a}_{b}.wav" for a in (1, 2) for b in (1, 2, 3)]
    assert [(row["F1_hz"], row["F0_hz"], row["F0_hz_step"]) for row in rows[3:]] == [
        ("400", "100", "1"),
        ("450", "120", "2"),
        ("700", "140", "3"),
    ]
    assert [continua.formants_by_praat(sound, 0.12)[0] for sound in sounds] == pytest.approx(
        2 * [400, 450, 700], rel=0.05
    )
    pitches = [continua.in_praat(sound).to_pitch().get_value_at_time(0.12) for sound in sounds]
    assert pitches == pytest.approx(2 * [100, 120, 140], rel=0.005)
    assert not any(row["misses"] for row in rows)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "F1 was 400, 450 and 700 Hz" in page
    assert "varied together, step by step. Otherwise the dimensions were fully crossed." in page
    assert design_file.load_design(tmp_path / "design.fsdesign") == design
    assert json.loads((tmp_path / "design.fsdesign").read_text())["version"] == 2


def test_pairs_lie_along_a_group_whose_second_dimension_has_the_names():
    named = replace(along(F0), labels=("low", "high"))
    design = Design(VOWEL, (LENGTH, F1, named), experiment=Experiment(programs=("praat",), tasks=("ax",)))
    assert (design.choices, design.label_of(5)) == (("low", "high"), "high")
    pairs = {trial.sounds for trial in Task(design, "ax").trials() if trial.correct == "different"}
    assert pairs == {((0,), (2,)), ((2,), (0,)), ((3,), (5,)), ((5,), (3,))}
    assert StepValues(design).axes == (0, 1, 1)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Design(VOWEL, (along(F0),)), "none before it"),
        (lambda: Design(VOWEL, (LENGTH, along(F0))), "has 2 steps and “F0, point 1” has 3"),
        (lambda: replace(F1, steps=4), "4 steps, but 3 listed"),
        (lambda: replace(F1, last=600), "end at 600"),
        (lambda: Morph(2, VOWEL, beyond=1, values=(0, 0.2, 0.5, 1)), "none past the ends"),
    ],
)
def test_steps_that_contradict_each_other_are_refused(make, cause):
    with pytest.raises(SynthError, match=cause):
        make()


def test_a_group_keeps_one_number_of_steps():
    design = Design(VOWEL, (Morph(5, BA, beyond=1), F0))
    joined, _ = with_dimension(design, 1, covaries=True)
    assert joined.count == 7
    assert with_dimension(joined, 1, steps=9)[0].dimensions[0].steps == 7
    listed, _ = with_dimension(joined, 1, values=(90, 95, 100, 110, 130))
    assert (listed.count, listed.dimensions[1].last) == (5, 130)
    with pytest.raises(SynthError, match="equally many"):
        with_dimension(listed, 0, steps=9)
    assert with_dimension(Design(VOWEL, (LENGTH, F1)), 1, covaries=True)[0].count == 3


@pytest.mark.parametrize(
    ("axes", "columns", "follows"),
    [
        ([1, 0, 2], "F0 F1 segment", [0, 1, 0]),
        ([0, 2, 1], "segment F1 F0", [0, 0, 1]),
        ([1, 2], "F0 segment", [0, 0]),
    ],
)
def test_a_group_stays_together_when_dimensions_move(axes, columns, follows):
    moved = endpoints.reordered(Design(VOWEL, (F1, along(F0), LENGTH)), axes)
    assert [column.split("_")[0] for column in moved.columns] == columns.split()
    assert [dimension.covaries for dimension in moved.dimensions] == follows


def test_a_dimension_moves_down_past_a_whole_group_and_inherits_no_follower():
    design = Design(VOWEL, (LENGTH, F1, along(F0)))
    assert endpoints.reordered(design, [1, 0, 2]).dimensions == (F1, along(F0), LENGTH)
    assert without_dimension(design, 1)[0].dimensions == (LENGTH, F0)


def test_two_points_of_one_track_may_covary_but_one_point_not_twice():
    onset, vowel = PointValue(3, 900, 1300, "F2", (0,)), PointValue(3, 1400, 1800, "F2", (1,))
    assert not find_cautions(Design(VOWEL, (onset, along(vowel))))
    assert "overwrites F2" in " ".join(
        find_cautions(Design(VOWEL, (onset, along(replace(vowel, points=(0,))))))
    )


def test_a_follower_that_cannot_be_heard_is_named():
    silent = PointValue(3, 0.05, 0.2, "Pn", (0,))
    (caution,) = review(Design(VOWEL, (F0, along(silent))))
    assert caution.spoils
    assert "Pn" in caution.text


def test_cues_are_tried_only_in_the_combinations_that_the_set_has():
    """The longest voice onset would leave nothing of the shortest vowel."""
    length = SegmentDuration(2, 0.03, 0.4, 0.06, BA.duration - 0.01)
    design = Design(BA, (length, along(VoiceOnsetTime(2, 0, 0.2))))
    assert not [caution for caution in review(design) if "nothing of the vowel" in caution.text]
    with pytest.raises(SynthError, match="nothing of the vowel"):
        review(Design(BA, (length, VoiceOnsetTime(2, 0, 0.2))))


def test_a_list_may_have_its_longest_prevoicing_in_the_middle():
    design = Design(BA, (VoiceOnsetTime(3, 0.02, 0, values=(0.02, -0.08, 0)),))
    bursts = {continua.marker_time(design.stimulus(index), "burst") for index in range(3)}
    assert len(bursts) == 1
    assert continua.marker_time(design.stimulus(1), "voice onset") == pytest.approx(bursts.pop() - 0.08)


def test_a_listed_morph_names_only_the_steps_that_reach_its_ends():
    morph = Morph(4, VOWEL.with_tracks(F1=Track([0], [700])), values=(-0.5, 0, 0.25, 0.9), labels=("a", "b"))
    design = Design(VOWEL, (morph,))
    assert [design.stimulus(index).tracks["F1"].at(0) for index in range(4)] == [400, 500, 550, 680]
    assert [design.label_of(index) for index in range(4)] == ["", "a", "", ""]
    assert "in steps at -50, 0, 25 and 90% of the way" in morph.describe(VOWEL)


def test_centring_keeps_the_spacing_and_what_goes_with_each_value():
    timing = VoiceOnsetTime(5, 0, 0.04, onset_pitch=(100, 140))
    design = Design(BA, (timing, along(PointValue(5, 2400, 2800, "F3", (0,))), LENGTH))
    moved, notes = centred(design, 3.25)
    assert values(moved) == pytest.approx([12.5, 22.5, 32.5, 42.5, 52.5])
    assert values(moved, 1) == pytest.approx([2525, 2625, 2725, 2825, 2925])
    assert (moved.dimensions[0].onset_pitch, moved.dimensions[2], notes) == ((112.5, 152.5), LENGTH, ())


def test_centring_a_morph_stays_between_its_endpoints():
    design = Design(VOWEL, (Morph(5, VOWEL.with_tracks(F1=Track([0], [700]))),))
    moved, notes = centred(design, 1.2)
    assert values(moved) == pytest.approx([0, 0.15, 0.3, 0.45, 0.6])
    assert "closer together" in notes[0]
    assert values(centred(moved, 3)[0]) == pytest.approx([0.15, 0.3, 0.45, 0.6, 0.75])
    with pytest.raises(SynthError, match="too near an end"):
        centred(design, 0.1)


def test_centring_stops_where_steps_cannot_be_made_and_follows_lists_and_scales():
    design = Design(VOWEL, (SegmentDuration(5, 0.01, 0.09, 0.1, 0.2),))
    assert values(centred(design, 1)[0]) == pytest.approx([10, 20, 30, 40, 50])
    assert values(centred(Design(VOWEL, (F1,)), 1.5)[0]) == pytest.approx([425, 575, 825])
    octaves = Design(VOWEL, (OnsetPitch(3, 100, 200), along(PointValue(3, 200, 800, "F1", (0,), "log"))))
    assert values(centred(octaves, 0)[0], 1) == pytest.approx([100, 200, 400])


def test_swapping_turns_the_list_and_the_cues_that_go_with_it_round():
    morph = Morph(3, VOWEL.with_tracks(F1=Track([0], [700])), values=(0, 0.2, 1), labels=("a", "b"))
    design = Design(VOWEL, (morph, along(replace(F0, values=(100, 105, 140)))))
    swapped = endpoints.swapped(design, 1)
    for index in range(3):
        old, new = design.stimulus(index).tracks, swapped.stimulus(2 - index).tracks
        assert (new["F1"].at(0.1), new["F0"].at(0.1)) == pytest.approx((old["F1"].at(0.1), old["F0"].at(0.1)))
    assert not endpoints.swapping_notes(swapped, 1)


def test_swapping_says_what_now_comes_from_the_other_end():
    other = VOWEL.with_tracks(F1=Track([0], [700]), F0=Track([0], [140]))
    swapped = endpoints.swapped(Design(VOWEL, (Morph(3, other, ("F1",), labels=("a", "b")),)), 1)
    assert endpoints.swapping_notes(swapped, 1) == (
        "every step now takes F0 from “b”, since that is the first end",
    )


@pytest.fixture(scope="module")
def two_stops():
    ends = Design(say("da"), (VoiceOnsetTime(2, 0.01, 0.07),))
    return Design(ends.stimulus(0), (Morph(7, ends.stimulus(1), ("vot",), pairing="shape"),))


def test_voice_onset_times_between_two_sounds_are_listed_in_their_own_unit(two_stops):
    design, _ = with_dimension(two_stops, 0, onset_times=(0.01, 0.02, 0.025, 0.07))
    steps = map(design.stimulus, range(design.count))
    lags = [continua.marker_time(each, "voice onset") - continua.marker_time(each, "burst") for each in steps]
    assert lags == pytest.approx([0.01, 0.02, 0.025, 0.07])
    assert "voice onset times of 10, 20, 25 and 70 ms" in design.dimensions[0].describe(design.sketch)
    assert values(with_dimension(design, 0, onset_times=(0.01, 0.04))[0]) == pytest.approx(
        [0, 1 / 3, 2 / 3, 1]
    )


def test_swapping_two_stops_keeps_the_voiced_ones_vowel_and_needs_no_note(two_stops):
    assert not endpoints.swapping_notes(endpoints.swapped(two_stops, 1), 1)


def test_a_gain_on_the_aspiration_or_a_noise_does_not_overwrite_a_morph(two_stops):
    noise = OtherSound("noise", SoundSource("white"), level="ratio")
    more = AspirationLevel(2, -6, 0), SoundRatio(2, 10, 20, sound="noise")
    design = replace(two_stops, dimensions=(*two_stops.dimensions, *more), others=(noise,))
    assert not [caution.text for caution in review(design) if caution.spoils]


def test_the_cards_give_typed_values_and_each_cue_once():
    design = Design(VOWEL, (Morph(3, VOWEL.with_tracks(F2=Track([0, 0.1], [2000, 1500]))), along(F0)))
    assert StepValues(design).of(1) == ("F2 1600 Hz", "F0 120 Hz")
