import threading
from dataclasses import replace

import numpy as np
import pytest
import soundfile
from PySide6.QtWidgets import QPushButton

from editor.commands import open_commands
from editor.dialogs.area_function_plot import AreaFunctionPlot, PlaceSlider
from editor.dialogs.ipa_palette import IpaPalette
from editor.sets import dimension_form
from synthcore import Place, Sketch, Track, load, render, save_sound, say, stop, stop_sound, trajectory
from synthcore.formats.shipped_files import example_path
from synthcore.generators import synthesis_by_rule
from synthcore.model.edits.engine_choice import with_optional
from synthcore.model.parameters import NOISE_FORMANTS


def press(ui, title):
    next(b for b in ui.form.findChildren(QPushButton) if title in b.text().replace("&", "")).click()


def test_the_palette_types_the_lanes_preview_and_ok_is_one_undo_step(ui):
    ui.load(before := Sketch(1.0))
    ui.command("say")
    for symbol in "ʃiː":
        ui.form.findChild(IpaPalette).buttons[symbol].click()
    ui.wait_until(lambda: ui.sketch == say("ʃiː"))
    assert ui.document.committed_sketch == before
    press(ui, "Play")
    ui.wait_until(lambda: ui.window.context.player.heard)
    assert ui.window.context.player.heard[-1].sound.duration == pytest.approx(say("ʃiː").duration, abs=0.001)
    ui.fill(speaker="Woman")
    assert (ui.sketch, ui.document.undo_stack.count()) == (say("ʃiː", "woman"), 1)
    ui.command("undo")
    assert ui.sketch == before
    ui.command("say")
    assert ui.sketch == say("ʃiː", "woman")
    ui.form.reject()
    assert ui.sketch == before


def test_the_noises_own_formants_follow_a_generator(ui):
    ui.load(load(example_path("za.fsketch")))
    ui.command("say")
    ui.fill(text="ʃi")
    plain = replace(say("ʃi"), noise=ui.sketch.noise).with_tracks(Mod=ui.sketch.tracks["Mod"])
    noise, wanted = (render(sketch, part="noise").samples for sketch in (ui.sketch, plain))
    assert np.corrcoef(noise, wanted)[0, 1] > 0.99


def test_a_generated_sound_has_neither_the_examples_name_nor_its_timing(ui):
    ui.command("say")
    ui.fill(text="ba")
    assert (ui.document.name, ui.sketch.timing, ui.sketch.rate) == ("Untitled", "exact", 22050)


def test_where_lines_coincide_a_drag_takes_the_voices_formant(ui):
    ui.load(with_optional(Sketch(0.5), NOISE_FORMANTS))
    ui.drag(ui.at("F2", 250), ui.at("F2", 250, 2000))
    assert [ui.sketch.tracks[name].at(0.25) for name in ("F2", "Fn2")] == pytest.approx([2000, 1500], abs=40)


def test_the_lanes_make_room_for_a_preview(ui):
    ui.command("say")
    ui.form.widgets["pitch"].setText("500")
    ui.form.refresh()
    assert ui.lane("F0").high > ui.sketch.tracks["F0"].highest > 500


def test_an_unknown_symbol_keeps_the_form_open_until_a_table_has_it(ui, user, tmp_path):
    ui.command("say")
    ui.fill(text="kɒ")
    assert "'ɒ'" in ui.form.remark.text()
    (tmp_path / "mine.csv").write_text("symbol,F1,F2,F3\nɒ,600,900,2500\n", encoding="utf-8")
    user.files.append(tmp_path / "mine.csv")
    press(ui, "Phone Table")
    ui.wait_until(lambda: "ɒ" in ui.form.findChild(IpaPalette).buttons)
    ui.fill()
    assert ui.sketch.tracks["F2"].values[-1] == 900


@pytest.mark.parametrize("command", ["say", "trajectory", "stop"])
def test_settings_and_locked_tracks_stay(ui, command):
    ui.load(Sketch(2, {"F0": Track([0, 2], [100, 300])}, rate=16_000, seed=9))
    ui.workspace.controls.set_flagged("locked", frozenset({"F0"}))
    ui.command(command)
    ui.fill()
    assert (ui.sketch.rate, ui.sketch.seed, ui.document.undo_stack.count()) == (16_000, 9, 1)
    assert ui.sketch.markers
    assert ui.sketch.tracks["F0"].at(0.3) == pytest.approx(130)


def test_a_trajectory_is_fitted_to_the_open_sketch(ui):
    ui.load(source := replace(trajectory("adi", consonant_time=0.04), seed=3))
    ui.command("trajectory")
    ui.form.widgets["fit"].setChecked(True)
    ui.fill(text="adi", speed=2)
    assert ui.sketch.duration == pytest.approx(source.duration / 2)
    assert ui.sketch.tracks["F0"].values.tolist() == source.tracks["F0"].values.tolist()


def test_the_slider_moves_the_closure_and_the_papers_sound_plays_and_saves(ui, user, tmp_path):
    ui.load(Sketch(0.3))
    ui.command("stop")
    picture = ui.form.findChild(AreaFunctionPlot)
    at_the_lips = picture.grab().toImage()
    ui.form.findChild(PlaceSlider).setValue(75)
    press(ui, "Play as LPC")
    assert ui.sketch == stop("a", 7.5)
    assert picture.grab().toImage() != at_the_lips
    assert np.array_equal(ui.window.context.player.heard[-1].sound.samples, stop_sound("a", 7.5).samples)
    user.files.append(tmp_path / "ga.wav")
    press(ui, "Save")
    assert soundfile.read(tmp_path / "ga.wav")[0] == pytest.approx(stop_sound("a", 7.5).samples, abs=1e-4)
    ui.fill(vowel="the sketch")
    assert ui.sketch == stop((500, 1500, 2500), 7.5)


def test_the_vowel_comes_from_the_recording_at_the_cursor_and_the_link_stays(ui, tmp_path):
    save_sound(render(say("ɑ.i")), tmp_path / "ai.wav")
    ui.load(Sketch(0.45))
    open_commands.open_file(ui.window.context, path=tmp_path / "ai.wav")
    ui.wait_until(lambda: "F3" in ui.workspace.overlay.contours(ui.sketch))
    link = ui.sketch.recording
    ui.timeline.set_cursor(0.3)
    ui.command("stop")
    ui.fill(vowel="the recording")
    assert ui.sketch.tracks["F2"].at(0.2) == pytest.approx(2323, rel=0.03)
    assert ui.sketch.recording == link is not None


def test_place_is_suggested_from_b_to_g_and_passes_through_its_fields(ui, sets):
    ui.command("example_stop-di.fsketch")
    design = sets.vary("vary_place")
    assert design.dimensions == (Place(9, 1, 9),)
    for setting in dimension_form.dimension_settings(0, design).values():
        assert setting.apply(design, setting.spec.value) == design


def test_ok_straight_after_typing_is_not_cancelled_by_the_pending_preview(ui, monkeypatch):
    def slow_say(*arguments, real=synthesis_by_rule.say, **options):
        threading.Event().wait(0.25)  # The pause after typing ends meanwhile.
        return real(*arguments, **options)

    ui.command("say")
    monkeypatch.setattr(synthesis_by_rule, "say", slow_say)
    ui.fill(text="si")
    assert ui.document.undo_stack.count() == 1
