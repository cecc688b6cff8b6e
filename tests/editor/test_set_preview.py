"""What the main window shows and plays of a stimulus set: the cards, the cautions, the fan, the alignment."""

import threading
from dataclasses import replace

import numpy as np
import pytest
import soundfile
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtWidgets import QApplication

import synthcore
from editor.sets import set_preview
from editor.sets.fan_builder import FanBuilder
from editor.sets.step_pictures import DB_PER_LEVEL, pictured_sound, step_picture
from editor.sets.step_strip import StepStrip
from editor.sets.step_table import summarise
from synthcore import (
    Audio,
    Design,
    Morph,
    OnsetPitch,
    PointValue,
    SegmentDuration,
    Sound,
    Track,
    VoiceOnsetTime,
)
from synthcore.formats.shipped_files import example_path
from synthcore.model.edits.time import stretch
from synthcore.model.sketch import Marker
from synthcore.stimuli.caution_types import Caution
from synthcore.stimuli.pilot.heard_sounds import HeardSounds
from tests.support.driver import CONTROL

BA = synthcore.load(example_path("ba.fsketch"))
"""It lasts 350 ms, with the markers "burst" at 20 and "vowel" at 65."""
DA = BA.with_tracks(F2=Track(BA.tracks["F2"].times, BA.tracks["F2"].values[::-1] + 300))
SLOW_DA = stretch(DA, 0.02, 0.065, 0.095)
PITCH = Design(BA, [OnsetPitch(3, 100, 140)])


def towards(other, *more, steps=5, **options):
    return Design(BA, [Morph(steps, other, labels=("ba", "da")), *more], **options)


class View:
    """Looks at the set in a window, and gives the positions of its cards and markers."""

    def __init__(self, ui, player):
        self.ui, self.player, self.preview = ui, player, ui.window.set_preview
        self.strip, self.lane = ui.window.findChild(StepStrip), ui.stack.alignment
        self.grid, self.cautions, self.steps = self.strip.grid, self.strip.cautions, ui.workspace.steps
        ui.workspace.preferences.change(play_after_edit=False)

    def open(self, design):
        self.ui.load(design)
        self.settle()

    def settle(self):
        for _ in range(2):  # A new layout may bring more cards into view.
            self.ui.settle()
            self.ui.wait_until(lambda: self.preview.is_idle and not self.preview.step_player.jobs.is_running)

    def click_card(self, index):
        self.ui.click(self.grid.viewport().mapTo(self.ui.window, self.grid.cards()[index].center().toPoint()))

    def click(self, widget):
        self.ui.click(widget.mapTo(self.ui.window, widget.rect().center()))

    def at(self, side, ms):
        coords = self.lane.coords_of(side)
        place = QPointF(float(coords.x(ms / 1000)), coords.rect.center().y() + 2)
        return self.lane.mapTo(self.ui.window, place.toPoint())

    @property
    def open_lanes(self):
        return [fold.lane.spec.title for fold in self.ui.stack.folds if fold.is_open]

    @property
    def ends(self):
        design = self.ui.document.design
        return design.sketch, design.dimensions[0].other

    @property
    def marker_times(self):
        return [[round(1000 * marker.time) for marker in sketch.markers] for sketch in self.ends]

    def heard_last(self, index):
        self.settle()
        frames = HeardSounds(self.ui.document.design).of_step(index)
        return np.array_equal(self.player.heard[-1].sound.samples, frames[:, 0])


@pytest.fixture
def view(ui, program):
    return View(ui, program.player)


@pytest.fixture
def stimuli_made(monkeypatch):
    """The thread and the index of each stimulus that is made for a picture."""
    made = []

    def note(design, index):
        made.append((threading.current_thread(), index))
        return pictured_sound(design, index)

    monkeypatch.setattr(set_preview, "pictured_sound", note)
    return made


# The cards.


def test_a_click_plays_the_samples_of_the_exported_file(view, tmp_path):
    design = towards(DA, audio=Audio(encoding="wav32f", rate=22050, level="rms", level_db=-26), report=False)
    view.open(design)
    view.click_card(2)
    view.settle()
    synthcore.export(design, tmp_path / "set")
    samples, rate = soundfile.read(tmp_path / "set" / "stimulus_3.wav", dtype="float32")
    heard = view.player.heard[-1].sound
    assert heard.rate == rate
    assert np.array_equal(heard.samples, samples)
    assert view.steps.played.code == "3"


def test_a_click_straight_after_an_edit_plays_the_new_step(view):
    view.open(towards(DA))
    view.ui.workspace.edit("Lift", BA.with_tracks(F0=Track([0], [180])))
    assert not view.preview.has_current_cards
    view.click_card(1)
    assert view.heard_last(1)


def test_a_crossed_set_has_headed_rows_and_columns_that_arrow_keys_go_through(view):
    view.ui.window.resize(1280, 700)
    view.open(Design(BA, [OnsetPitch(3, 100, 140), VoiceOnsetTime(7, 0, 0.06, labels=("ba", "pa"))]))
    assert len(view.grid.cards()) == 21
    assert view.ui.window.height() == 700
    assert view.ui.stack.height() > 2 * view.strip.height()
    assert [view.grid.column_texts(n) for n in (1, 6)] == [["2", "VOT 10 ms"], ["7  pa", "VOT 60 ms"]]
    assert view.grid.row_texts(2) == ["onset F0 140 Hz"]
    view.click_card(0)
    view.ui.keys("Right", "Down")
    assert view.heard_last(8)
    view.ui.keys("End", "Right")
    assert view.heard_last(13)
    assert not view.ui.document.is_modified


@pytest.mark.parametrize(
    ("texts", "summary"),
    [
        (["F2 990 Hz", "F2 990 Hz"], "F2 990 Hz"),
        (["F2 1010 Hz", "F2 990 Hz", "F2 1000 Hz"], "F2 990–1010 Hz"),
        (["VOT 5 ms", "VOT -20 ms"], "VOT -20 to 5 ms"),
    ],
)
def test_a_heading_gives_the_range_of_values_that_differ_under_it(texts, summary):
    assert summarise(texts) == summary


def test_all_steps_play_in_a_row_until_escape(view):
    view.open(PITCH)
    view.click(view.strip.play_all_button)
    assert view.heard_last(0)
    view.player.finish()
    view.ui.wait_until(lambda: len(view.player.heard) == 2)
    assert view.heard_last(1)
    view.ui.stack.setFocus()
    view.ui.keys("Esc")
    assert view.player.heard[-1].stop_requested
    assert not view.preview.step_player.is_playing


def test_pictures_keep_the_difference_in_level_between_steps():
    sound = synthcore.render(BA)
    loud, soft = (step_picture(Sound(sound.samples * gain, sound.rate), 0.005, 5000) for gain in (1, 0.1))
    assert (loud.strongest - soft.strongest) * DB_PER_LEVEL == pytest.approx(20, abs=0.5)


def test_a_huge_set_makes_only_the_steps_in_view_and_none_on_the_windows_thread(view, stimuli_made):
    view.open(Design(BA, [OnsetPitch(100_000, 100, 140)]))
    assert view.preview.pictures.keys() == {*view.grid.cards(), 99_999}
    view.click_card(0)
    view.ui.keys("End")
    assert view.heard_last(99_999)
    assert view.preview.pictures.keys() >= view.grid.cards().keys() >= {99_998}
    assert len(stimuli_made) < 60
    assert threading.main_thread() not in {thread for thread, _ in stimuli_made}


def test_no_step_is_made_during_a_drag_and_the_cards_stay_meanwhile(view, stimuli_made, qtbot):
    view.open(towards(DA))
    ui, before = view.ui, dict(view.preview.values)
    stimuli_made.clear()
    ui.workspace.edit("Lift", BA.with_tracks(F0=Track([0], [180])))
    ui.document.preview(ui.sketch.with_tracks(F2=Track([0], [700])))
    qtbot.wait(400)
    assert not stimuli_made
    assert view.preview.values == before
    assert len(view.preview.pictures) == 5
    ui.document.commit("Drag")
    view.settle()
    assert len(stimuli_made) == 5
    assert "F2 700 Hz" in view.preview.values[0]


# Cautions.


def test_a_spoiling_caution_is_an_alarm_whose_button_removes_it(view):
    view.open(replace(PITCH, audio=Audio(level="gain", level_db=30)))
    assert view.cautions.is_alarm
    assert view.cautions.title.text() == "Wrong stimuli"
    assert "clips" in view.cautions.text.text()
    view.click(view.cautions.remedy_buttons[0])
    view.ui.wait_until(lambda: view.ui.document.design.audio.level_db < 30)
    view.settle()
    assert view.cautions.isHidden()


def test_many_long_cautions_stay_a_few_lines_of_plain_text_with_the_worst_first(view, monkeypatch):
    notes = [Caution(f"<b>note {n}</b> " + "and so on " * 200) for n in range(40)]
    monkeypatch.setattr(set_preview, "review", lambda _: (*notes, Caution("bad", spoils=True)))
    view.open(PITCH)
    assert view.cautions.text.text() == "Bad."
    assert view.cautions.next_button.text().startswith("1 of 41")
    view.click(view.cautions.next_button)
    assert not view.cautions.is_alarm
    assert view.cautions.text.text().startswith("<b>note 0</b>")
    assert view.cautions.text.textFormat() == Qt.TextFormat.PlainText
    assert view.cautions.height() < 60
    assert view.ui.window.width() == 1400


def test_steps_that_cannot_be_made_are_named_until_the_design_is_mended(view):
    impossible = Design(BA, [Morph(2, stretch(BA, 0.02, 0.065, 0.2), beyond=1)])
    view.open(impossible)
    assert "stimulus 1" in view.preview.error
    assert view.cautions.title.text() == "Cannot be made"
    assert 0 not in view.preview.pictures
    assert 1 in view.preview.pictures
    view.ui.document.commit_design("Mend", towards(DA))
    view.settle()
    assert not view.preview.error
    assert not view.cautions.is_alarm
    assert view.steps.varied == {"F2"}
    view.ui.document.commit_design("Spoil", impossible)
    view.settle()
    assert view.steps.fan.lines == {"F2": []}
    assert not view.open_lanes


# The fan.


def test_the_fan_is_in_the_edited_endpoints_time_and_has_only_what_varies():
    design = towards(SLOW_DA, SegmentDuration(3, 0.1, 0.3, 0.065, 0.28))
    for endpoint, (sketch, step) in enumerate([(BA, 0), (SLOW_DA, -1)]):
        fan, times = FanBuilder(design, endpoint).fan(), np.linspace(0, sketch.duration)
        assert list(fan.lines) == ["F2"]
        assert len(fan.lines["F2"]) == 5
        assert fan.lines["F2"][step][1].at(times) == pytest.approx(sketch.tracks["F2"].at(times), abs=0.01)
        (ghost,) = fan.others.values()
        assert ghost["F2"].at(times) == pytest.approx(fan.lines["F2"][-1 - step][1].at(times), abs=0.01)
        (varied,) = fan.stretches
        assert (varied.start, varied.shortest, varied.longest) == pytest.approx(
            (sketch.markers[1].time, 0.1, 0.3)
        )


def test_a_voice_onset_is_seen_to_move_although_it_is_a_paired_marker():
    short, long = (Design(BA, [VoiceOnsetTime(2, 0.01, 0.07)]).stimulus(n) for n in (0, 1))
    fan = FanBuilder(Design(short, [Morph(3, long, pairing="shape")]), 0).fan()
    times = np.arange(0, 0.2, 0.001)
    onsets = [times[(track.at(times) > 0).argmax()] for _, track in fan.lines["Av"]]
    assert onsets == pytest.approx([0.03, 0.06, 0.09], abs=0.004)


def test_only_lanes_that_vary_are_open_until_the_set_is_left(view):
    ui = view.ui
    view.open(BA)
    ui.stack.amplitudes.set_folded(True)
    before, height = view.open_lanes, ui.lane("F0").height()
    ui.document.commit_design("Vary", PITCH)
    view.settle()
    assert view.open_lanes == ["Pitch"]
    assert ui.lane("F0").height() > max(2 * height, ui.lane("F2").height())
    assert view.steps.recedes("F2")
    assert not view.steps.recedes("F0")
    ui.stack.folds[0].open()
    ui.document.commit_design("Vary", Design(BA, [OnsetPitch(4, 100, 260)]))
    view.settle()
    assert view.open_lanes == ["Levels", "Pitch"]
    assert ui.lane("F0").high > 260
    ui.document.commit_design("Leave", None)
    view.settle()
    assert view.open_lanes == before
    assert view.strip.isHidden()
    assert view.steps.fan is None


def test_lanes_that_a_small_window_has_no_room_for_come_back_in_a_large_one(view):
    lifted = {
        name: Track(BA.tracks[name].times, 1.2 * BA.tracks[name].values) for name in ("F0", "Av", "aF2", "Pn")
    }
    view.ui.window.resize(1280, 700)
    view.open(towards(DA.with_tracks(**lifted), PointValue(3, 600, 800, "F1", (2,))))
    assert view.ui.window.height() == 700
    assert "Pitch" in view.open_lanes
    assert len(view.open_lanes) < 4
    view.ui.window.resize(1400, 1000)
    view.settle()
    assert view.open_lanes == ["Levels", "Pitch", "Amplitudes", "Noise width"]


def test_the_played_step_is_painted_in_the_lane(view):
    view.open(Design(BA, [PointValue(3, 1300, 1900, "F2", tuple(range(len(BA.tracks["F2"]))))]))
    lane = view.ui.lane("F2")
    place = lane.coords.point(0.2, view.preview.design.stimulus(2).tracks["F2"].at(0.2)).toPoint()

    def is_highlighted():
        image = lane.grab().toImage()
        return lane.theme.highlight in [image.pixelColor(place + QPoint(0, dy)) for dy in range(-3, 4)]

    assert not is_highlighted()
    view.click_card(2)
    view.settle()
    assert is_highlighted()


def test_a_cross_fade_is_explained_under_the_mouse(view):
    peak = BA.with_tracks(F2=Track([0, 0.1, 0.15, 0.2, 0.35], [1200, 1200, 1700, 1200, 1200]))
    dips = BA.with_tracks(F2=Track([0, 0.12, 0.25, 0.35], [1200, 900, 1500, 1200]))
    view.open(Design(peak, [Morph(3, dips)]))
    fade = view.steps.fan.cross_fades[0]
    view.ui.move(view.ui.at("F2", 500 * (fade.start + fade.end), 1300))
    assert "F2 cross-fades here" in view.ui.message


# The alignment.


def test_the_alignment_lane_is_there_only_for_a_morph_with_something_to_align(view):
    bare = [replace(sketch, markers=()) for sketch in (BA, DA)]
    for design in (PITCH, Design(bare[0], [Morph(3, bare[1])])):
        view.open(design)
        assert view.lane.isHidden()
    view.open(towards(SLOW_DA))
    assert view.lane.isVisible()
    assert view.lane.picture.sound.duration == pytest.approx(0.4)
    view.ui.document.show_endpoint(1)
    view.settle()
    assert view.lane.picture.sound.duration == pytest.approx(0.35)


@pytest.mark.parametrize(
    ("side", "start", "after"), [(0, 65, [[20, 150], [20, 115]]), (1, 115, [[20, 65], [20, 150]])]
)
def test_a_drag_moves_one_marker_and_no_sound_in_one_undo_step(view, side, start, after):
    view.open(towards(SLOW_DA))
    view.ui.drag(view.at(side, start), view.at(side, 130), view.at(side, 150))
    assert view.marker_times == after
    assert view.ui.document.undo_stack.count() == 1
    assert [sketch.tracks for sketch in view.ends] == [BA.tracks, SLOW_DA.tracks]
    view.ui.keys("Ctrl+Z")
    assert view.ends == (BA, SLOW_DA)


@pytest.mark.parametrize("side", [0, 1])
def test_a_marker_stops_at_its_neighbour_and_escape_cancels_its_drag(view, side):
    view.open(towards(DA))
    view.ui.press(view.at(side, 20))
    view.ui.move(view.at(side, 40))
    view.ui.keys("Esc")
    view.ui.release(view.at(side, 40))
    assert not view.ui.document.is_modified
    assert view.ui.sketch == BA
    view.ui.drag(view.at(side, 20), view.at(side, 200))
    assert view.marker_times[side] == [64, 65]


@pytest.mark.parametrize("endpoint", [0, 1])
def test_a_double_click_adds_a_pair_and_delete_removes_one(view, endpoint):
    view.open(towards(SLOW_DA))
    view.ui.document.show_endpoint(endpoint)
    view.settle()
    view.ui.double_click(view.at(endpoint, 200))
    assert view.marker_times == [[20, 65, 200], [20, 115, 250]]
    assert len(view.lane.alignment.pairs) == 3
    view.ui.click(view.at(endpoint, 65))
    view.ui.keys("Del")
    assert view.marker_times == [[20, 200], [20, 250]]
    assert view.ui.document.undo_stack.count() == 2


def test_the_menu_of_a_marker_without_a_partner_gives_it_one(view):
    view.open(towards(replace(SLOW_DA, markers=(*SLOW_DA.markers, Marker(0.3, "peak")))))
    view.lane.show_context_menu(QPointF(view.lane.mapFrom(view.ui.window, view.at(1, 300))))
    menu = QApplication.activePopupWidget()
    assert [action.text() for action in menu.actions()] == ["Add a Partner to the Marker", "Delete Marker"]
    menu.actions()[0].trigger()
    menu.close()
    assert view.ends[0].markers[-1] == Marker(0.25, "peak")


def test_in_the_marker_lane_a_paired_marker_stretches_the_sound_only_with_ctrl(view):
    ui = view.ui
    view.open(towards(DA))
    places = [ui.across(ui.stack.markers, ms) for ms in (65, 100, 150)]
    ui.move(places[0])
    assert "moves the marker alone" in ui.message
    assert "Ctrl+drag stretches" in ui.message
    ui.drag(places[0], places[1])
    assert view.marker_times[0] == [20, 100]
    assert ui.sketch.tracks == BA.tracks
    ui.drag(places[1], places[2], modifiers=CONTROL)
    assert view.marker_times[0] == [20, 150]
    assert ui.sketch.tracks != BA.tracks


def test_close_markers_keep_their_whole_names(view):
    names = ("burst", "voice onset")
    markers = tuple(Marker(0.1 + 0.003 * n, name) for n, name in enumerate(names))
    view.open(Design(replace(BA, markers=markers), [Morph(3, replace(DA, markers=markers))]))
    lane, advance = view.ui.stack.markers, view.grid.fontMetrics().horizontalAdvance
    flags = lane.flags(lane.coords)
    for boxes in ([flags[0], flags[1]], list(view.lane.labels().values())):
        assert boxes[0].right() <= boxes[1].left()
        assert all(box.width() > advance(name) + 4 for box, name in zip(boxes, names, strict=True))


def test_a_prevoiced_stops_burst_and_voice_onset_are_paired_in_the_opposite_order(view):
    ba, pa = (Design(BA, [VoiceOnsetTime(2, -0.04, 0.05)]).stimulus(n) for n in (0, 1))
    view.open(Design(ba, [Morph(3, pa, pairing="shape")]))
    names = [(ba.markers[ours].name, pa.markers[theirs].name) for ours, theirs in view.lane.alignment.pairs]
    assert names[:2] == [("voice onset", "voice onset"), ("burst", "burst")]
