"""Making a stimulus set in the main window: the ways in, the settings, and the export."""

from dataclasses import replace

import numpy as np
import pytest

from editor.dialogs.track_fields import with_typed_tracks
from synthcore import Audio, Experiment, Sketch, Track, load, render, save
from synthcore.formats.shipped_files import EXAMPLES, GALLERY, example_path
from synthcore.model.edits import time as time_edits
from synthcore.model.sketch import Marker
from synthcore.stimuli.design_file import load_design
from synthcore.stimuli.experiments.experiment_settings import PROGRAMS, TASKS
from synthcore.stimuli.labels import with_labels_on_dimensions
from tests.support.sketches import ka
from tests.support.spoken import recorded, word

DESIGNS = [
    name for shelf in (EXAMPLES, *GALLERY.values()) for name in shelf.values() if name.endswith(".fsdesign")
]


@pytest.fixture
def other(tmp_path):
    save(ka().with_tracks(F3=Track([0, ka().duration], [2900, 2900])), tmp_path / "b.txt")
    return tmp_path / "b.txt"


def test_a_single_sketch_shows_nothing_of_a_set(ui, sets):
    parts = sets.tabs, sets.bar, sets.panel.tabs.tabBar(), ui.window.step_strip
    assert [part.isVisible() for part in (*parts, ui.window.side_panel)] == [False] * 4 + [True]
    ui.command("export_set")
    assert "no stimulus set yet" in ui.message
    sets.vary("towards_copy")
    assert [part.isVisible() for part in (*parts, ui.window.side_panel)] == [True] * 4 + [False]
    ui.keys("Ctrl+Z")
    assert [part.isVisible() for part in (*parts, ui.window.side_panel)] == [False] * 4 + [True]


def test_selected_points_become_steps_that_play(ui, sets, program):
    assert sets.vary("vary_points") is None
    assert "select the points" in ui.message.lower()
    ui.click(ui.at("F2", 20))
    design = sets.vary("vary_points", steps=5, first=800, last=2400)
    assert design.stimulus(1).tracks["F2"].at(0.02) == 1200
    sets.click_step(1)
    ui.wait_until(lambda: program.player.heard)
    stored = np.rint(render(design.stimulus(1)).samples * 2**15) / 2**15
    assert np.array_equal(program.player.heard[-1].sound.samples[200:-200], stored[200:-200])


def test_the_set_follows_the_lanes_and_names_a_fault(ui, sets, user):
    sets.vary("vary_vot", last=900)
    assert "leaves nothing of the vowel" in sets.cautions
    ui.command("export_set")
    assert "leaves nothing of the vowel" in user.asked.pop()
    sets.enter(0, last=60)
    sets.wait_for_steps()
    ui.drag(ui.at("F2", 120), ui.at("F2", 120, 1700))
    assert sets.design.sketch == ui.sketch != ka()
    assert "exact timing" in sets.cautions


def test_every_kind_can_be_crossed_exported_and_opened_again(ui, sets, user, other, tmp_path):
    ui.select_time(95, 175)
    ui.click(ui.at("F2", 55))
    sets.vary("towards_file", other, steps=2)
    for command in ("vary_points", "vary_duration", "vary_vot", "vary_onset_pitch", "vary_place"):
        sets.vary(command, steps=2)
    user.standing_answer = "Anyway"
    rows, design = sets.export(tmp_path / "set"), sets.design
    assert (design.count, len(rows), len(list((tmp_path / "set").glob("*.wav")))) == (64, 64, 64)
    assert load(tmp_path / "set" / "ka-b_2_2_2_2_2_2.txt").tracks == design.stimulus(63).tracks
    user.standing_answer = "Discard"
    ui.window.open_files([tmp_path / "set" / "design.fsdesign"])
    assert (sets.design, ui.document.is_modified) == (design, False)
    user.standing_answer, user.files = "Anyway", [None]
    ui.command("export_set")
    assert user.suggested_folder == tmp_path / "set"


@pytest.mark.parametrize("name", DESIGNS)
def test_an_example_design_passes_through_the_fields_unchanged(ui, sets, name):
    ui.command(f"example_{name}")
    design = with_labels_on_dimensions(load_design(example_path(name)))
    assert sets.design == design
    for which in (*range(len(design.dimensions)), "sound", "experiment"):
        for key, field in sets.form(which).fields.items():
            if hasattr(field, "lines") and (key != "labels" or design.dimensions[which].labels):
                assert field.setting.apply(design, field.read()) == design, key
    ui.window.grab()


def test_an_export_asks_before_replacing_and_can_be_cancelled(ui, sets, user, tmp_path):
    (tmp_path / "set").mkdir()
    (tmp_path / "set" / "notes.txt").touch()
    sets.vary("vary_vot", steps=5000)
    user.files, user.answers = [tmp_path / "set"] * 2, ["Cancel", "Replace", "Cancel"]
    sets.click(sets.bar.export)
    assert not sets.bar.jobs.is_running
    sets.click(sets.bar.export)
    ui.wait_until(lambda: list((tmp_path / "set").rglob("*.wav")))
    assert sets.bar.progress.isVisible()
    assert not ui.window.close()
    assert "still being exported" in user.asked[-1]
    sets.click(sets.bar.cancel)
    ui.wait_until(lambda: [path.name for path in (tmp_path / "set").iterdir()] == ["notes.txt"])


def test_an_export_offers_the_remedy_of_a_caution_that_spoils_the_set(ui, sets, user, tmp_path):
    sets.vary("vary_vot", steps=3)
    ui.document.commit_design("Level", replace(sets.design, audio=Audio(level="gain", level_db=40)))
    user.answers.append("Cancel")
    ui.command("export_set")
    assert "clip" in user.asked[-1]
    remedy = next(c for c in sets.wait_for_steps().cautions if c.spoils).remedies[0]
    rows = sets.export(tmp_path / "set", remedy.title)
    assert (len(rows), sets.design.audio.level_db < 40) == (3, True)


def test_a_remedy_that_a_view_asks_for_is_one_undo_step(ui, sets):
    design = replace(load_design(example_path("ba-pa.fsdesign")), audio=Audio(level="gain", level_db=40))
    ui.load(design)
    before = sets.design
    ui.document.apply_remedy_requested.emit(
        next(c for c in sets.wait_for_steps().cautions if c.spoils).remedies[0]
    )
    assert "clip" not in sets.cautions
    ui.activate()
    ui.keys("Ctrl+Z")
    assert (sets.design, "clip" in sets.cautions) == (before, True)


def test_a_task_is_never_ticked_without_a_program_nor_a_program_without_a_task(sets):
    sets.vary("vary_vot")

    def ticked_after(*clicked):
        sets.tick("experiment", *clicked)
        return [name for name in (*PROGRAMS, *TASKS) if sets.form("experiment").fields[name].box.isChecked()]

    assert ticked_after() == []
    assert ticked_after("ax") == ["praat", "ax"]
    assert sets.design.experiment == Experiment(programs=["praat"], tasks=["ax"], practice=8)
    assert ticked_after("jspsych", "praat") == ["jspsych", "ax"]
    assert ticked_after("jspsych") == []
    assert sets.design.experiment == Experiment()
    assert ticked_after("psychopy") == ["psychopy", "identification"]


def test_an_opened_design_with_a_task_and_no_program_gets_a_caution(ui, sets):
    design = replace(load_design(example_path("ba-pa.fsdesign")), experiment=Experiment(tasks=["ax"]))
    ui.load(design)
    assert sets.design == with_labels_on_dimensions(design)
    assert "no program is chosen" in sets.cautions


def test_a_caution_names_the_dimensions_in_words(ui, sets):
    ui.click(ui.at("An", 20))
    sets.vary("vary_points", steps=3, first=100, last=5000)
    sets.vary("vary_vot", steps=2, first=40, last=60, aspiration_db="")
    assert "step 1 of “An, point 2” does not" in sets.cautions
    assert "the aspiration of “Voice onset time” raises An" in sets.cautions


def test_an_invalid_entry_is_refused_beside_its_field_and_loses_nothing(ui, sets, user):
    before = sets.vary("vary_vot")
    form = sets.form(0)
    sets.enter(0, steps=1)
    assert (sets.design, form.refusals["steps"].isVisible()) == (before, True)
    assert "2 steps or more" in form.refusals["steps"].text()
    sets.enter(0, last="50 ms")
    assert (sets.design.dimensions[0].last, form.fields["steps"].lines[0].text()) == (0.05, "1")
    sets.show_tracks()
    sets.click(sets.bar.export)
    assert ("Correct “Steps” first" in ui.message, form.isVisible()) == (True, True)
    ui.keys("Esc")
    assert (form.fields["steps"].lines[0].text(), form.refusals["steps"].isVisible()) == ("9", False)


def test_text_is_taken_when_the_user_goes_on_and_undo_works_from_a_field(ui, sets, user, tmp_path):
    sets.vary("vary_vot")
    sets.type(0, "steps", 4)
    ui.keys("Tab")
    assert (sets.design.count, ui.window.focusWidget()) == (4, sets.form(0).fields["first"].lines[0])
    ui.keys("Ctrl+Z")
    assert (sets.design.count, sets.form(0).fields["steps"].lines[0].text()) == (9, "9")
    sets.type(0, "steps", 5)
    user.files.append(tmp_path / "a")
    ui.keys("Ctrl+S")
    assert load_design(tmp_path / "a.fsdesign").count == 5


def test_answers_follow_the_names_of_the_ends_until_others_are_typed(ui, sets):
    sets.vary("vary_vot")
    sets.type(0, "labels", "ga")
    sets.type(0, "labels", "ka", line=1)
    ui.keys("Return")
    answers = sets.form("experiment").fields["answers"].lines[0]
    assert (answers.text(), sets.design.answers, sets.design.label_of(8)) == ("ga | ka", (), "ka")
    sets.enter("experiment", answers="ga|ka")
    assert sets.design.answers == ()
    sets.enter("experiment", answers="g | k | neither")
    assert (sets.design.choices, sets.design.label_of(8)) == (("g", "k", "neither"), "ka")
    sets.enter("experiment", answers="")
    assert (answers.text(), sets.design.answers) == ("ga | ka", ())


def test_what_a_morph_moves_is_ticked_or_taken_from_a_preset(ui, sets, other):
    sets.vary("towards_file", other)
    form = sets.form(0)
    field = form.fields["tracks"]

    def moving_after(*buttons):
        for button in buttons:
            sets.click(button)
        return sets.design.dimensions[0].tracks

    assert (field.presets["Everything"].isChecked(), field.ticks["aF2"].isVisible()) == (True, False)
    assert moving_after(field.presets["Formants"], field.ticks["F1"]) == ("F2", "F3", "F4", "F5")
    assert moving_after(field.presets["Pitch"], field.ticks["F0"]) == ("F0",)
    assert (field.ticks["F0"].isChecked(), form.refusals["tracks"].isVisible()) == (True, True)
    assert moving_after(form.more, field.ticks["aF2"]) == ("F0", "aF2")
    assert moving_after(field.presets["Everything"]) == ()


def test_a_kind_of_level_brings_its_usual_number(ui, sets):
    sets.vary("vary_vot")
    fields = sets.form("sound").fields
    assert not fields["level_db"].isEnabled()
    sets.click(fields["ramp"].lines[0])
    ui.keys("Shift+Tab", "Down", "Down")
    assert (sets.design.audio.level, fields["level_db"].lines[0].text()) == ("peak", "-3")


def test_typing_a_value_brings_the_inspector_into_sight(ui, sets):
    ui.click(ui.at("F2", 55))
    sets.vary("vary_vot")
    ui.type("1500")
    ui.keys("Return")
    assert sets.design.sketch.tracks["F2"].at(0.055) == 1500
    assert ui.window.side_panel.inspector.isVisible()


def test_a_duration_takes_the_main_vowel_or_the_selection_in_any_tab(ui, sets):
    markers = (Marker(0.06, "voice onset"), Marker(0.18, "voice offset"))
    ui.load(replace(ka(), markers=markers))
    alone = sets.vary("vary_duration").dimensions[0]
    assert (alone.steps, alone.start, alone.end, alone.first, alone.last) == (7, 0.06, 0.18, 0.08, 0.16)
    ui.keys("Ctrl+Z")
    sets.vary("towards_copy")
    ui.workspace.edit("Stretch", time_edits.stretch(ui.sketch, 0.06, 0.18, 0.24))
    ui.timeline.select(0.06, 0.18)
    crossed = sets.vary("vary_duration").dimensions[1]
    assert (crossed.steps, crossed.start, crossed.end, ui.document.endpoint) == (3, 0.06, 0.12, 0)


def test_without_markers_the_vowel_is_where_the_voice_sounds(ui, sets):
    ui.load(recorded(word()))
    dimension = sets.vary("vary_duration").dimensions[0]
    assert (dimension.start, dimension.end) == pytest.approx((0.25, 0.6), abs=0.03)


@pytest.mark.parametrize(
    ("study", "last"),
    [
        ("tomaru-arai", {"F2": "1690 at 0, 1190 at 38"}),
        ("hawkins-stevens", {"FNP": "400 at 40, 750 at 80", "FNZ": "400 at 40, 525 at 80"}),
    ],
)
def test_a_published_continuum_is_made_by_typing_its_last_step(ui, sets, study, last):
    published = load_design(example_path(f"study-{study}.fsdesign"))
    ui.load(published.sketch)
    ui.command("towards_typed")
    ui.fill()
    assert "at least one value" in ui.form.remark.text()
    ui.fill(**last)
    design = sets.design
    assert design.dimensions[0].tracks == tuple(last)
    for step in (0, 3, 8):
        difference = render(design.stimulus(step)).samples - render(published.stimulus(step)).samples
        assert np.abs(difference).max() < 1e-4
    sets.show_endpoint(1)
    assert ui.sketch == with_typed_tracks(published.sketch, **last)


@pytest.mark.parametrize(
    ("first", "last", "halfway"),
    [
        (Track([0.04, 0.08], [400, 800]), "400", {0.04: 400, 0.08: 600}),
        (Track([0, 0.04, 0.2], [400, 800, 800]), "400 at 40, 800 at 80", {0.02: 400, 0.06: 800}),
        (Track([0, 0.04, 0.08, 0.2], [400, 400, 800, 800]), "400 at 0, 800 at 40", {0.02: 400, 0.06: 800}),
        (Track([0, 0.1, 0.15, 0.2], [400] * 4), "400 at 40, 800 at 80", {0.04: 400, 0.08: 600}),
    ],
)
def test_typed_points_move_from_those_that_the_form_listed(ui, sets, first, last, halfway):
    ui.load(Sketch(0.2).with_tracks(F1=first))
    ui.command("towards_typed")
    ui.fill(F1=last)
    assert sets.design.stimulus(4).tracks["F1"].at(list(halfway)).tolist() == [*halfway.values()]


def test_a_level_in_db_is_shown_with_its_unit(ui, sets):
    ui.command("voice_klatt")
    ui.command("pick_H1")
    assert sets.vary("vary_points").dimensions[0].last == 12
    assert sets.form(0).fields["last"].setting.spec.label == "To (dB)"


def test_an_untitled_set_takes_the_name_of_its_folder(ui, sets, tmp_path):
    ui.command("new")
    ui.command("pick_F1")
    sets.vary("vary_points", steps=2)
    sets.export(tmp_path / "vowels")
    assert sorted(path.name for path in tmp_path.glob("vowels/*.wav")) == ["vowels_1.wav", "vowels_2.wav"]
    assert (sets.bar.note.text(), ui.document.title) == ("Exported 2 sounds to vowels.", "vowels")
    sets.enter(0, steps=3)
    assert sets.bar.note.text() == "3 sounds, changed since the export"


@pytest.mark.parametrize("has_cut_and_gap", [False, True])
def test_an_edited_real_voice_goes_back_to_its_recording_in_steps(ui, sets, has_cut_and_gap):
    real = recorded(word())
    if has_cut_and_gap:
        real = time_edits.insert(time_edits.delete(real, 0.05, 0.1), 0.52, 0.05, silent=True)
    ui.load(real)
    assert sets.vary("towards_unedited") is None
    f2 = real.tracks["F2"]
    lowered = real.with_tracks(F2=Track(f2.times, 0.8 * f2.values))
    ui.workspace.edit("Edit", time_edits.stretch(lowered, 0.3, 0.5, 0.3))
    design = sets.vary("towards_unedited", steps=3)
    first, middle, last = map(design.stimulus, range(3))
    assert np.allclose(render(first).samples, render(ui.sketch).samples, atol=1e-4)
    assert middle.duration == pytest.approx(real.duration + 0.05)
    assert middle.tracks["F2"].at(0.425) == pytest.approx(0.9 * f2.at(0.4), rel=0.001)
    assert np.allclose(render(last).samples, render(real).samples, atol=1e-4)
    assert not sets.cautions
    assert all(sketch.recording.held.sound is real.recording.held.sound for sketch in sets.sketches)


@pytest.mark.parametrize("voice", ["sinusoids", "klatt"])
def test_a_crossed_set_fits_a_small_screen_without_scrolling(ui, sets, other, voice):
    ui.command(f"voice_{voice}")
    ui.window.resize(1280, 696)
    sets.vary("towards_file", other)
    sets.vary("vary_duration")
    sets.wait_for_steps()
    assert ui.window.size().toTuple() == (1280, 696)
    for tab in range(3):
        sets.panel.tabs.setCurrentIndex(tab)
        ui.settle()
        page = sets.panel.tabs.currentWidget()
        assert (page.verticalScrollBar().maximum(), page.horizontalScrollBar().maximum()) == (0, 0)
