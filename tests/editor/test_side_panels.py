"""The vowel plane on a sentence, the spectral slice, the toolbar's places and the dark theme's boxes."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from PySide6.QtWidgets import QApplication, QCheckBox, QLabel, QToolButton

from editor.theme import apply_theme
from editor.workers.spectral_slices import slices_at
from synthcore import render, save_sound, say
from synthcore.analysis.spectrum import NARROW_BAND, SpectrogramSettings
from synthcore.model.reference import RecordingLink
from synthcore.model.sketch import Sketch, neutral_vowel
from synthcore.model.sound import Sound
from synthcore.model.track import Track
from synthcore.stimuli.design import Design
from synthcore.stimuli.dimensions import Morph
from tests.support.sketches import ka, steady
from tests.support.spoken import recorded, word

STARTS = (0.1, 0.4, 0.7, 1.0)
"""Each of the four vowels lasts 150 ms."""


def sentence():
    times = [start + offset for start in STARTS for offset in (-0.005, 0, 0.15, 0.155)]
    return Sketch(
        1.3,
        {
            "Av": Track(times, [0, 9000, 9000, 0] * 4),
            "F1": Track(times, [250, 500, 550, 250] * 4),
            "F2": Track(times, [900, 1400, 1600, 2400] * 4),
        },
        recording=RecordingLink(None),
    )


@pytest.fixture
def plane(ui):
    return ui.window.side_panel.vowels


def click(ui, plane, place):
    ui.click(plane.mapTo(ui.window, place.toPoint()))


def path_f2(plane):
    plane.hide()
    plane.show()  # This does not wait for the throttle.
    f2 = plane.path.getData()[0]
    return f2[np.isfinite(f2)]


def test_a_click_changes_the_vowel_at_the_cursor_and_nothing_else_of_a_sentence(ui, plane):
    ui.load(before := sentence())
    ui.click(ui.across(ui.stack.waveform, 430))
    assert (path_f2(plane).min(), path_f2(plane).max()) == pytest.approx((1400, 1600), abs=15)
    click(ui, plane, plane.letters["i"])
    start, end = ui.timeline.selection
    assert (start, end) == pytest.approx((0.4, 0.55), abs=0.006)
    f2, outside = ui.sketch.tracks["F2"], np.append(np.linspace(0, start), np.linspace(end, 1.3))
    assert f2.at((start + end) / 2) == pytest.approx(plane.vowels["i"][1], abs=1)
    assert f2.at(0.53) > f2.at(0.42) + 100
    for name, track in before.tracks.items():
        assert ui.sketch.tracks[name].at(outside) == pytest.approx(track.at(outside), abs=0.6)


@pytest.mark.parametrize(
    ("choose", "reason", "has_path"),
    [
        (lambda ui: None, "First click a vowel", False),
        (lambda ui: ui.timeline.set_cursor(0.33), "First click a vowel", False),
        (lambda ui: ui.timeline.select(0, 1.3), "holds 4 vowels", True),
        (lambda ui: ui.command("select_all"), "holds 4 vowels", True),
    ],
)
def test_a_click_never_sets_a_whole_sentence(ui, plane, choose, reason, has_path):
    ui.load(before := sentence())
    choose(ui)
    assert bool(len(path_f2(plane))) == has_path
    click(ui, plane, plane.letters["ɑ"])
    assert ui.sketch == before
    assert reason in ui.message


def test_the_path_leaves_out_what_is_not_voiced_and_a_long_steady_vowel_is_set_whole(ui, plane):
    hiss = Track([0.26, 0.27, 0.38, 0.39], [1500, 2500, 2500, 1500])
    ui.load(sentence().with_tracks(F2=hiss))
    ui.timeline.select(0.1, 0.55)
    assert set(path_f2(plane)) == {1500}
    ui.load(neutral_vowel(3))
    click(ui, plane, plane.letters["ɑ"])
    assert ui.points("F1") == [(0, 756), (3000, 756)]


@pytest.mark.parametrize("speaker", ["man", "woman", "child"])
def test_the_letters_stand_apart_and_each_gives_its_vowel(ui, plane, speaker):
    ui.window.resize(1280, 690)
    ui.load(neutral_vowel())
    plane.speakers.setCurrentText(speaker)
    gaps = (np.hypot(*(one - other).toTuple()) for one, other in combinations(plane.letters.values(), 2))
    assert min(gaps) > 13
    for vowel in "æɛ":
        click(ui, plane, plane.letters[vowel])
        assert (ui.points("F1")[0][1], ui.points("F2")[0][1]) == plane.vowels[vowel]


def test_the_speaker_is_found_before_a_match_and_a_choice_holds_for_that_recording_only(ui, plane, tmp_path):
    save_sound(render(say("ɑ", speaker="woman")), tmp_path / "a.wav", fit=True)
    ui.window.open_files([tmp_path / "a.wav"])
    ui.wait_until(lambda: "F4" in ui.workspace.overlay.data.contours)
    assert plane.speakers.currentText() == "woman"
    plane.speakers.setCurrentText("child")
    ui.workspace.overlay.update(tiers=())
    assert plane.speakers.currentText() == "child"
    ui.command("new")
    assert plane.speakers.currentText() == ui.workspace.preferences.options.speaker == "man"
    plane.speakers.setCurrentText("woman")
    assert ui.workspace.preferences.options.speaker == "woman"


def test_the_slice_agrees_with_a_copy_whose_pulses_fall_elsewhere_and_narrow_band_has_harmonics():
    sound = render(sketch := steady(0.4, F0=100))
    later = Sound(np.roll(sound.samples, sound.rate // 200), sound.rate)
    wide = slices_at(0.2, sketch, sound, later, SpectrogramSettings(ceiling_hz=3000))
    assert wide.title == "Envelope over 3 periods"
    assert wide.synthesis[1] == pytest.approx(wide.recording[1], abs=0.5)
    narrow = slices_at(0.2, sketch, sound, None, SpectrogramSettings(NARROW_BAND))
    assert narrow.title == "Narrow band, 30 ms window"
    harmonic, between = np.interp([500, 550], *narrow.synthesis)
    assert harmonic > between + 10


def buttons(ui):
    ui.settle()
    return [each for each in ui.window.menus.toolbar.findChildren(QToolButton) if each.isVisible()]


@pytest.mark.parametrize("width", [1280, 1366])
def test_the_toolbar_fits_and_stays_still_whatever_is_open(ui, width):
    ui.window.resize(width, 700)
    bar, places = ui.window.menus.toolbar, []
    real = recorded(word("man"))
    for content in (
        ka(),
        real,
        replace(real, voice="sinusoids"),
        steady(12.34567),
        Design(ka(), (Morph(2, ka()),)),
    ):
        ui.load(content)
        ui.wait_until(lambda: bool(ui.workspace.overlay.recording) == bool(ui.sketch.recording))
        places.append(
            sorted((each.mapTo(bar, each.rect().topLeft()).x(), each.width()) for each in buttons(ui))
        )
        assert not [each.text() for each in buttons(ui) if each.width() < each.sizeHint().width() - 4]
        assert bar.sizeHint().width() <= bar.width() == width
    assert all(each == places[0] for each in places)
    assert [label.text() for label in bar.findChildren(QLabel) if label.isVisible()] == ["Match detail"]


def test_neither_voice_looks_pressed_without_a_recording(ui):
    pictures = [each.grab().toImage() for each in buttons(ui) if each.text() in ("Real Voice", "Synthetic")]
    first, second = (picture.pixelColor(picture.width() // 2, 1) for picture in pictures)
    assert first == second


def test_an_unticked_box_stands_out_in_the_dark_and_the_light_theme_takes_that_back(program):
    def greys():
        box = QCheckBox()
        box.resize(20, 20)
        picture = box.grab().toImage()
        return [picture.pixelColor(x, 10).lightness() for x in range(8)], box.palette().window().color()

    apply_theme("dark")
    row = greys()[0]
    assert row[0] > max(row[-1], QApplication.palette().window().color().lightness()) + 60
    apply_theme("light")
    assert greys()[1] == QApplication.palette().window().color()


def test_a_file_s_name_keeps_its_case_at_the_start_of_a_message(ui):
    for message, shown in (
        ("ba.wav has changed",) * 2,
        ("in ba.wav, F1 is unsure", "In ba.wav, F1 is unsure"),
    ):
        ui.workspace.error_posted.emit(message)
        assert ui.message == shown


def test_a_real_voice_gets_a_higher_f3_only_where_f2_would_run_into_it(ui, plane):
    real = recorded(word())
    ui.load(real.with_tracks(F3=Track([0], [2250])))
    ui.timeline.select(0.3, 0.5)
    click(ui, plane, plane.place(*plane.vowels["ʊ"]))
    assert ui.sketch.tracks["F3"].at(0.4) == 2250
    click(ui, plane, plane.place(*plane.vowels["i"]))
    f2, f3, f4 = (ui.sketch.tracks[name].at(0.4) for name in ("F2", "F3", "F4"))
    assert f2 + 400 < f3 < f4 - 400
    assert ui.sketch.tracks["F3"].at(0.55) == 2250


def test_scaling_a_vowel_does_not_throw_its_transition_out_of_the_plane(ui, plane):
    ui.load(sentence().with_tracks(F2=Track([0.4, 0.475, 0.54], [1400, 1400, 2200])))
    ui.timeline.select(0.4, 0.55)
    click(ui, plane, plane.place(*plane.vowels["i"]))
    assert ui.sketch.tracks["F2"].at(0.475) == pytest.approx(plane.vowels["i"][1], abs=1)
    assert ui.sketch.tracks["F2"].highest == pytest.approx(2600)


def test_the_table_scrolls_to_the_cursor(ui):
    ui.load(sentence().with_tracks(F0=Track(np.linspace(0, 1.3, 131), np.arange(131) % 2 + 100)))
    ui.timeline.set_cursor(0.9)
    table = ui.window.table
    for time, action in ((0.9, lambda: ui.keys("F9")), (0.3, lambda: ui.timeline.set_cursor(0.3))):
        action()
        ui.settle()
        first, last = (table.table.grid.times[table.rowAt(y)] for y in (0, table.viewport().height() - 1))
        assert first <= time <= last


def test_exporting_the_plain_vowel_over_a_recording_asks_first(ui, user):
    ui.load(replace(neutral_vowel(), recording=RecordingLink(None)))
    user.answers.append("Cancel")
    ui.command("export_wav")
    assert "still a plain vowel" in user.asked[0]


@pytest.mark.parametrize("size", [(1366, 745), (1280, 697)])
def test_a_long_list_of_tracks_leaves_room_for_the_plane_with_the_table_open(ui, plane, size):
    ui.window.resize(*size)
    ui.load(replace(neutral_vowel(), voice="klatt", noise="klatt"))
    ui.keys("F9")
    ui.settle()
    panel = ui.window.side_panel
    assert panel.tracks.geometry().bottom() < panel.inspector.y()
    assert (plane.isVisible(), plane.height() >= 150, ui.window.size().toTuple()) == (True, True, size)
