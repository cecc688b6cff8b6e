"""Adding other sounds to a set in the window, varying them, and keeping them."""

from dataclasses import replace

import numpy as np
import pytest
import soundfile
from PySide6.QtCore import Qt

from editor.commands import registry
from editor.workers.autosave import Backup
from synthcore import Audio, Design, save, save_sound
from synthcore.formats import embedded_audio
from synthcore.stimuli.design_file import load_design
from synthcore.stimuli.mixing import sound_edits
from synthcore.stimuli.mixing.source_reading import load_source
from synthcore.stimuli.sound_file import make_sound_file
from tests.support import mixed_studies
from tests.support.mixture_measures import between, level_db
from tests.support.spoken import syllable


@pytest.fixture
def add(ui, sets, user):
    """A function that adds a sound in one of the menu's ways, and returns its box."""

    def add(way, *files):
        user.files += files
        ui.command(f"add_{way}_sound")
        ui.activate()
        return sets.panel.others[-1]

    return add


def choose(sets, which, **titles):
    for name, title in titles.items():
        box = sets.form(which).fields[name].box
        box.setCurrentIndex(box.findText(title, Qt.MatchFlag.MatchContains))
        box.activated.emit(box.currentIndex())


def pick(ui, button, title):
    button.menu().aboutToShow.emit()
    next(each for each in button.menu().actions() if title in each.text().replace("&", "")).trigger()
    ui.activate()


def sound_alike(design, other):
    files = ([make_sound_file(d, (n,), 0).frames for n in range(d.count)] for d in (design, other))
    return all(a.shape == b.shape and np.allclose(a, b, atol=1e-6) for a, b in zip(*files, strict=True))


def test_a_single_sketch_becomes_vowels_in_noise(ui, sets, add):
    wanted = mixed_studies.vowels_in_noise()
    ui.load(wanted.sketch)
    add("stimulus")
    noise = add("white")
    choose(sets, noise, fixed="This sound")
    noise.form.more.click()
    sets.enter(noise, ramp="", name="noise")
    sets.click(noise.vary_ratio)
    sets.enter(0, steps=4, first=-20, last="10 dB")
    assert sound_alike(sets.design, wanted)
    assert not noise.vary_ratio.isEnabled()
    assert not noise.form.fields["ratio_db"].isEnabled()
    preview = sets.wait_for_steps()
    assert [preview.values[n] for n in (0, 3)] == [("ratio -20 dB",), ("ratio 10 dB",)]
    assert preview.pictures[0].duration == pytest.approx(1.15, abs=0.001)


def test_a_copy_becomes_the_second_vowel_and_can_be_edited_again(ui, sets, add):
    wanted = mixed_studies.de_cheveigne()
    ui.load(rival := wanted.others[0].source.sketch)
    second = add("copy")
    ui.workspace.edit("Draw", wanted.sketch)
    sets.click(second.vary_ratio)
    sets.enter(0, values="5 15 25")
    choose(sets, second, fixed="sum")
    choose(sets, "sound", level="Praat")
    sets.enter("sound", ramp=20)
    assert sound_alike(sets.design, wanted)
    pick(ui, second.replace, "Exchange")
    assert (ui.sketch, sets.design.others[0].source.sketch) == (rival, wanted.sketch)


def test_the_other_ear_puts_the_stimulus_in_one(ui, sets, add, tmp_path):
    wanted = mixed_studies.duplex()
    ui.document.replace(Design(wanted.sketch, wanted.dimensions[:1]), "duplex")
    save(wanted.others[0].source.sketch, tmp_path / "base.fsketch")
    base = add("file", tmp_path / "base.fsketch")
    choose(sets, base, ear="other ear")
    sets.click(base.vary_time)
    choose(sets, "sound", level="Praat")
    assert sound_alike(sets.design, wanted)
    for which, change, reason in (
        (base, {"place": "Before"}, "Offset of base"),
        ("sound", {"channels": "Mono"}, "one ear"),
    ):
        choose(sets, which, **change)
        assert reason in sets.form(which).refusals[next(iter(change))].text()
    assert sound_alike(sets.design, wanted)


def test_two_precursors_are_named_kept_and_removed_with_their_dimensions(ui, sets, add, user, tmp_path):
    wanted = mixed_studies.mann(tmp_path)
    ui.document.replace(plain := Design(wanted.sketch, wanted.dimensions[:1]), "mann")
    precursor = add("file", tmp_path / "al.wav")
    sets.enter(precursor, gap=50)
    user.files.append(tmp_path / "ar.wav")
    pick(ui, precursor.alternative, "from a File")
    for name in ("al", "ar"):
        (tmp_path / f"{name}.wav").unlink()
    assert sound_alike(sets.design, wanted)
    sets.enter(1, name_2="arr")
    assert sets.wait_for_steps().values[1][-1] == "arr"
    user.files.append(tmp_path / "mann.fsdesign")
    ui.command("save")
    assert load_design(tmp_path / "mann.fsdesign").dimensions[1] == sets.design.dimensions[1]
    assert [row["other_sound_name"] for row in sets.export(tmp_path / "set")] == ["al", "arr"] * 7
    assert sound_alike(load_design(tmp_path / "set" / "design.fsdesign"), wanted)
    sets.click(precursor.vary_time)
    whole = sets.design
    pick(ui, precursor.alternative, "Remove “al”")
    assert [each.form.title for each in sets.design.dimensions[1:]] == ["Gap of arr"]
    sets.click(precursor.remove)
    assert (sets.design.dimensions, sets.design.others, sets.panel.others) == (plain.dimensions, (), [])
    ui.keys("Ctrl+Z", "Ctrl+Z")
    assert (sets.design, len(sets.panel.others)) == (whole, 1)


def test_an_open_recording_is_put_in_noise_with_its_real_voice(ui, sets, add, tmp_path):
    save_sound(syllable(430, 1900, 0.15), tmp_path / "sit.wav")
    ui.window.open_files([tmp_path / "sit.wav"])
    ui.settle()
    choose(sets, add("speech"), ear="other ear")
    frames, rate = make_sound_file(sets.design, (0,), 0).frames, sets.design.rate
    recorded = soundfile.read(tmp_path / "sit.wav")[0]
    assert between(frames[:, 0], rate, 210, 400) == pytest.approx(between(recorded, rate, 10, 200), abs=1e-4)
    assert level_db(frames[:, 1]) > 40


def test_a_file_that_cannot_be_read_changes_nothing(ui, sets, user, tmp_path):
    (tmp_path / "broken.wav").write_bytes(b"RIFF")
    user.files.append(tmp_path / "broken.wav")
    ui.command("add_file_sound")
    assert "broken.wav cannot be opened" in user.asked.pop()
    assert sets.design is None


def test_polarity_varies_once_and_the_ramps_can_differ(ui, sets):
    sets.vary("vary_polarity")
    assert sets.vary("vary_polarity").count == 2
    assert "already has" in ui.message
    sets.enter("sound", offset_ramp=10, ramp=0)
    assert sets.design.audio == Audio(ramp=0, offset_ramp=0.01)
    sets.enter("sound", offset_ramp="")
    assert sets.design.audio == Audio(ramp=0)


def test_a_backup_holds_the_recordings_and_writes_them_once(tmp_path, monkeypatch):
    design, backup = mixed_studies.mann(tmp_path), Backup(tmp_path / "backup" / "a.fsketch")
    backup.write(design, "a")
    with monkeypatch.context() as patch:
        patch.setattr(embedded_audio, "encode", None)
        backup.write(edited := replace(design, tokens=2), "a")
    recovered = backup.read()
    assert (recovered.others, recovered.dimensions[1], recovered.tokens) == (
        design.others,
        design.dimensions[1],
        2,
    )
    backup.write(sound_edits.replaced(edited, "precursor", load_source(tmp_path / "ar.wav")), "a")
    assert len(list(backup.path.parent.glob("*.audio"))) == 1
    backup.discard()


@pytest.mark.parametrize("title", ["S&timulus Set", "Add a &Sound"])
def test_no_two_entries_share_an_access_key(title):
    (menu,) = (each for each in (*registry.MENUS, registry.SOUND_MENU) if each.title == title)
    keys = [item.title.partition("&")[2][:1].lower() for item in menu.items if item and "&" in item.title]
    assert len(set(keys)) == len(keys) > 5
