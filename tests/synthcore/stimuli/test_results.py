"""Reading result files. Those of Praat are written by the Praat program."""

import csv
import io
import os
import random
import shutil
import subprocess
from dataclasses import replace

import pytest

from synthcore import Audio, Design, Experiment, OnsetPitch, PointValue, SynthError
from synthcore.stimuli.design_file import save_design
from synthcore.stimuli.pilot.responses import Response
from synthcore.stimuli.results.result_files import read_results
from tests.support.sketches import steady

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", 150))
DESIGN = Design(
    steady(0.06),
    (PointValue(3, 900, 1700.25, "F2", (0,)),),
    name="s",
    labels=("ʃa", "sä"),
    experiment=Experiment(repetitions=1),
)
F2 = {1: "900", 2: "1300.125", 3: "1700.25"}
ANSWERS = {"anna": [(2, "ʃa"), (1, "ʃa"), (3, "sä")], "ben": [(3, "sä"), (2, "sä"), (1, "")]}
PRAAT_SCRIPT = """
    anna = Read from file: "anna.in"
    Rename: "anna"
    Save as text file: "text/anna.ResultsMFC"
    Save as short text file: "short/anna.ResultsMFC"
    Save as binary file: "binary/anna.ResultsMFC"
    ben = Read from file: "ben.in"
    Rename: "ben"
    plusObject: anna
    Save as text file: "text.Collection"
    Save as binary file: "binary.Collection"
    Collect to Table
    Save as text file: "text.Table"
    Save as binary file: "binary.Table"
    Save as tab-separated file: "tabs.txt"
    Save as comma-separated file: "commas.csv"
    selectObject: anna
    Rename: "praat-identification"
    selectObject: ben
    Rename: "praat-identification"
    plusObject: anna
    Save as short text file: "unnamed.Collection"
    Collect to Table
    Save as comma-separated file: "unnamed.csv"
    Read from file: "abx.in"
    Collect to Table
    Save as comma-separated file: "abx.csv"
"""


def expected(*listeners):
    return tuple(
        Response(name, "identification", ((step - 1,),), answer)
        for name in listeners
        for step, answer in ANSWERS[name]
        if answer
    )


def write_praat_results(path, trials):
    rows = [
        f'"{names}" "{answer}" 0 {random.Random(path.name + names).uniform(1, 2) * bool(answer)}'
        for names, answer in trials
    ]
    path.write_text("\n".join(['"ooTextFile"', '"ResultsMFC 2"', str(len(rows)), *rows, ""]), "utf-8")
    return path


@pytest.fixture
def from_praat(tmp_path, needs):
    needs(["praat"] * (not shutil.which("praat")))
    for name, trials in ANSWERS.items():
        write_praat_results(tmp_path / f"{name}.in", [(f"s_{step}", answer) for step, answer in trials])
    write_praat_results(tmp_path / "abx.in", [("s_1,s_3,s_3", "second"), ("s_3,s_1,s_3", "first")])
    for name in ("text", "short", "binary"):
        (tmp_path / name).mkdir()
    (tmp_path / "save.praat").write_text(PRAAT_SCRIPT)
    subprocess.run(["praat", "--no-pref-files", "--run", "save.praat"], cwd=tmp_path, check=True)
    save_design(DESIGN, tmp_path / "design.fsdesign")
    os.utime(tmp_path / "design.fsdesign", (0, 0))
    return tmp_path


def as_csv(rows, delimiter=",", **options):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, **options).writerows(rows)
    return text.getvalue()


def jspsych_rows(name):
    """The columns of the page of the first release."""
    header = ["rt", "stimulus", "response", "trial_type", "F2_hz", "task", "sounds", "answer", "correct"]
    return [header] + [
        [
            400 + 31 * step,
            f"s_{step}.wav",
            "f",
            "audio",
            F2[step],
            "identification",
            f"s_{step}.wav",
            text,
            "",
        ]
        for step, text in ANSWERS[name]
    ]


def builder_rows(name):
    """What PsychoPy writes for a user's own experiment, which has a welcome and a practice loop."""
    keys = {"ʃa": "['f']", "sä": "j", "": "None"}
    header = "sound_1 F2_hz key_1 label_1 key_2 label_2 start.keys practice.thisN key_resp.keys key_resp.rt"
    conditions = ["f", "ʃa", "j", "sä"]
    return [
        [*header.split(), "participant", ""],
        [*[""] * 6, "space", "", "", "", name, ""],
        ["s_1.wav", "900", *conditions, "", "0", "j", "0.5", name, ""],
        *(
            [
                f"C:\\my set\\s_{n}_no-trigger.wav",
                F2[n],
                *conditions,
                "space",
                "",
                keys[text],
                n / 7,
                name,
                "",
            ]
            for n, text in ANSWERS[name]
        ),
    ]


def read_text(folder, text, design=DESIGN, encoding="utf-8"):
    (folder / "anna.csv").write_bytes(text.encode(encoding, "replace"))
    return read_results([folder / "anna.csv"], design)


def test_every_form_that_praat_saves_holds_the_same_answers_which_count_once(from_praat):
    names = ["text.Collection", "binary.Collection", "text.Table", "binary.Table", "tabs.txt", "commas.csv"]
    names += [f"{form}/anna.ResultsMFC" for form in ("text", "short", "binary")]
    results = read_results([from_praat / name for name in names], None)
    assert results.responses == expected("anna", "ben")
    assert results.design == DESIGN
    repeats, unanswered = results.notes
    assert repeats.startswith("answers that were there twice count once: anna in binary.Collection")
    assert repeats.endswith("and 8 more")
    assert unanswered == "1 trial has no answer"


@pytest.mark.parametrize("name", ["unnamed.Collection", "unnamed.csv"])
def test_results_that_were_not_renamed_in_praat_are_still_two_listeners(from_praat, name):
    listeners = [response.listener for response in read_results([from_praat / name], None).responses]
    assert listeners == ["praat-identification"] * 3 + ["praat-identification (2)"] * 2


def test_praat_joins_the_sounds_of_a_trial_by_commas(from_praat):
    assert read_results([from_praat / "abx.csv"], None).responses == (
        Response("abx", "abx", ((0,), (2,), (2,)), "second"),
        Response("abx", "abx", ((2,), (0,), (2,)), "first"),
    )


@pytest.mark.parametrize("name", ["commas.csv", "unnamed.csv"])
def test_praats_table_keeps_its_answers_when_it_is_sorted_by_stimulus(from_praat, name):
    header, *rows = csv.reader((from_praat / name).read_text("utf-16").splitlines())
    results = read_text(from_praat, as_csv([header, *sorted(rows, key=lambda row: row[1])]))
    given = sorted((each.sounds, each.answer) for each in expected("anna", "ben"))
    assert sorted((each.sounds, each.answer) for each in results.responses) == given
    assert results.notes == ("1 trial has no answer",)


def test_an_answer_in_praats_tabs_may_start_with_a_quotation_mark(tmp_path):
    text = 'subject\tstimulus\tresponse\na\ts_1\t"ba\na\ts_2\t?\na\ts_3\t"ba\n'
    results = read_text(tmp_path, text, replace(DESIGN, labels=('"ba', "pa")))
    assert [response.answer for response in results.responses] == ['"ba'] * 2


SPREADSHEETS = {
    "as written": lambda rows: (as_csv(rows, quoting=csv.QUOTE_ALL), "utf-8-sig"),
    "semicolons": lambda rows: (
        as_csv(rows, ";").replace("1700.25", "1700,25").replace("0.125", "0125"),
        "utf-8",
    ),
    "Unicode text": lambda rows: (as_csv(rows, "\t"), "utf-16"),
    "code page": lambda rows: (as_csv(rows), "cp1252"),
    "misread letters": lambda rows: (as_csv(rows).encode().decode("cp1252"), "utf-8-sig"),
    "one column": lambda rows: (as_csv(zip(as_csv(rows).splitlines())), "utf-8"),
    "title": lambda rows: ("Pilot, May\n\n" + as_csv(rows).replace("1300.125", "1300.1") + ",,,\n", "utf-8"),
}


@pytest.mark.parametrize("form", SPREADSHEETS)
@pytest.mark.parametrize("rows", [jspsych_rows, builder_rows])
def test_a_table_is_read_also_after_a_spreadsheet_has_saved_it(tmp_path, rows, form):
    text, encoding = SPREADSHEETS[form](rows("anna"))
    results = read_text(tmp_path, text, encoding=encoding)
    assert (results.responses, results.notes) == (expected("anna"), ())


def test_files_that_were_joined_keep_their_listeners(tmp_path):
    results = read_text(tmp_path, as_csv(builder_rows("anna") + builder_rows("ben")))
    assert (results.responses, results.notes) == (expected("anna", "ben"), ("1 trial has no answer",))


def test_practice_is_dropped_and_an_escaped_answer_is_itself(tmp_path):
    text = "participant,sounds,answer,practice\n#1,s_1.wav,'=a,1\n#1,s_2.wav,'=a,0\n#1,s_3.wav,None,0\n"
    results = read_text(tmp_path, text, replace(DESIGN, labels=("=a", "None")))
    assert [(r.listener, r.sounds, r.answer) for r in results.responses] == [
        ("#1", ((1,),), "=a"),
        ("#1", ((2,),), "None"),
    ]


@pytest.mark.parametrize("name", ["anna", "warm-up", "praat-identification-practice"])
def test_praats_practice_is_known_by_its_trials_whatever_it_is_called(tmp_path, name):
    rows = [
        [name, "s_3", "ʃa"],
        [name, "s_1", "sä"],
        *(["anna", f"s_{n}", text] for n, text in ANSWERS["anna"]),
    ]
    design = replace(DESIGN, experiment=Experiment(repetitions=1, practice=2))
    results = read_text(tmp_path, as_csv([["subject", "stimulus", "response"], *rows]), design)
    assert results.responses == expected("anna")
    assert results.notes[0] == f"practice was left out: {name} in anna.csv"


def test_a_psychopy_run_that_was_ended_early_keeps_its_answers(tmp_path):
    """PsychoPy does not double a label's quotation mark, and leaves the last row without its participant."""
    text = 'sound_1,label_1,answer,participant,\ns_1.wav, "ba,pa,p1,\ns_2.wav, "ba,pa,p1,\ns_3.wav, "ba,,,\n'
    results = read_text(tmp_path, text, replace(DESIGN, labels=('"ba', "pa")))
    assert [(each.listener, each.sounds) for each in results.responses] == [("p1", ((0,),)), ("p1", ((1,),))]
    assert results.notes[0] == "1 trial has no answer"


def test_a_dichotic_file_gives_both_its_stimuli(tmp_path):
    design = replace(DESIGN, audio=Audio(channels="dichotic"))
    assert read_text(tmp_path, "sounds,answer\ns_3-1.wav,sä\n", design).responses[0].sounds == ((2, 0),)


def test_files_of_one_name_in_two_folders_are_two_listeners_and_a_copy_is_none(tmp_path):
    paths = [tmp_path / name / "results.csv" for name in ("anna", "ben", "copy")]
    for path, name in zip(paths, ("anna", "ben", "anna"), strict=True):
        path.parent.mkdir()
        path.write_text(as_csv(jspsych_rows(name)), "utf-8")
    listeners = [response.listener for response in read_results([*paths, paths[1]], DESIGN).responses]
    assert listeners == ["anna/results"] * 3 + ["ben/results"] * 2


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"name": "t"},
            "line 2: these are results of another set: the sound 's_2.wav' is not among t_1 to t_3",
        ),
        ({"labels": ("ba", "pa")}, "the answer 'ʃa' is none of this set's: 'ba' and 'pa'"),
        ({"dimensions": (PointValue(3, 1100, 1400, "F2", (0,)),)}, "had F2_hz 1300.125, and now has 1250"),
        ({"dimensions": (OnsetPitch(3, 100, 140),)}, "another set, whose sounds vary in f2_hz"),
    ],
)
def test_results_of_another_set_are_refused(tmp_path, changes, message):
    rows = jspsych_rows("anna")
    with pytest.raises(SynthError, match=message):
        read_text(tmp_path, as_csv(rows + rows[1:]), replace(DESIGN, **changes))


def test_the_exported_design_comes_first_and_the_open_one_serves_where_it_does_not_fit(tmp_path):
    centred = replace(DESIGN, dimensions=(PointValue(3, 1100, 1400, "F2", (0,)),))
    for exported, opened in ((DESIGN, centred), (centred, DESIGN)):
        save_design(exported, tmp_path / "design.fsdesign")
        assert read_text(tmp_path, as_csv(jspsych_rows("anna")), opened).design == DESIGN


def test_praats_names_alone_are_not_trusted_blindly(tmp_path):
    text = "subject,stimulus,response\na,s_1,ʃa\na,s_2,ʃa\na,s_3,sä\n"
    with pytest.raises(SynthError, match="another set, since s_4 is not in them"):
        read_text(tmp_path, text, replace(DESIGN, dimensions=(PointValue(5, 900, 1700, "F2", (0,)),)))
    assert "taken to be unchanged" in read_text(tmp_path, text).notes[0]
    save_design(DESIGN, tmp_path / "design.fsdesign")
    os.utime(tmp_path / "anna.csv", (0, 0))
    assert "exported again" in read_results([tmp_path / "anna.csv"], None).notes[0]


@pytest.mark.parametrize(
    ("text", "design", "message"),
    [
        ("", DESIGN, "holds no results"),
        ("sound_1,key_1,label_1\ns_1.wav,f,ʃa\n", DESIGN, "holds no results"),
        ("sounds,answer\ns_1.wav,\n", DESIGN, "no trial was answered"),
        ("sounds,answer,practice\ns_1.wav,sä,1\n", DESIGN, "only practice"),
        ("sound_1,k.keys\ns_1.wav,left\n", DESIGN, "the key 'left' is none of this task's: f and j"),
        ('sounds,answer\ns_1.wav,"sä\ns_2.wav,sä\n', DESIGN, "quotation mark is not closed"),
        ("sounds,answer\ns_1.wav,sä\n", None, "there is no design.fsdesign beside this file"),
    ],
)
def test_a_file_without_usable_answers_is_refused_with_the_cause(tmp_path, text, design, message):
    with pytest.raises(SynthError, match=message):
        read_text(tmp_path, text, design)


@pytest.mark.parametrize("rows", [jspsych_rows, builder_rows])
def test_damage_gives_a_refusal_or_answers_that_were_given(tmp_path, rows):
    generator, data, outcomes = random.Random(17), as_csv(rows("anna")).encode(), set()
    given = {(response.sounds, response.answer) for response in expected("anna")}
    for _ in range(ROUNDS):
        at = generator.randrange(len(data))
        damage = generator.choice([b"", b'"', b",", b"\n", b"\0", b"\xff", b"\t"])
        (tmp_path / "a.csv").write_bytes(data[:at] + damage + data[at + generator.choice([0, 1, 5, 999]) :])
        try:
            responses = read_results([tmp_path / "a.csv"], DESIGN).responses
        except SynthError:
            outcomes.add("refused")
            continue
        outcomes.add("read")
        # Damage to its mark makes the practice trial an ordinary one.
        assert {(each.sounds, each.answer) for each in responses} <= given | {(((0,),), "sä")}
    assert outcomes == {"read", "refused"}
