"""Typing a list of steps, letting cues vary together, and varying a stretch, in the set's panel."""

import pytest
from PySide6.QtWidgets import QApplication

from editor.sets.number_list import parse_number_list
from synthcore import SynthError


@pytest.mark.parametrize(
    "text",
    [
        "-5, 12.5, 40",
        "-5 12,5 40",
        "-5;12,5;40",
        "-5,12.5,40",
        "−5, 12.5 and 40 ms.",
        "-5ms, 12.5 ms, 40 MS",
        "-5\r\n12,5\r\n40\r\n",
        "-5\t12.5\t+40\n",
        "c(-5, 12.5, 40)",
        "[-5, 12.5, 4e1,]",
        "\u00a0-5\u00a0ms, 12.5\u00a0ms, and 40\u00a0ms",
    ],
)
def test_a_list_is_read_as_people_write_it(text):
    assert parse_number_list(text, "ms") == [-5, 12.5, 40]


@pytest.mark.parametrize(
    ("text", "cause"), [("1,609 1,756", "may mean 1609"), ("10 to 70", "value 2"), ("1 2 x", "value 3")]
)
def test_a_list_that_is_unclear_is_refused(text, cause):
    with pytest.raises(SynthError, match=cause):
        parse_number_list(text, "Hz")


def test_a_column_is_pasted_as_steps_and_a_stretch_goes_with_them(ui, sets):
    ui.command("vary_vot")
    ui.activate()
    QApplication.clipboard().setText("0\n15\n22,5\n60\n")
    sets.type(0, "values", "")
    ui.keys("Ctrl+V", "Return")
    assert [sets.design.values_of(index)["vot_ms"] for index in range(4)] == [0, 15, 22.5, 60]
    assert not sets.form(0).fields["steps"].isEnabled()

    ui.command("pick_F2")
    ui.select_time(100, 180)
    sets.vary("vary_stretch", first=-100, last=200)
    assert sets.design.count == 12
    sets.tick(1, "covaries")
    f2 = [
        sets.design.stimulus(index).tracks["F2"].at(0.14) - ui.sketch.tracks["F2"].at(0.14)
        for index in range(4)
    ]
    assert (sets.design.count, f2) == (4, pytest.approx([-100, 0, 100, 200]))
    preview = sets.wait_for_steps()
    assert (preview.error, preview.values[2]) == ("", ("VOT 22.5 ms", "F2 by 100 Hz"))
    assert len(ui.workspace.steps.fan.lines["F2"]) == 4

    sets.enter(1, steps=5)
    assert "equally many" in sets.form(1).refusals["steps"].text()
    ui.keys("Esc")
    sets.enter(0, values="")
    sets.enter(1, steps=5)
    assert [sets.design.values_of(index)["vot_ms"] for index in range(sets.design.count)] == [
        0,
        15,
        30,
        45,
        60,
    ]
