"""Making a sequence in the set's panel."""

from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from synthcore import SoundSequence


def choose(sets, title):
    box = sets.form("sequence").fields["kind"].box
    steps = box.findText(title) - box.currentIndex()
    assert abs(steps) == 1
    QTest.keyClick(box, Qt.Key.Key_Down if steps > 0 else Qt.Key.Key_Up)


def shown(sets, name):
    return sets.form("sequence").fields[name].lines[0].text()


def test_a_single_sketch_becomes_a_train_at_a_typed_rate(ui, sets, tmp_path):
    ui.command("start_train")
    ui.activate()
    assert sets.form("sequence").fields["events"].isVisible()
    sets.enter("sequence", events=4, per_second=1.6)
    sets.tick("sequence", "alternating")
    assert sets.design.sequence == SoundSequence(events=4, per_second=1.6, alternating=True)
    assert (shown(sets, "interval"), sets.form("sequence").fields["length"].label.text()) == ("625", "2.5 s")
    choose(sets, "Oddball")
    assert "needs two sounds" in sets.form("sequence").refusals["kind"].text()
    sets.export(tmp_path / "train")
    assert len(list((tmp_path / "train").glob("*_sequence*"))) == 3


def test_an_oddball_follows_the_sets_ends_until_other_sounds_are_typed(ui, sets):
    sets.vary("vary_onset_pitch", steps=4)
    form = sets.form("sequence")
    assert list(form.fields) == ["kind"]
    choose(sets, "Oddball")
    sets.enter(0, steps=5)
    assert (shown(sets, "standards"), shown(sets, "deviants")) == ("1", "5")
    sets.enter("sequence", deviants="03 4", percent=14)
    assert (shown(sets, "deviants"), sets.design.sequence.deviant_count) == ("3, 4", 70)
    sets.enter("sequence", percent=50)
    assert "250 deviants, but only 164 fit" in form.refusals["percent"].text()
    ui.keys("Esc")
    sets.enter(0, steps=3)
    assert "no sound '4'" in sets.cautions
    choose(sets, "None")
    assert sets.design.sequence is None
