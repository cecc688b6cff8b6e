"""A track over a stretch, and the pitch and the aspiration at a stop, measured in the sounds."""

from dataclasses import replace

import numpy as np
import pytest

from synthcore import (
    AspirationLevel,
    Audio,
    Design,
    OnsetPitch,
    PointValue,
    SegmentDuration,
    Sketch,
    SynthError,
    Track,
    TrackStretch,
    VoiceOnsetTime,
    export,
    load,
    match,
    render,
    save_sound,
    say,
)
from synthcore.formats.shipped_files import example_path
from synthcore.model.edits.engine_choice import tracks_in_use, with_engines
from synthcore.stimuli import postprocessing
from synthcore.stimuli.cautions import find_cautions, review
from synthcore.stimuli.remedies import with_dimension
from tests.support import continua
from tests.support.continua import marker_time

BA = load(example_path("ba.fsketch"))
GLIDE = Sketch(0.6, {"F0": Track([0, 0.6], [100, 160]), "Av": Track([0], [8000])}, voice="klatt")


def pitch(sound, times):
    found = continua.in_praat(sound).to_pitch_cc(0.002)
    return np.array([found.get_value_at_time(time) for time in times])


def level_db(sound, start, end):
    return 20 * np.log10(sound.samples[round(start * sound.rate) : round(end * sound.rate)].std())


@pytest.fixture(scope="module")
def recorded(tmp_path_factory):
    save_sound(render(GLIDE), path := tmp_path_factory.mktemp("glide") / "glide.wav")
    return match(path, voice="recorded")


@pytest.mark.parametrize(
    ("change", "value", "inside"),
    [
        ("semitones", 12, [250, 270]),
        ("add", -20, [105, 115]),
        ("factor", 1.2, [150, 162]),
        ("set", 90, [90, 90]),
    ],
)
def test_f0_changes_in_the_stretch_and_nowhere_else(change, value, inside):
    design = Design(GLIDE, (TrackStretch(2, value, value + 1, "F0", 0.2, 0.4, change),))
    assert pitch(render(design.stimulus(0)), [0.15, 0.25, 0.35, 0.45]) == pytest.approx(
        [115, *inside, 145], rel=0.01
    )


def test_a_recordings_level_and_formant_change_in_their_stretches(recorded, tmp_path):
    louder = TrackStretch(2, 0, -12, "Av", 0.1, 0.25, "db")
    raised = TrackStretch(2, 0, 200, "F2", 0.35, 0.55, covaries=True)
    export(Design(recorded, (louder, raised)), tmp_path)
    plain, changed = continua.sounds_in(tmp_path)
    gains = [level_db(changed, *span) - level_db(plain, *span) for span in ((0.12, 0.23), (0.27, 0.33))]
    assert gains == pytest.approx([-12, 0], abs=0.3)
    f2 = [
        continua.formants_by_praat(changed, t)[1] - continua.formants_by_praat(plain, t)[1]
        for t in (0.18, 0.45)
    ]
    assert f2 == pytest.approx([0, 200], abs=30)
    rows = continua.manifest(tmp_path)
    assert [(row["Av_gain_db"], row["F2_change_hz"], row["misses"]) for row in rows] == [
        ("0", "0", ""),
        ("-12", "200", ""),
    ]


def test_a_stretch_follows_a_duration_and_has_no_edges_at_the_sketchs_ends():
    design = Design(
        GLIDE, (SegmentDuration(2, 0.1, 0.3, 0, 0.2), TrackStretch(2, 600, 700, "F1", 0.3, 0.6, "set"))
    )
    assert design.stimulus(3).tracks["F1"].at([0.4, 0.41, 0.7]).tolist() == [500, 700, 700]
    whole = Design(GLIDE, (TrackStretch(2, 0.5, 2, "B1", 0, 0.6, "factor"),)).stimulus(1).tracks["B1"]
    assert (whole.lowest, whole.highest) == (120, 120)


@pytest.mark.parametrize("sketch", [BA, with_engines(BA, "klatt", "klatt"), with_engines(BA, "lf")])
def test_every_track_has_a_first_guess_that_makes_two_different_steps(sketch):
    design = Design(sketch, (TrackStretch.suggested(sketch, 2, "F0", 0.1, 0.2),))
    for name in tracks_in_use(sketch):
        varied, _ = with_dimension(design, 0, track=name)
        first, last = (varied.stimulus(step).tracks[name] for step in (0, 1))
        assert first.at(0.15) != last.at(0.15), name
        assert first.at(0.05) == pytest.approx(last.at(0.05)), name


def test_what_a_stretch_cannot_do_is_said():
    with pytest.raises(SynthError, match="the change of Av"):
        TrackStretch(2, 0, 1, "Av", 0, 0.1, "semitones")
    with pytest.raises(SynthError, match="stimulus 2: at 110 ms, F0 is -89"):
        Design(GLIDE, (TrackStretch(2, 0, -200, "F0", 0.1, 0.2),)).stimulus(1)
    whole = TrackStretch(2, -6, 0, "Av", 0, 0.6, "db")
    assert review(Design(GLIDE, (whole,), audio=Audio(level="rms", level_db=-20)))[0].spoils
    assert review(Design(GLIDE, (replace(whole, track="An"),)))[0].spoils
    assert not review(Design(GLIDE, (whole,)))


@pytest.mark.parametrize(
    ("relative", "value", "wanted"), [(False, 140, [133, 126, 119, 115]), (True, 40, [133, 126, 119, 115])]
)
def test_the_onset_pitch_meets_the_contour_after_its_span(relative, value, wanted):
    onset = OnsetPitch(2, value, value + 1, span=0.12, relative=relative)
    assert pitch(render(Design(GLIDE, (onset,)).stimulus(0)), [0.03, 0.06, 0.09, 0.15]) == pytest.approx(
        wanted, rel=0.01
    )


def test_a_relative_onset_keeps_the_contours_shape_and_the_same_pitches():
    peaked = GLIDE.with_tracks(F0=Track([0, 0.05, 0.1], [100, 150, 100]))
    design, _ = with_dimension(Design(peaked, (OnsetPitch(2, 90, 120, span=0.1),)), 0, relative=True)
    assert design.stimulus(1).tracks["F0"].at([0, 0.05, 0.1]).tolist() == [120, 160, 100]
    assert design.values_of(0) == {"onset_f0_change_hz": -10}


@pytest.mark.parametrize("voice", ["sinusoids", "klatt", "lf"])
@pytest.mark.parametrize("wanted", [-25, -12])
def test_the_aspiration_has_its_level_against_the_vowel(voice, wanted):
    base = with_engines(BA, voice).with_tracks(An=Track([0], [0]))
    design = Design(base, (VoiceOnsetTime(2, 0.02, 0.08, aspiration_db=wanted),), tokens=4)
    burst, onset = (marker_time(design.stimulus(4), name) for name in ("burst", "voice onset"))
    sounds = [render(design.stimulus(index)) for index in range(4, 8)]
    levels = [level_db(s, burst + 0.015, onset) - level_db(s, onset + 0.02, onset + 0.1) for s in sounds]
    assert np.mean(levels) == pytest.approx(wanted, abs=2)
    assert not any("aspiration has" in text for text in find_cautions(design))


def test_drawn_aspiration_that_is_stronger_than_the_setting_is_pointed_out():
    design = Design(say("kʰɑ"), (VoiceOnsetTime(2, 0.02, 0.06, aspiration_db=-50),))
    assert "noise that is drawn there is stronger" in " ".join(find_cautions(design))


@pytest.mark.parametrize("voice", ["sinusoids", "klatt"])
def test_the_aspirations_gain_follows_each_voice_onset_and_the_report_sees_it(voice, tmp_path, monkeypatch):
    steps = VoiceOnsetTime(2, 0.03, 0.06, aspiration_db=-20), AspirationLevel(2, 0, 9)
    design = Design(with_engines(BA, voice), steps)
    export(design, tmp_path / "right")
    sounds = continua.sounds_in(tmp_path / "right")
    for index in (0, 2):
        burst, onset = (marker_time(design.stimulus(index), name) for name in ("burst", "voice onset"))
        spans = (burst, onset), (onset + 0.02, onset + 0.1)
        gains = [level_db(sounds[index + 1], *span) - level_db(sounds[index], *span) for span in spans]
        assert gains == pytest.approx([9, 0], abs=0.3)
    assert not any(row["misses"] for row in continua.manifest(tmp_path / "right"))

    without_gain = {design.stimulus(index): design.stimulus(index - 1) for index in (1, 3)}
    monkeypatch.setattr(postprocessing, "render", lambda s, **more: render(without_gain.get(s, s), **more))
    export(design, tmp_path / "wrong", jobs=1)
    assert ["aspiration" in row["misses"] for row in continua.manifest(tmp_path / "wrong")] == [0, 1, 0, 1]


def test_a_stop_without_aspiration_has_none_to_vary():
    assert review(Design(BA, (VoiceOnsetTime(2, 0, 0.04), AspirationLevel(2, -6, 0))))[0].spoils
    with pytest.raises(SynthError, match="marker named burst"):
        Design(GLIDE, (AspirationLevel(2, -6, 0),)).stimulus(0)


@pytest.mark.parametrize("voice", ["sinusoids", "klatt", "recorded"])
def test_the_whole_level_changes_a_fricative_and_its_vowel_alike(voice, tmp_path):
    sketch = with_engines(say("asa"), "klatt" if voice == "klatt" else None)
    if voice == "recorded":
        save_sound(render(sketch), tmp_path / "asa.wav")
        sketch = match(tmp_path / "asa.wav", voice=voice)
    hiss = sketch.tracks["An"].times[sketch.tracks["An"].values.argmax()]
    design = Design(sketch, (TrackStretch(2, 0, -9, "level", hiss - 0.04, sketch.duration, "db"),))
    plain, softer = (render(design.stimulus(index)) for index in (0, 1))
    spans = (0.03, hiss - 0.05), (hiss - 0.02, hiss + 0.02), (sketch.duration - 0.15, sketch.duration - 0.05)
    gains = [level_db(softer, *span) - level_db(plain, *span) for span in spans]
    assert gains == pytest.approx([0, -9, -9], abs=0.2)
    assert not [caution.text for caution in review(design) if caution.spoils]


def test_a_change_that_was_typed_before_the_tick_stays_as_typed():
    design, _ = with_dimension(Design(GLIDE, (OnsetPitch(2, -5, 40),)), 0, relative=True)
    assert design.dimensions[0].extremes == (-5, 40)


def test_a_high_formant_alone_gets_no_false_report(tmp_path):
    muted = {f"aF{number}": Track([0], [0]) for number in (0, 1, 2, 4, 5)}
    chirp = Sketch(0.05, {"F0": Track([0], [100]), "F3": Track([0, 0.05], [2000, 2500]), **muted})
    export(Design(chirp, (PointValue(5, 2000, 3200, "F3", (0,)),)), tmp_path)
    assert not any(row["misses"] for row in continua.manifest(tmp_path))
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "H1–H2 in the vowel" not in page
    assert "Over all stimuli, F0 was 100 Hz and F3 was 2000 to 3200 Hz." in page
