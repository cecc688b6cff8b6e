"""The Builder experiments, in PsychoPy itself."""

import ast
import re
from dataclasses import replace

import numpy as np
import pytest
import soundfile

from synthcore import Audio, Design, Experiment, PointValue, export
from synthcore.stimuli.results.result_files import read_results
from tests.support.psychopy_runner import (
    RATE,
    complaints_on_compiling,
    missing_for_psychopy,
    prepare_home,
    run_in_psychopy,
)
from tests.support.screen import virtual_screen
from tests.support.sketches import steady
from tests.support.texts import AWKWARD_TEXT

DURATION, GAP = 1.1, 0.123
LABELS = ("[ʃɑ̃]", '"θ",$1\\n', "3")
DESIGN = Design(
    steady(DURATION),
    (PointValue(2, 900, 1700, "F2", (0,)),),
    labels=LABELS,
    audio=Audio(rate=RATE, channels="left"),
    report=False,
    experiment=Experiment(
        programs=["psychopy"],
        tasks=["identification", "ax", "abx"],
        repetitions=1,
        distance=1,
        gap=GAP,
        practice=1,
        break_every=3,
        identification_instructions="$a &#10; \x07",
        ax_instructions=AWKWARD_TEXT,
    ),
)


@pytest.fixture
def screen(tmp_path, needs):
    needs(missing_for_psychopy())
    with virtual_screen(tmp_path, size="640x480") as screen:
        prepare_home(screen)
        yield screen


def texts_in(script):
    """Return every text that a compiled experiment holds."""
    nodes = ast.walk(ast.parse(script.read_text(encoding="utf-8")))
    return [node.value for node in nodes if isinstance(node, ast.Constant) and isinstance(node.value, str)]


def assert_played(played, expected):
    """Check that the samples hold the expected sounds in their order, whole, and only silence besides."""
    for sound in expected:
        first, *_, last = np.flatnonzero(sound[:, 0])
        sound = sound[first : last + 1]
        start = np.flatnonzero(played[:, 0])[0]
        heard, played = np.split(played[start:], [len(sound)])
        assert np.max(np.abs(heard - sound)) < 1e-5
    assert not played.any()


def test_every_task_compiles_without_complaint_and_ax_runs_to_its_end(screen):
    export(DESIGN, folder := screen.folder / "a sét")
    files = sorted(folder.glob("*.psyexp"))
    assert complaints_on_compiling(screen, files) == {
        f"psychopy-{task}.psyexp": [] for task in DESIGN.experiment.tasks
    }
    for task, typed in (("identification", "$a &#10; \x07"), ("ax", AWKWARD_TEXT)):
        assert any(text.startswith(typed + "\n") for text in texts_in(folder / f"psychopy-{task}.py"))

    rows, log, played = run_in_psychopy(
        screen, folder / "psychopy-ax.psyexp", "p07", lambda _: ["j", "space"]
    )
    rows = [row for row in rows if row["answer"]]
    assert [(row["participant"], row["task"], row["answer"], row["practice"]) for row in rows] == [
        ("p07", "ax", "different", practice) for practice in "10000"
    ]
    assert [row["correct"] for row in rows] == [str(int(row["sound_1"] != row["sound_2"])) for row in rows]
    assert len({(row["sound_1"], row["sound_2"]) for row in rows[1:]}) == 4
    results = read_results(list((folder / "data").glob("*.csv")), None)
    assert [(each.listener, each.task, each.answer) for each in results.responses] == [
        ("p07", "ax", "different")
    ] * 4
    shown = re.findall(r"(\w+)_text: autoDraw = True", log)
    assert [name for name in shown if name != "answers"] == [
        *("instructions", "question", "feedback", "practice_end"),
        *("question", "question", "question", "rest", "question", "goodbye"),
    ]
    assert "feedback_text: text = 'The right answer was: same'" in log
    pairs = [[soundfile.read(folder / row[f"sound_{n}"])[0] for n in (1, 2)] for row in rows]
    assert_played(played, [np.concatenate([a, np.zeros((round(GAP * RATE), 2)), b]) for a, b in pairs])
    for row in rows:
        pressed = float(row["response.started"]) + float(row["response.rt"])
        last_onset = float(row["player.started"]) + DURATION + GAP
        assert float(row["rt_s"]) == pytest.approx(pressed - last_onset, abs=1e-3)
        assert float(row["response.started"]) >= float(row["player.stopped"])


def test_identification_plays_whole_sounds_and_esc_keeps_the_answers_so_far(screen):
    experiment = Experiment(programs=["psychopy"], repetitions=500)
    export(replace(DESIGN, audio=Audio(rate=RATE), experiment=experiment), folder := screen.folder / "set")
    file = folder / "psychopy-identification.psyexp"
    assert complaints_on_compiling(screen, [file]) == {file.name: []}

    def keys(played):
        is_in_second_sound = np.count_nonzero(played[:, 0]) > 1.05 * DURATION * RATE
        return ["Escape"] if is_in_second_sound else ["2", "space"]

    rows, log, played = run_in_psychopy(screen, file, "p08", keys)
    answered = [row for row in rows if row["answer"]]
    assert {(row["participant"], row["answer"], row["practice"]) for row in answered} == {
        ("p08", LABELS[1], "0")
    }
    assert "goodbye_text: autoDraw = True" not in log
    legend = ast.literal_eval(re.search(r"answers_text: text = (.*)", log)[1])
    assert re.split(r"\s{2,}", legend) == [f"{n}: {label}" for n, label in enumerate(LABELS, 1)]
    first, _ = soundfile.read(folder / answered[0]["sound_1"], always_2d=True)
    assert_played(played[: np.flatnonzero(played[:, 0])[0] + len(first)], [first])
