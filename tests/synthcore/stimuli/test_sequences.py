"""Sequences: their orders, times, files and refusals."""

import itertools
import pickle
from collections import Counter
from dataclasses import replace

import numpy as np
import parselmouth
import pytest
import soundfile
from parselmouth.praat import call
from scipy.stats import chisquare

from synthcore import Audio, Design, Marker, OnsetPitch, PointValue, SegmentDuration, SynthError, export
from synthcore.formats.audio_writer import ENCODINGS, suffix_of
from synthcore.stimuli.cautions import review
from synthcore.stimuli.dimensions.mixing import SoundGap
from synthcore.stimuli.mixing.other_sound import OtherSound
from synthcore.stimuli.mixing.sources import SoundSource
from synthcore.stimuli.sequences.description import sequence_cautions, sequence_sentences
from synthcore.stimuli.sequences.events import boundaries, events
from synthcore.stimuli.sequences.sequence_settings import SoundSequence
from synthcore.stimuli.sequences.sound_choice import chosen_sounds, code_of, find_sound
from tests.support.sequence_studies import find_copies, find_pulses
from tests.support.sketches import steady
from tests.synthcore.stimuli.test_published_sequences import listed_events

PLAIN = Design(
    replace(steady(0.04), rate=16_000, markers=(Marker(0.01, "mark"),)),
    (PointValue(4, 900, 1800, "F2", (0,)),),
    name="s",
    report=False,
)


def with_sequence(design=PLAIN, **settings):
    return replace(design, sequence=SoundSequence(**{"events": 20, "interval": 0.1} | settings))


def events_of(**settings):
    sequence = SoundSequence(**{"interval": 0.1} | settings)
    return list(events(sequence, chosen_sounds(PLAIN, sequence), 16_000))


def test_every_allowed_order_is_equally_likely_and_no_other_occurs():
    allowed = [places for places in itertools.combinations(range(1, 10), 3) if min(np.diff(places)) > 2]
    rules = {"events": 10, "deviant_share": 0.3, "leading": 1, "distance": 2}
    drawn = Counter(
        tuple(n for n, event in enumerate(events_of(seed=seed, **rules)) if event.sound.kind == "deviant")
        for seed in range(400)
    )
    assert sorted(drawn) == allowed
    assert chisquare(list(drawn.values())).pvalue > 0.01


def test_the_densest_order_is_allowed_and_one_deviant_more_is_not():
    kinds = [event.sound.kind[0] for event in events_of(events=10, deviant_share=0.3, leading=3, distance=2)]
    assert "".join(kinds) == "sssdssdssd"
    with pytest.raises(SynthError, match="are 3 deviants, but only 2 fit with 4 standards at the start"):
        events_of(events=10, deviant_share=0.3, leading=4, distance=2)


def test_several_sounds_have_exact_counts_and_each_alternates_by_itself():
    settings = {"standards": ["1"], "deviants": ["2", "4", "4"], "deviant_share": 0.15, "alternating": True}
    found = events_of(events=200, **settings)
    assert Counter(event.code for event in found) == {1: 85, 2: 85, 3: 5, 4: 5, 5: 10, 6: 10}
    assert [event.is_inverted for event in found if event.sound.indices == (3,)] == [False, True] * 10
    assert [event.code for event in events_of(events=200, jitter=0.02, **settings)] == [e.code for e in found]
    assert [event.code for event in events_of(events=200, seed=2, **settings)] != [e.code for e in found]


def test_jitter_spreads_the_intervals_evenly_within_its_bounds():
    intervals = np.diff(list(boundaries(SoundSequence(events=4000, interval=0.5, jitter=0.05), 10_000)))
    assert 4500 <= intervals.min() < 4505 < 5495 < intervals.max() <= 5500
    assert chisquare(np.histogram(intervals, 10, (4500, 5500))[0]).pvalue > 0.01


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_each_encoding_holds_the_exported_samples_and_the_same_bytes_each_time(tmp_path, encoding):
    audio = Audio(encoding=encoding, channels="right", pad_before=0.01)
    design = with_sequence(replace(PLAIN, audio=audio), deviant_share=0.3, jitter=0.02, alternating=True)
    name = "s_sequence" + suffix_of(encoding)
    for folder in "ab":
        export(design, tmp_path / folder)
    assert (tmp_path / "a" / name).read_bytes() == (tmp_path / "b" / name).read_bytes()
    assert b"PEAK" not in (tmp_path / "a" / name).read_bytes()[:100]  # That chunk holds the time.
    long, rate = soundfile.read(tmp_path / "a" / name)
    assert parselmouth.Sound(str(tmp_path / "a" / name)).values.T.shape == long.shape
    for row in listed_events(tmp_path / "a" / "s_sequence-events.csv"):
        sound, start = soundfile.read(tmp_path / "a" / row["file"])[0], int(row["sample"]) - 160
        long[start : start + len(sound)] -= int(row["polarity"]) * sound
    assert rate == 16_000
    assert not long.any()


def test_a_sets_own_trigger_places_the_pulses_and_praat_reads_the_events(tmp_path):
    design = replace(PLAIN, audio=Audio(trigger="mark", pad_before=0.02))
    export(with_sequence(design, alternating=True), tmp_path)
    long, _ = soundfile.read(tmp_path / "s_sequence.wav")
    starts, _ = find_copies(long[:, 0], soundfile.read(tmp_path / "s_1.wav")[0][320:, 0])
    pulses, lengths = find_pulses(long[:, 1])
    assert (long.shape[1], (pulses - starts).tolist(), lengths.tolist()) == (2, [160] * 20, [80, 160] * 10)
    rows = listed_events(tmp_path / "s_sequence-events.csv")
    assert [int(row["trigger_sample"]) for row in rows] == pulses.tolist()
    grid = parselmouth.read(str(tmp_path / "s_sequence.TextGrid"))
    assert [round(16_000 * call(grid, "Get time of point", 1, n + 1)) for n in range(20)] == starts.tolist()
    assert call(grid, "Get label of point", 1, 2) == "standard 1 inverted"


def test_stimuli_keep_their_interval_where_other_sounds_move_them_in_their_files(tmp_path):
    early = OtherSound("early", SoundSource("stimulus"), place="before", ear="right")
    gaps = SoundGap(2, 0.01, 0.03, sound="early")
    design = replace(PLAIN, dimensions=(gaps,), others=(early,), audio=Audio(channels="left"))
    (alarm,) = sequence_cautions(with_sequence(design, deviant_share=0.5))
    assert "last up to 110 ms" in alarm.text
    export(with_sequence(design, deviant_share=0.5, interval=0.11, triggers=True), tmp_path)
    long, _ = soundfile.read(tmp_path / "s_sequence.wav")
    stimulus = soundfile.read(tmp_path / "s_1.wav")[0][-640:, 0]
    starts, before = (find_copies(long[:, ear], stimulus)[0] for ear in (0, 1))
    assert starts.tolist() == find_pulses(long[:, 2])[0].tolist() == [1120 + 1760 * n for n in range(20)]
    assert Counter(starts - before) == {800: 10, 1120: 10}


def test_sounds_may_touch_and_their_triggers_stay_apart(tmp_path):
    export(with_sequence(interval=0.04, deviant_share=0.5, alternating=True, triggers=True), tmp_path)
    pulses, lengths = find_pulses(soundfile.read(tmp_path / "s_sequence.wav")[0][:, 1])
    assert (pulses.tolist(), set(lengths)) == (list(range(0, 20 * 640, 640)), {80, 160, 240, 320})


@pytest.mark.parametrize("channels", ["mono", "dichotic"])
@pytest.mark.parametrize("crossed", [(), (OnsetPitch(11, 100, 140),)])
def test_each_sound_is_found_by_the_end_of_its_file_name(channels, crossed):
    design = replace(PLAIN, dimensions=crossed, tokens=2, audio=Audio(channels=channels))
    assert all(find_sound(design, code_of(design, each)) == each for each in design.file_sources())
    for wrong in ("", "0", "12", "1_1", "t3", "1-1", "x"):
        with pytest.raises(SynthError, match="the set has no sound"):
            find_sound(design, wrong)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"per_second": 10}, "either an interval or a rate"),
        ({"interval": 0}, "from 1 ms to 10 minutes"),
        ({"interval": None, "per_second": 1e-320}, "from 1 ms to 10 minutes"),
        ({"jitter": 0.1}, "the jitter must be"),
        ({"events": 0}, "the number of events"),
        ({"deviant_share": 20}, "less than 100%"),
        ({"deviant_share": 0.01}, "too few to play each deviant"),
        ({"deviants": ["2"]}, "deviants need a share"),
        ({"events": 100_000, "interval": 1}, "27.8 hours"),
        ({"events": 12_000, "interval": 1}, "4.29 GB.*choose FLAC"),
    ],
)
def test_settings_that_cannot_be_are_refused_at_once(settings, message):
    with pytest.raises(SynthError, match=message):
        with_sequence(replace(PLAIN, audio=Audio(rate=192_000)), **settings)


LONGER_LAST = replace(PLAIN, dimensions=(SegmentDuration(2, 0.04, 0.12, 0, 0.04),))


@pytest.mark.parametrize(
    ("design", "message"),
    [
        (with_sequence(LONGER_LAST, deviant_share=0.2), "up to 120 ms, but the next one starts after 100 ms"),
        (with_sequence(jitter=0.07), "with the jitter the next one starts after 30 ms"),
        (with_sequence(standards=["7"]), "no sound '7'"),
        (with_sequence(deviants=["1"], deviant_share=0.2), "sound 1 cannot be both"),
        (with_sequence(replace(PLAIN, dimensions=()), deviant_share=0.2), "needs two sounds"),
    ],
)
def test_sounds_that_do_not_fit_get_an_alarm_with_remedies_and_no_export(tmp_path, design, message):
    (alarm,) = (caution for caution in review(design) if caution.spoils)
    assert message in alarm.text
    for remedy in pickle.loads(pickle.dumps(alarm.remedies)):
        assert not list(sequence_cautions(remedy.apply(design)[0]))
    with pytest.raises(SynthError, match=message):
        export(replace(design, report=True), tmp_path / "set")
    assert not list(tmp_path.iterdir())


def test_unequal_counts_are_told_and_the_methods_give_them():
    design = with_sequence(deviants=["3", "4"], deviant_share=0.25, distance=1, jitter=0.01, alternating=True)
    shares, polarities = (caution.text for caution in sequence_cautions(design))
    assert shares.endswith("has 3 of sound 3 and 2 of sound 4")
    assert polarities.startswith("sound 1 comes 15 times")
    methods = " ".join(sequence_sentences(design))
    assert "75% standards (15 of sound 1) and 25% deviants (3 of sound 3 and 2 of sound 4)" in methods
    assert all(text in methods for text in ("at least 1 standard between", "from 90 to 110 ms", "seed was 1"))


def test_a_second_export_removes_the_sequence_and_the_experiments_and_keeps_results(tmp_path):
    export(with_sequence(replace(PLAIN, audio=Audio(encoding="flac16"))), tmp_path)
    ours = ["psychopy-ax.psyexp", "psychopy-ax-practice.csv", "praat-abx-practice.ExperimentMFC"]
    ours += ["praat-ax-instructions.ExperimentMFC"]
    theirs = [
        "praat-ax.csv",
        "jspsych-ax.csv",
        "praat-ax.ResultsMFC",
        "b_sequence.flac",
        "b_sequence-events.csv",
    ]
    for name in ours + theirs:
        (tmp_path / name).touch()
    export(replace(PLAIN, name="new"), tmp_path, overwrite=True)
    left = {path.name for path in tmp_path.iterdir() if not path.name.startswith("new_")}
    assert left == {*theirs, "manifest.csv", "design.fsdesign"}
