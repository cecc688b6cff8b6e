"""Other sounds in a set's files: their places, levels and ears, and what the export says about them."""

import json
import pickle
from dataclasses import replace

import numpy as np
import parselmouth
import pytest
import soundfile
from parselmouth.praat import call

from synthcore import Audio, Design, PointValue, SegmentDuration, SynthError, Track, export
from synthcore.model.errors import ClippingError
from synthcore.model.sketch import Marker
from synthcore.stimuli import design_file
from synthcore.stimuli.cautions import review
from synthcore.stimuli.dimensions.mixing import Polarity, SoundChoice, SoundGap, SoundOffset, SoundRatio
from synthcore.stimuli.mixing import sound_edits
from synthcore.stimuli.mixing.description import mixing_sentences
from synthcore.stimuli.mixing.noises import SPEECH_BANDS_DB
from synthcore.stimuli.mixing.other_sound import OtherSound
from synthcore.stimuli.mixing.source_reading import load_source, read_source
from synthcore.stimuli.mixing.sources import SoundSource
from synthcore.stimuli.sound_file import common_duration, make_sound_file
from tests.support.mixed_studies import steady_vowel, vowels_in_noise
from tests.support.mixture_measures import between, level_db, read_files, sounding
from tests.support.set_driver import manifest

VOWEL = steady_vowel(0.2, 120, (700, 1200, 2500, 3400, 4200))
RATE = VOWEL.rate
AGAIN = SoundSource("stimulus")


def noise(kind="white", name="noise", **settings):
    return OtherSound(name, SoundSource(kind), **{"level": "ratio"} | settings)


def with_others(*others, dimensions=(), sketch=VOWEL, tokens=1, **audio):
    return Design(sketch, dimensions, others=others, tokens=tokens, audio=Audio(**audio), report=False)


def files_of(design):
    duration = common_duration(design)
    return [make_sound_file(design, indices, duration).frames for indices in design.file_sources()]


def tone_file(path, seconds=0.3, rate=RATE, heights=(0.1,), subtype="PCM_16"):
    times = np.arange(round(seconds * rate))[:, None] / rate
    tones = np.sin(2 * np.pi * times * (400 + 300 * np.arange(len(heights))))
    soundfile.write(path, tones * heights, rate, subtype)
    return path


def caution_on(design, words):
    (found,) = (caution for caution in review(design) if words in caution.text)
    return found


# Places.


def test_sounds_on_one_side_follow_each_other_outwards():
    design = with_others(
        noise(name="near", place="before", gap=0.05, duration=0.1),
        noise(name="far", place="before", gap=0.03, duration=0.04),
        OtherSound("second", AGAIN, place="after", gap=0.1),
        OtherSound("third", AGAIN, place="after", gap=0.1),
    )
    wanted = [[0, 40], [70, 170], [220, 420], [520, 720], [820, 1020]]
    assert sounding(files_of(design)[0][:, 0], RATE) == pytest.approx(np.array(wanted), abs=0.2)


def test_padding_the_trigger_the_textgrid_and_the_manifest_follow_the_stimulus(tmp_path):
    marked = replace(VOWEL, markers=(Marker(0.04, "here"),))
    cue = OtherSound('=say "a"', load_source(tone_file(tmp_path / "cue.wav")), place="before")
    design = with_others(
        cue,
        noise(offset=0.1, duration=0.2, ear="right", ratio_db=6),
        dimensions=(SoundGap(2, 0.05, 0.15, sound=cue.name),),
        sketch=marked,
        pad_before=0.1,
        equal_length=True,
        trigger="here",
    )
    export(replace(design, report=True), tmp_path / "set")
    files, _ = read_files(tmp_path / "set")
    for frames, row, onset in zip(files, manifest(tmp_path / "set"), (450, 550), strict=True):
        assert frames.shape == (round(0.85 * RATE), 3)
        assert sounding(frames[:, 0], RATE) == pytest.approx(
            np.array([[100, 400], [onset, onset + 200]]), abs=0.5
        )
        assert sounding(frames[:, 2], RATE)[0, 0] == pytest.approx(onset + 40, abs=0.05)
        times = [float(row[f"{part}_onset_ms"]) for part in ("other1", "stimulus", "other2")]
        assert times == pytest.approx([100, onset, onset + 100], abs=0.05)
        assert onset < float(row["measured_at_ms"]) < onset + 200
        assert (float(row["measured_F0_hz"]), row["misses"]) == (pytest.approx(120, abs=0.5), "")
        hiss = between(frames[:, 1] - frames[:, 0], RATE, onset + 100, onset + 300)
        vowel = between(frames[:, 0], RATE, onset, onset + 200)
        assert level_db(vowel) - level_db(hiss) == pytest.approx(6, abs=0.02)
        stated = [float(row[key]) for key in ("stimulus_level_db", "other2_level_db", "other2_ratio_db")]
        assert stated == pytest.approx([level_db(vowel), level_db(hiss), 6], abs=0.02)
        assert row["other1_name"] == "'" + cue.name
        grid = parselmouth.read(str(tmp_path / "set" / row["file"].replace(".wav", ".TextGrid")))
        assert call(grid, "Get time of point", 1, 1) == pytest.approx((onset + 40) / 1000, abs=5e-5)
        labels = [call(grid, "Get label of interval", 3, number) for number in range(1, 7)]
        assert labels == ["", cue.name, "", "stimulus", "stimulus + noise", "noise"]


def test_a_running_noise_fills_files_of_one_length_and_leaves_the_padding_silent():
    durations = (SegmentDuration(2, 0.1, 0.3, 0, 0.2),)
    running = noise(place="throughout", lead=0.1, tail=0.05, level="level")
    short, long = files_of(with_others(running, dimensions=durations, equal_length=True, pad_after=0.1))
    for frames in (short, long):
        assert sounding(frames[:, 0], RATE) == pytest.approx(np.array([[0, 450]]), abs=0.1)
    assert np.array_equal(between(short, RATE, 401, 550), between(long, RATE, 401, 550))


def test_a_recording_that_is_too_short_to_run_throughout_is_refused(tmp_path):
    babble = OtherSound("babble", load_source(tone_file(tmp_path / "a.wav")), place="throughout", lead=0.2)
    assert caution_on(with_others(babble), "lasts 300 ms, but must run for 400 ms").spoils
    with pytest.raises(SynthError, match="must run for 400 ms"):
        export(with_others(babble), tmp_path / "set")
    assert len(files_of(with_others(replace(babble, lead=0.05)))[0]) == pytest.approx(0.25 * RATE, abs=1)


# Levels.


def test_silence_does_not_count_in_a_ratio():
    late = VOWEL.with_tracks(Av=Track([0.1, 0.1], [0, 6000]))
    frames = files_of(with_others(noise(ear="opposite", ratio_db=10), sketch=late, channels="right"))[0]
    assert level_db(between(frames[:, 1], RATE, 100, 200)) - level_db(frames[:, 0]) == pytest.approx(
        10, abs=0.3
    )


@pytest.mark.parametrize(("fixed", "channel"), [("stimulus", 0), ("sound", 1)])
@pytest.mark.parametrize("level", ["drawn", "intensity"])
def test_the_chosen_one_stays_fixed_while_the_ratio_varies(fixed, channel, level):
    design = with_others(
        noise(ear="right", fixed=fixed, level_db=60),
        dimensions=(SoundRatio(3, -6, 6, sound="noise"),),
        channels="left",
        level=level,
        level_db=65,
    )
    levels = np.array([[level_db(ear) for ear in frames.T] for frames in files_of(design)])
    assert levels[:, 0] - levels[:, 1] == pytest.approx([-6, 0, 6], abs=0.01)
    drawn = level_db(files_of(with_others())[0])
    assert levels[:, channel] == pytest.approx(60 if channel else drawn if level == "drawn" else 65, abs=0.01)


@pytest.mark.parametrize("settings", [{"level": "level"}, {"fixed": "sound"}, {"ratio_db": -25}])
def test_a_mix_that_clips_is_lowered_with_all_its_ratios(tmp_path, settings):
    design = with_others(noise(ear="right", level_db=90, **settings), channels="left")
    with pytest.raises(ClippingError) as refusal:
        export(design, tmp_path / "set")
    lowered, _ = caution_on(design, "clips by").remedies[0].apply(design)
    before, after = (files_of(each)[0] for each in (design, lowered))
    assert 0.98 < np.abs(after).max() < 1
    gains = [level_db(new) - level_db(old) for old, new in zip(before.T, after.T, strict=True)]
    assert gains == pytest.approx([gains[0]] * 2, abs=0.001)
    assert gains[0] == pytest.approx(refusal.value.gain_db, abs=0.11)
    stated = f"“noise” at {90 + refusal.value.gain_db:.2f} dB"
    assert (stated in str(refusal.value)) == ("ratio_db" not in settings)


def test_two_sounds_that_fit_alone_clip_together():
    assert caution_on(with_others(OtherSound("twin", AGAIN), level="gain", level_db=gain_to(0.7)), "clips")
    apart = with_others(OtherSound("twin", AGAIN, place="after"), level="gain", level_db=gain_to(0.7))
    assert not review(apart)


def gain_to(peak):
    return float(20 * np.log10(peak / np.abs(files_of(with_others())[0]).max()))


def test_a_noise_that_follows_the_level_of_the_steps_gets_a_caution_and_can_be_held():
    design = with_others(
        noise(ear="right"), dimensions=(PointValue(3, 2000, 8000, "Av", (0,)),), channels="left"
    )
    held, _ = caution_on(design, "changes by 12.0 dB").remedies[0].apply(design)
    assert np.ptp([level_db(frames[:, 1]) for frames in files_of(held)]) < 0.001
    assert not review(held)
    assert caution_on(
        sound_edits.changed(design, "noise", fixed="sound"), "removes a drawn difference"
    ).spoils


def test_dichotic_pairs_say_that_equal_levels_remove_a_difference_between_the_ears():
    steps = (PointValue(3, 2000, 8000, "Av", (0,)),)
    design = with_others(dimensions=steps, channels="dichotic", level="rms", level_db=-24)
    assert not review(caution_on(design, "12.0 dB between the ears").remedies[0].apply(design)[0])


# Noises.


def band_levels(kind, centres):
    samples = files_of(with_others(noise(kind, duration=20, ear="right"), channels="left", rate=48_000))[0][
        :, 1
    ]
    power, hz = np.abs(np.fft.rfft(samples)) ** 2, np.fft.rfftfreq(len(samples), 1 / 48_000)
    return 10 * np.log10([power[np.abs(np.log2(hz.clip(1) / centre)) < 1 / 6].sum() for centre in centres])


@pytest.mark.parametrize("kind", ["white", "pink", "speech"])
def test_each_noise_has_its_spectrum(kind):
    centres = list(SPEECH_BANDS_DB)
    wanted = {"white": 10 * np.log10(centres), "pink": 0, "speech": list(SPEECH_BANDS_DB.values())}[kind]
    errors = band_levels(kind, centres) - wanted
    assert np.abs(errors - np.median(errors)).max() < 1.2


def test_noise_is_the_same_in_all_steps_and_differs_between_tokens_and_ears():
    left, right = (noise("pink", ear, ear=ear, place="before", level="level") for ear in ("left", "right"))
    others = replace(left, place="with", offset=-0.2), right
    design = with_others(*others, dimensions=(PointValue(2, 500, 700, "F1", (0,)),), tokens=2)
    first, token, step, _ = (between(frames, RATE, 0, 200) for frames in files_of(design))
    assert np.array_equal(first, step)
    for one, other in ((first[:, 0], first[:, 1]), (first[:, 0], token[:, 0])):
        assert abs(np.corrcoef(np.diff(one), np.diff(other))[0, 1]) < 0.1
    assert level_db(first[:20]) < 70 - 20


# Recordings.


@pytest.mark.parametrize(("rate", "subtype"), [(4000, "PCM_16"), (48_000, "PCM_24"), (250_000, "FLOAT")])
def test_a_design_holds_a_part_of_a_recording_without_loss(tmp_path, rate, subtype):
    path = tone_file(tmp_path / "long.wav", 1, rate, (0.1, 0.05), subtype)
    samples = soundfile.read(path, dtype="float32")[0][rate // 4 : rate // 2]
    design = with_others(OtherSound("tones", read_source(path, (0.25, 0.5))[0], place="after", ear="stereo"))
    design_file.save_design(design, tmp_path / "a.fsdesign")
    path.unlink()
    loaded = design_file.load_design(tmp_path / "a.fsdesign")
    assert loaded == design == pickle.loads(pickle.dumps(design))
    held = loaded.others[0].source.recording.sounds
    assert np.array_equal(np.column_stack([sound.samples for sound in held]), samples)
    tones = between(files_of(loaded)[0], RATE, 210, 440)
    assert [level_db(ear) for ear in tones.T] == pytest.approx([level_db(ear) for ear in samples.T], abs=0.05)


def test_of_a_stereo_file_with_a_silent_channel_the_other_is_taken(tmp_path):
    with pytest.warns(UserWarning, match="channel 2 was used"):
        source = load_source(tone_file(tmp_path / "a.wav", heights=(0, 0.1)))
    (frames,) = files_of(with_others(OtherSound("a", source, place="after")))
    assert np.abs(between(frames, RATE, 200, 500)).max(axis=0) == pytest.approx([0.1], abs=0.001)


def test_a_changed_file_can_be_reloaded_or_kept(tmp_path):
    design = with_others(OtherSound("a", load_source(tone_file(tmp_path / "a.wav")), place="after"))
    tone_file(tmp_path / "a.wav", 0.1)
    renewed = [remedy.apply(design)[0] for remedy in caution_on(design, "a.wav has changed").remedies]
    assert [len(files_of(each)[0]) / RATE for each in renewed] == pytest.approx([0.3, 0.5], abs=1e-4)
    assert not any(map(review, renewed))


@pytest.mark.parametrize("damage", [7, [], ["not base64!"], ["AAAA"], [None], None])
def test_a_damaged_recording_in_a_design_is_refused(tmp_path, damage):
    design = with_others(OtherSound("a", load_source(tone_file(tmp_path / "a.wav"))))
    content = json.loads(design_file.to_text(design))
    content["others"][0]["source"]["recording"] = damage
    with pytest.raises(SynthError, match=r"recording|audio"):
        design_file.from_text(json.dumps(content), tmp_path)


# Dimensions, ramps and refusals.


def test_the_manifest_and_the_methods_name_the_alternatives_and_the_polarity(tmp_path):
    choice = SoundChoice(2, ("hiss", "=ʃ"), (SoundSource("speech"),), sound="noise")
    export(replace(with_others(noise(), dimensions=(choice, Polarity())), report=True), tmp_path / "set")
    names = [(row["other_sound_name"], row["polarity_name"]) for row in manifest(tmp_path / "set")]
    assert names == [(sound, sign) for sound in ("hiss", "'=ʃ") for sign in ("original", "inverted")]
    files, _ = read_files(tmp_path / "set")
    assert np.array_equal(files[0], -files[1])
    assert not np.array_equal(files[0], files[2])
    assert "Byrne, D." in (tmp_path / "set" / "report.html").read_text(encoding="utf-8")


def test_polarity_inverts_a_plain_stimulus_but_not_its_trigger():
    marked = replace(VOWEL, markers=(Marker(0.04, "here"),))
    original, inverted = files_of(with_others(dimensions=(Polarity(),), sketch=marked, trigger="here"))
    assert np.array_equal(original * [-1, 1], inverted)
    assert inverted.any(axis=0).all()


def test_an_onset_ramp_that_weakens_a_burst_can_go_while_the_offset_ramp_stays():
    stop = VOWEL.with_tracks(An=Track([0, 0.005, 0.01], [3000, 3000, 0]), Av=Track([0.01, 0.015], [0, 6000]))
    design = with_others(sketch=stop)
    cured, _ = caution_on(design, "weakens the burst").remedies[0].apply(design)
    ramped, half, bare = (files_of(each)[0] for each in (design, cured, with_others(sketch=stop, ramp=0)))
    assert level_db(between(half, RATE, 0, 10)) - level_db(between(ramped, RATE, 0, 10)) > 1.5
    assert np.array_equal(half[: RATE // 10], bare[: RATE // 10])
    assert np.array_equal(half[RATE // 10 :], ramped[RATE // 10 :])
    assert not review(cured) + review(with_others(sketch=VOWEL.with_tracks(An=Track([0], [300]))))


def test_a_level_that_varies_beside_a_louder_ear_is_not_said_to_be_undone():
    base = OtherSound("base", SoundSource("sketch", sketch=VOWEL), ear="opposite")
    steps = (PointValue(3, 500, 2000, "Av", (0,)),)
    design = with_others(base, dimensions=steps, channels="left", level="intensity", level_db=70)
    assert np.ptp([level_db(frames[:, 0]) for frames in files_of(design)]) == pytest.approx(12.04, abs=0.02)
    assert not review(design)
    assert review(replace(design, others=()))[0].spoils


def test_a_value_under_the_offset_ramp_alone_is_lost():
    falling = VOWEL.with_tracks(F2=Track([0.18, 0.2], [1200, 1000]))
    design = with_others(dimensions=(PointValue(3, 900, 1500, "F2", (1,)),), sketch=falling, ramp=0)
    assert not review(design)
    ramped = replace(design, audio=Audio(ramp=0, offset_ramp=0.05))
    assert caution_on(ramped, "under a ramp").remedies[0].apply(ramped)[0].audio.ramp == 0


def test_the_methods_of_a_pair_name_its_level_its_channels_and_unlike_ramps(tmp_path):
    twin = OtherSound("twin", AGAIN, ear="opposite")
    design = with_others(twin, channels="left", level="rms", level_db=-24, ramp=0, offset_ramp=0.01)
    export(replace(design, report=True), tmp_path / "set")
    page = (tmp_path / "set" / "report.html").read_text(encoding="utf-8")
    assert "Onsets had no ramps, and offsets raised-cosine ramps of 10 ms." in page
    assert "the stimulus and “twin” together to an RMS level of -24 dB" in page
    assert "1 stereo file" in page
    assert "Each stimulus was scaled" not in page


def test_the_methods_say_what_stayed_fixed():
    text = " ".join(mixing_sentences(vowels_in_noise()))
    assert "came after the stimulus with a gap of 250 ms" in text
    assert "ran from 200 ms before the other sounds to 200 ms after them" in text
    assert "stayed at 70 dB as Praat computes it, and the stimulus was scaled" in text


@pytest.mark.parametrize(
    ("make", "reason"),
    [
        (lambda: noise(level="own"), "needs a ratio or a level"),
        (lambda: noise(ear="stereo"), "recording of two channels"),
        (lambda: noise(offset=100), "the offset must be from"),
        (lambda: OtherSound("again", AGAIN, place="throughout"), "cannot run through"),
        (lambda: with_others(noise(), noise()), "two sounds are named"),
        (lambda: with_others(noise(ear="opposite")), "must be in one ear"),
        (lambda: with_others(noise(), tokens=2, channels="dichotic"), "dichotic pairs cannot"),
        (lambda: with_others(noise(fixed="sound"), noise(name="b", fixed="sum")), "takes its level from"),
        (lambda: with_others(dimensions=(SoundRatio(2, 0, 5, sound="x"),)), "no sound of that name"),
        (lambda: with_others(noise(), dimensions=(SoundRatio(2, 0, 500, sound="noise"),)), "the ratio must"),
        (lambda: with_others(noise(), dimensions=(SoundGap(2, 0, 1, sound="noise"),)), "before the stimulus"),
        (lambda: with_others(noise(), dimensions=(SoundOffset(2, 0, 1, sound="noise"),) * 2), "already has"),
        (lambda: files_of(with_others(noise(), sketch=VOWEL.with_tracks(Av=Track([0], [0])))), "no ratio"),
    ],
)
def test_an_impossible_combination_is_refused_with_its_reason(make, reason):
    with pytest.raises(SynthError, match=reason):
        make()
