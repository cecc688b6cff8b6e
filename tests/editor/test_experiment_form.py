"""The instructions of a set's tasks, in the window."""


def test_instructions_are_typed_in_several_lines_and_follow_the_answers_until_then(ui, sets):
    sets.vary("vary_vot")
    form = sets.form("experiment")
    assert "identification_instructions" not in form.fields
    sets.tick("experiment", "psychopy")
    sets.enter("experiment", answers="ba | pa", practice=6, break_every=40)
    box = form.fields["identification_instructions"].box
    usual = box.toPlainText()
    assert "Press J for “pa”" in usual

    sets.click(box)
    ui.keys("Ctrl+A", "Backspace")
    ui.type("Listen well")
    ui.keys("Return")
    ui.type("for $5")
    ui.keys("Esc")
    experiment = sets.design.experiment
    assert experiment.identification_instructions == "Listen well\nfor $5"
    assert (experiment.practice, experiment.break_every) == (6, 40)
    ui.keys("Ctrl+Z")
    assert (sets.design.experiment.identification_instructions, box.toPlainText()) == ("", usual)

    sets.click(box)
    ui.keys("Ctrl+A", "Backspace")
    ui.type("Still being typed")
    sets.tick("experiment", "ax")
    assert sets.design.experiment.identification_instructions == "Still being typed"
    sets.click(box := form.fields["identification_instructions"].box)
    ui.keys("Ctrl+A", "Backspace", "Tab")
    assert (sets.design.experiment.identification_instructions, box.toPlainText()) == ("", usual)


def test_edited_instructions_still_name_the_right_keys_after_the_answers_change(ui, sets):
    sets.vary("vary_vot")
    sets.tick("experiment", "praat")
    sets.click(box := sets.form("experiment").fields["identification_instructions"].box)
    ui.keys("Ctrl+Home")
    ui.type("Welcome. ")
    sets.enter("experiment", answers="pa | ba")
    assert box.toPlainText().startswith("Welcome. You will hear")
    assert "Press F for “pa”.\nPress J for “ba”." in box.toPlainText()
