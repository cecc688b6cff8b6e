"""The report confirms good sets, fails on wrong sounds, and says only what is true."""

import csv
import html
import re
from dataclasses import replace

import numpy as np
import pytest

from synthcore import (
    Audio,
    Design,
    Morph,
    OnsetPitch,
    Place,
    PointValue,
    SegmentDuration,
    Track,
    VoiceOnsetTime,
    export,
    load,
    match,
    render,
    say,
)
from synthcore.formats.shipped_files import example_path
from synthcore.model.edits.engine_choice import with_optional
from synthcore.model.edits.time import stretch
from synthcore.model.engines import ENGINES, SYNTHETIC_VOICES
from synthcore.model.literature import references_in
from synthcore.stimuli import postprocessing
from synthcore.stimuli.design_file import load_design
from synthcore.stimuli.set_folder import describe_misses
from tests.support.recordings import SHARED, with_shared_data
from tests.support.sketches import steady
from tests.support.vowels import misses_of_wrong_sounds

BA = load(example_path("ba.fsketch"))
BOTH = (0, 1)


class Exported:
    def __init__(self, folder):
        with (folder / "manifest.csv").open(encoding="utf-8", newline="") as file:
            self.rows = list(csv.DictReader(file))
        self.page = html.unescape((folder / "report.html").read_text(encoding="utf-8"))
        self.methods = re.search(r"methods section</h2>\s*<p>(.*?)</p>", self.page)[1]
        self.plots = re.findall("<figcaption>(.*?)</figcaption>", self.page)
        self.misses = [row["misses"].split() for row in self.rows]

    def column(self, name):
        return [float(row[name]) if row[name] else None for row in self.rows]


@pytest.fixture
def exported(tmp_path, monkeypatch):
    """With `spoil`, each file holds the sound of another sketch than the one that the report is shown."""

    def run(design, spoil=lambda sketch: sketch):
        monkeypatch.setattr(
            postprocessing, "render", lambda sketch, **options: render(spoil(sketch), **options)
        )
        export(design, tmp_path / "set", overwrite=True, jobs=1)  # A worker would render unspoilt.
        return Exported(tmp_path / "set")

    return run


def scaled(factor, *names):
    def spoil(sketch):
        tracks = {name: sketch.tracks[name] for name in names}
        return sketch.with_tracks(**{name: Track(t.times, t.values * factor) for name, t in tracks.items()})

    return spoil


def later(seconds, *names):
    def spoil(sketch):
        tracks = {name: sketch.tracks[name] for name in names}
        moved = {n: Track(t.times[:-2] + seconds, t.values[:-2]) for n, t in tracks.items()}
        return sketch.with_tracks(**moved)

    return spoil


def cut_short(sketch):
    """The voice stops 120 ms early, and the sound is as long as before."""
    end = sketch.duration - 0.12
    return sketch.with_tracks(Av=Track([0.025, 0.03, end, end + 0.01], [0, 15000, 15000, 0]))


def test_sounds_that_are_ten_percent_wrong_are_caught_and_right_ones_pass():
    results = [result for voice in SYNTHETIC_VOICES for result in misses_of_wrong_sounds(voice)]
    assert [misses for wrong, misses in results if not wrong and misses] == []
    assert np.mean([wrong in misses for wrong, misses in results if wrong]) >= 0.95


@pytest.mark.parametrize("voice", SYNTHETIC_VOICES)
def test_f3_at_1800_hz_for_2500_is_a_miss(exported, tmp_path, voice):
    design = Design(replace(steady(0.2), voice=voice), [PointValue(2, 110, 130, "F0", BOTH)])
    result = exported(design, scaled(1800 / 2500, "F3"))
    assert result.column("measured_F3_hz") == pytest.approx([1800] * 2, rel=0.03)
    assert result.misses == [["F3"]] * 2
    assert "2 of 2 have a miss" in result.page
    assert describe_misses(tmp_path / "set").startswith("in 2 sounds, F3 measures otherwise")


TONE = steady(0.4, F0=([0, 0.1, 0.4], [180, 170, 250]))
DESIGNS = {
    "transition": lambda: load_design(example_path("ba-da.fsdesign")),
    "aspiration": lambda: Design(say("kʰɑ"), [Place(3, 1, 8)]),
    "vot": lambda: Design(BA, [VoiceOnsetTime(4, -0.03, 0.06)]),
    "segment": lambda: Design(BA, [SegmentDuration(3, 0.1, 0.3, 0.1, 0.25)]),
    "contour": lambda: Design(TONE, [Morph(3, steady(0.4, F0=([0, 0.25, 0.4], [170, 120, 190])))]),
    "onset pitch": lambda: Design(BA, [VoiceOnsetTime(2, 0.01, 0.06), OnsetPitch(2, 100, 140)]),
    "fricative": lambda: load_design(example_path("sa-sha.fsdesign")),
    "quality": lambda: Design(replace(steady(0.3, F1=700), voice="lf"), [PointValue(3, 0.6, 2, "Rd", BOTH)]),
    "vowel": lambda: Design(BA, [Morph(3, stretch(BA, 0.1, 0.25, 0.3))]),
    "level": lambda: Design(steady(0.2), [PointValue(3, 4000, 16000, "Av", BOTH)]),
}
CUES = {
    "transition": ("F2_hz", "F2 at 3", scaled(1.2, "F2")),
    "aspiration": ("F2_hz", "F2 at 1", scaled(1.3, "F2")),
    "vot": ("vot_ms", "Voice onset time", later(0.012, "Av")),
    "segment": ("segment_ms", "Duration of the segment", lambda sketch: stretch(sketch, 0.1, 0.2, 0.11)),
    "contour": ("contour_F0_3_hz", "F0 at", scaled(1.1, "F0")),
    "onset pitch": ("onset_F0_hz", "F0 20 ms into the vowel", scaled(1.1, "F0")),
    "fricative": ("cog_hz", "Centre of gravity", scaled(1.25, "F3", "F4", "F5")),
    "quality": ("h1_h2_db", "H1–H2", scaled(0.3, "aF0")),
    "vowel": ("vowel_duration_ms", "Duration of the vowel", cut_short),
    "level": ("level_db", "Level", scaled(0.6, "Av")),
}


@pytest.mark.parametrize("kind", DESIGNS)
def test_the_cue_that_varies_is_measured_and_plotted(exported, kind):
    (column, title, _), result = CUES[kind], exported(DESIGNS[kind]())
    intended, measured = result.column(f"intended_{column}"), result.column(f"measured_{column}")
    assert not any(result.misses)
    assert np.ptp(intended) > 0.1 * abs(np.mean(intended))
    assert measured == pytest.approx(
        intended, rel=0.05 * column.endswith("hz"), abs=5 if kind == "vowel" else 1
    )
    assert any(plot.startswith(title) for plot in result.plots)


@pytest.mark.parametrize("kind", DESIGNS)
def test_each_cue_fails_on_a_wrong_sound(exported, kind):
    column, _, spoil = CUES[kind]
    result = exported(DESIGNS[kind](), spoil)
    assert np.mean([column.rsplit("_", 1)[0] in misses for misses in result.misses]) >= 2 / 3
    assert 'class="miss" cx' in result.page


def test_transitions_in_aspiration_are_measured_there_at_one_moment(exported):
    result = exported(DESIGNS["aspiration"]())
    (moment,) = set(result.column("measured_at_ms"))
    assert moment < min(result.column("intended_voice_onset_ms")) - 30
    assert result.column("measured_F0_hz") == [None] * 3


def test_a_late_burst_shortens_the_measured_voice_onset_time(exported):
    design = Design(BA, [VoiceOnsetTime(2, 0.04, 0.06)])

    def without_the_first_15_ms(sketch):
        noise = sketch.tracks["An"]
        return sketch.with_tracks(An=Track([0.035, 0.035, *noise.times[-3:]], [0, 1800, *noise.values[-3:]]))

    result = exported(design, without_the_first_15_ms)
    assert result.column("measured_vot_ms") == pytest.approx([25, 45], abs=1)
    assert result.misses == [["vot"]] * 2


def test_the_moment_moves_with_its_segment(exported):
    sketch = steady(0.4, F2=([0, 0.2, 0.25, 0.3], [1500, 1500, 2000, 1500]))
    result = exported(
        Design(sketch, [PointValue(2, 1700, 2000, "F2", (2,)), SegmentDuration(2, 0.1, 0.3, 0, 0.1)])
    )
    assert result.column("measured_at_ms") == pytest.approx([250, 450] * 2, abs=1)
    assert not any(result.misses)


def test_what_cannot_be_measured_is_no_miss(exported):
    result = exported(Design(steady(0.2, F2=2450, F3=2500, Av=0, An=3000, Pn=0.3)))
    assert (result.rows[0]["misses"], result.rows[0]["unsure"]) == ("", "F1 F2 F3")
    assert "No measurement misses. The sounds confirm 0 of 3 values; 3 could not be measured." in result.page
    assert not re.search('<(b|div) class="miss', result.page)


def test_what_changes_unasked_is_named(exported):
    """The steps of Bidelman et al. (2013). As F1 rises, it leaves the second harmonic behind."""
    vowel = steady(0.1, F0=100, F2=1090, F3=2350)
    result = exported(Design(vowel, [PointValue(3, 250, 730, "F1", (0,))]))
    assert re.search(r"than was asked for: H1–H2 in the vowel by \d", result.page)
    assert "Unasked: H1–H2 in the vowel (dB)" in result.plots
    result = exported(Design(BA, [VoiceOnsetTime(2, 0, 0.12)]))
    assert re.search(r"the RMS level by \d.\d dB, the vowel's duration by 1\d\d", result.page)
    assert "do not change unasked" in exported(Design(vowel, [PointValue(2, 2300, 2700, "F3", (0,))])).page


def test_a_dimension_that_nothing_measures_is_said_to_be_unconfirmed(exported):
    design = Design(replace(steady(0.2), voice="lf"), [PointValue(2, 200, 400, "B5", BOTH)])
    assert "it is not confirmed" in exported(design).page


@with_shared_data
def test_a_good_set_from_two_recordings_has_no_miss(exported):
    sit, seat = (match(SHARED / "syllables" / f"{word}.wav") for word in ("sit", "seat"))
    dimensions = [Morph(7, seat), SegmentDuration(3, 0.1, 0.2, 0.28, 0.42)]
    result = exported(Design(sit, dimensions, audio=Audio(level="peak", level_db=-3)))
    assert result.misses == [[]] * 21
    assert result.column("measured_F2_hz") == pytest.approx(result.column("intended_F2_hz"), rel=0.05)


def test_the_whole_methods_paragraph(exported):
    audio = Audio(rate=48000, ramp=0.012, level="rms", level_db=-26, pad_after=0.05)
    result = exported(Design(steady(0.2, F0=100), [Morph(3, steady(0.2, F0=140), scale="log")], audio=audio))
    assert re.sub(r"FormantSketch \S+", "FormantSketch", result.methods) == (
        "3 stimuli of 200 ms were synthesised with FormantSketch at 44100 Hz, with the parameters read at "
        "every sample. The voice was made with formant sinusoids (Hertrich and Ackermann, 2007). "
        "Over all stimuli, F0 was 100 to 140 Hz, F1 was 500 Hz, F2 was 1500 Hz, F3 was 2500 Hz, F4 was "
        "3500 Hz and F5 was 4500 Hz. F0 moved "
        "between two endpoints in 3 equal steps (frequencies on a logarithmic scale). Onsets and offsets had "
        "raised-cosine ramps of 12 ms. Each stimulus was scaled to an RMS level of -26 dB re full scale, "
        "before padding. "
        "Each sound had silence after (50 ms). The sounds were resampled and stored in 3 mono files "
        "(16-bit WAV) at 48000 Hz."
    )
    assert "Hertrich, I., and Ackermann, H. (2007). Modelling voiceless speech segments" in result.page


SHORT = steady(0.06)
WHISPER = steady(0.06, Av=0, An=3000)


@pytest.mark.parametrize(
    ("design", "said", "unsaid"),
    [
        (Design(SHORT, audio=Audio(ramp=0)), "1 stimulus of 60 ms was", "ramp"),
        (Design(SHORT, audio=Audio(ramp=0.04)), "40 ms, or of half the sound", "resampled"),
        (Design(SHORT, tokens=2), "2 identical copies", "noise"),
        (Design(WHISPER, tokens=2), "2 tokens with different noise", "voice"),
        (Design(SHORT, [Morph(2, steady(0.1))]), "The duration (60 to 100 ms) moved", "scale)"),
        (Design(SHORT, [Morph(2, steady(0.06, F2=900, Av=900), ["F1", "F2"])]), " F2 moved", "F1"),
        (Design(SHORT, [Morph(2, steady(0.06, F2=900, Av=900))]), "Av and F2 moved", "All"),
        (
            Design(BA, [PointValue(2, 800, 900, "F2", (1, 2))]),
            "F2 at 20 ms varied from 800 to 900 Hz",
            "crossed",
        ),
        (Design(BA, [VoiceOnsetTime(2, -0.04, -0.02)]), "from -40 to -20 ms", "aspiration"),
        (Design(BA, [VoiceOnsetTime(2, 0, 0.03, aspiration=0)]), "a voiceless interval", "aspiration"),
        (Design(BA, [Place(2, 1, 3)]), "(Berthommier et al., 2012)", "Rosenberg"),
    ],
)
def test_the_methods_say_only_what_is_true(exported, design, said, unsaid):
    methods = exported(design).methods
    assert said in methods
    assert unsaid not in re.sub(r"Over all stimuli, .*? Hz\. ", "", methods)  # That one lists every formant.


def test_every_paper_that_an_engine_cites_stands_in_full():
    for engine in (engine for engines in ENGINES.values() for engine in engines.values()):
        years = re.findall(r"\d{4}", engine.method)
        assert sorted(re.search(r"\((\d{4})\)", text)[1] for text in references_in(engine.method)) == sorted(
            years
        )


def test_a_transitions_duration_moves_the_noises_own_formants_too():
    sketch = with_optional(BA, ["Fn1", "Fn2"])
    longer = Design(sketch, [SegmentDuration(2, 0.045, 0.1, 0.02, 0.065, formants_only=True)]).stimulus(1)
    assert longer.tracks["Fn2"] == longer.tracks["F2"] != sketch.tracks["F2"]


def test_a_cue_that_another_dimension_hides_in_some_steps_is_still_measured(exported):
    result = exported(Design(BA, [PointValue(2, 500, 700, "F1", (2,)), VoiceOnsetTime(2, 0.005, 0.07)]))
    assert result.plots[0].startswith("F1 at ")
    low, high = result.column("measured_F1_hz")[::2]
    assert high - low > 100
    assert not any(row["misses"] or "F1" in row["unsure"].split() for row in result.rows[::2])


def test_a_sound_without_a_voice_has_no_h1_h2_and_a_morphed_duration_is_asked_for(exported):
    tones = steady(0.2, Av=0, An=5000, Pn=0)
    result = exported(Design(tones, [Morph(3, steady(0.3, Av=0, An=5000, Pn=0, F1=700))]))
    assert "Whole duration (ms)" in result.plots
    assert "do not change unasked" in result.page


def test_prevoicing_is_no_part_of_the_vowel(exported):
    result = exported(Design(say("ɑˈdɑ"), [VoiceOnsetTime(2, -0.05, 0)]))
    assert "vowel's duration" not in result.page
