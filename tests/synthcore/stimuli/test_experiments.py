"""The experiment files, in the programs that run them."""

import csv
import json
import os
import queue
import re
import shutil
import subprocess
import threading
from collections import Counter
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from html.parser import HTMLParser
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pytest
import soundfile

from synthcore import Audio, Design, Experiment, Marker, OnsetPitch, PointValue, export
from synthcore.stimuli.audio_settings import CHANNELS
from synthcore.stimuli.cautions import find_cautions
from synthcore.stimuli.experiments.trials import MESSAGES, Task
from tests.support.listener import results_in_praat
from tests.support.screen import missing_programs, virtual_screen
from tests.support.sketches import steady
from tests.support.texts import AWKWARD_TEXT

DURATION = 0.4
LABELS = ("[ba]", "=1+1", "<b>", '"', "é", "a,b", "</script>", "5%_\\")
LONG_TEXT = "\n\n".join(f"Paragraph {n} is one of many." + " It goes on and on." * 25 for n in range(3))
DESIGN = Design(
    steady(DURATION),
    (PointValue(3, 900, 1700, "F2", (0,)),),
    name="<b>a,b=é",
    labels=LABELS,
    experiment=Experiment(
        programs=("praat", "psychopy", "jspsych"),
        tasks=("identification", "ax", "abx"),
        repetitions=1,
        gap=0.02,
        practice=2,
        break_every=3,
        ax_instructions=AWKWARD_TEXT,
        abx_instructions=LONG_TEXT,
    ),
)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    export(DESIGN, folder := tmp_path_factory.mktemp("experiment") / "a sét")
    return folder


def rows_of(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def test_psychopy_gets_identifiers_files_and_labels_that_it_will_not_run(folder):
    rows = rows_of(folder / "psychopy-identification.csv")
    assert all(name.isidentifier() for name in rows[0])
    assert [((folder / row["sound_1"]).is_file(), row["F2_hz"]) for row in rows] == [
        (True, hz) for hz in ("900", "1300", "1700")
    ]
    labels = [rows[0][f"label_{n + 1}"] for n in range(len(LABELS))]
    assert [label.strip() for label in labels] == list(LABELS)
    assert not any(label.startswith(("[", "=")) for label in labels)


def test_discrimination_trials_are_balanced_and_keyed_rightly(folder):
    ax, abx = (rows_of(folder / f"psychopy-{task}.csv") for task in ("ax", "abx"))
    assert all((row["correct_key"] == "f") == (row["sound_1"] == row["sound_2"]) for row in ax)
    assert all(row["sound_3"] == row["sound_1" if row["correct_key"] == "f" else "sound_2"] for row in abx)
    assert Counter(row["correct_key"] for row in ax + abx) == {"f": 4, "j": 4}
    assert {(row["F2_hz_1"], row["F2_hz_2"]) for row in abx} == {("900", "1700"), ("1700", "900")}


@pytest.mark.parametrize("task", ["ax", "abx"])
@pytest.mark.parametrize("distance", [1, 2])
def test_a_pair_differs_by_its_distance_on_the_first_dimension_and_in_nothing_else(tmp_path, task, distance):
    dimensions = (PointValue(4, 900, 1500, "F2", (0,)), OnsetPitch(3, 100, 140))
    experiment = Experiment(programs=["psychopy"], tasks=[task], distance=distance)
    export(
        Design(steady(0.06), dimensions, name="s", tokens=2, experiment=experiment, report=False), tmp_path
    )
    rows = rows_of(tmp_path / f"psychopy-{task}.csv")
    orders = ("aa", "ab", "bb", "ba") if task == "ax" else ("aba", "abb", "bab", "baa")
    expected = [
        [f"s_{step + distance * (which == 'b')}_{pitch}_t{token}.wav" for which in order]
        for step in range(1, 5 - distance)
        for pitch in (1, 2, 3)
        for token in (1, 2)
        for order in orders
    ]
    assert [[row[key] for key in row if key.startswith("sound_")] for row in rows] == expected
    assert all(row["onset_f0_hz_1"] == row["onset_f0_hz_2"] for row in rows)
    assert {abs(int(row["F2_hz_1"]) - int(row["F2_hz_2"])) for row in rows} - {0} == {200 * distance}


def played_files(folder):
    """For each program, the sound files that its identification experiment names."""
    praat = (folder / "praat-identification.ExperimentMFC").read_text(encoding="utf-8")
    page = (folder / "jspsych-identification.html").read_text(encoding="utf-8")
    tail = re.search(r'stimulusFileNameTail = "(.*)"', praat)[1]
    return [
        [stem + tail for stem in re.findall(r'(?m)^    "(.*)" ""$', praat)],
        [row["sound_1"] for row in rows_of(folder / "psychopy-identification.csv")],
        re.findall(r'"sounds": \["(.*?)"', page),
    ]


@pytest.mark.parametrize("encoding", ["wav16", "wav32f", "flac24"])
@pytest.mark.parametrize("channels", CHANNELS)
def test_listeners_hear_just_what_they_would_without_a_trigger(tmp_path, channels, encoding):
    plain = replace(
        DESIGN,
        sketch=replace(steady(0.06), markers=(Marker(0.02, "burst"),)),
        audio=Audio(channels=channels, encoding=encoding),
        experiment=replace(DESIGN.experiment, tasks=["identification"]),
        report=False,
    )
    triggered = replace(plain, audio=replace(plain.audio, trigger="burst"))
    heard = []
    for design, place in ((plain, tmp_path / "plain"), (triggered, tmp_path / "triggered")):
        export(design, place)
        heard.append([[(place / name).read_bytes() for name in names] for names in played_files(place)])
    assert list(map(len, heard[0])) == [plain.file_count] * 2 + [
        plain.file_count + 2
    ]  # The page holds its practice.
    assert heard[0] == heard[1]
    stored, _ = soundfile.read(place / rows_of(place / "manifest.csv")[0]["file"])
    assert np.max(stored[:, -1]) == pytest.approx(0.9, abs=1e-4)
    assert "send no triggers" in (place / "experiments.txt").read_text(encoding="utf-8")
    assert "send no triggers" in find_cautions(triggered)[-1]


def test_the_instructions_say_what_reaction_times_count_from(folder):
    *paragraphs, results = (folder / "experiments.txt").read_text(encoding="utf-8").split("\n\n")
    assert "Show Listeners' Results" in results
    origins = ("the start of the trial's first sound", *["the start of the trial's last sound"] * 2)
    assert all(f"count from {origin}" in text for text, origin in zip(paragraphs, origins, strict=True))


@pytest.mark.parametrize(
    ("experiment", "caution"),
    [
        (Experiment(tasks=["ax"]), "no AX experiment is written, because no program is chosen"),
        (Experiment(tasks=["identification", "abx"]), "no Identification or ABX experiment is written"),
        (Experiment(programs=["praat"], tasks=[]), "no experiment is written, because no task is chosen"),
    ],
)
def test_half_a_choice_of_experiment_gets_a_caution(experiment, caution):
    (said,) = find_cautions(replace(DESIGN, experiment=experiment))
    assert caution in said
    assert find_cautions(replace(DESIGN, experiment=Experiment())) == ()


def test_labels_stay_text_in_the_manifest_and_the_report(tmp_path):
    class Text(HTMLParser):
        found = ""

        def handle_data(self, data):
            self.found += data

    export(replace(DESIGN, labels=("=1+1", '<b>"é",')), tmp_path)
    assert [row["label"] for row in rows_of(tmp_path / "manifest.csv")] == ["'=1+1", "", '<b>"é",']
    page = Text()
    page.feed((tmp_path / "report.html").read_text(encoding="utf-8"))
    assert all(text in page.found for text in ('<b>"é",', DESIGN.name))


@pytest.mark.parametrize(
    ("task", "key", "trials", "answer", "before", "blocks"),
    [
        ("identification", "6", 3, "a,b", [], 1),
        ("abx", "j", 4, "second", ["instructions", "practice"], 3),
    ],
)
def test_praat_runs_the_experiment_to_its_end(
    folder, tmp_path, needs, task, key, trials, answer, before, blocks
):
    needs(missing_programs() + ["praat"] * (not shutil.which("praat")))
    file, *first = (
        folder / f"praat-{name}.ExperimentMFC" for name in (task, *(f"{task}-{b}" for b in before))
    )
    with virtual_screen(tmp_path) as screen:
        results = results_in_praat(screen, file, key, before=first, blocks=blocks)
    assert [given for _, given in results] == [answer] * trials


def texts_for_praat(path):
    return re.findall(r'(?:start|end)Text = "((?:[^"]|"")*)"', path.read_text(encoding="utf-8"))


def test_praat_gets_long_instructions_in_pages_that_fit_and_no_markup(folder):
    pages = texts_for_praat(folder / "praat-abx-instructions.ExperimentMFC")
    assert " ".join(pages).replace("Click to go on.", "").split() == LONG_TEXT.split()
    assert max(page.count("\n") for page in pages) < 14
    assert max(len(line) for page in pages for line in page.splitlines()) <= 72
    assert not (folder / "praat-ax-instructions.ExperimentMFC").exists()
    start, _ = texts_for_praat(folder / "praat-ax.ExperimentMFC")
    assert start.startswith('\\$ 5 \\bs\\$  ""Quotes"", it\\aps 100\\%  [ʃɑ̃ː]')


def test_a_released_experiment_gets_no_practice(tmp_path):
    export(
        replace(DESIGN, experiment=Experiment(programs=DESIGN.experiment.programs), report=False), tmp_path
    )
    assert not list(tmp_path.glob("*practice*"))
    assert "const practiceTrials = [\n];" in (tmp_path / "jspsych-identification.html").read_text("utf-8")
    assert "breakAfterEvery = 100" in (tmp_path / "praat-identification.ExperimentMFC").read_text("utf-8")


LISTENER = """<script>
const tell = (what) => fetch("ADDRESS", { method: "POST", mode: "no-cors", body: JSON.stringify(what) });
addEventListener("error", (event) => tell({ error: event.message }));
const downloads = [], pages = [];
HTMLAnchorElement.prototype.click = function () {
  downloads.push(this.download);
};
new MutationObserver(() => {
  const texts = [...document.querySelectorAll(".text")].map((each) => each.textContent);
  if (texts.length && texts[0] !== pages.at(-1)) pages.push(texts[0]);
}).observe(document.body, { childList: true, subtree: true });
let shown = "", played, player, waited;
for (const [kind, method] of [[HTMLMediaElement, "play"], [AudioBufferSourceNode, "start"]]) {
  const original = kind.prototype[method];
  kind.prototype[method] = function () {
    [played, player] = [performance.now(), kind.name];
    return original.call(this);
  };
}
const waits = [];
const listener = setInterval(() => {
  const data = jsPsych.data.get().filter({ task: settings.task }).values();
  if (data.length > waits.length) waits.push(waited);
  shown += document.querySelector("button") ? document.body.innerText : "";
  if (document.getElementById("code")) document.getElementById("code").value = "é/1";
  const hasEnded = document.getElementById("finished");
  document.querySelector("button")?.click();
  waited = performance.now() - played;
  for (const type of ["keydown", "keyup"]) {
    const event = new KeyboardEvent(type, { key: Object.keys(settings.answers)[1] });
    document.querySelector(".jspsych-display-element")?.dispatchEvent(event);
  }
  if (hasEnded) {
    clearInterval(listener);
    tell({ shown, pages, downloads, data, waits, player });
  }
}, 30);
</script>"""
"""It presses a key all the time, and notes how long after the latest sound's start each answer was taken."""


@contextmanager
def served(folder):
    """On this machine alone. It gives the address, and a queue of what the page posts."""
    posts = queue.SimpleQueue()

    class Handler(SimpleHTTPRequestHandler):
        def do_POST(self):
            posts.put(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
            self.send_error(404)

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=folder)) as server:
        thread = threading.Thread(target=server.serve_forever)
        thread.start()
        try:
            yield f"http://127.0.0.1:{server.server_port}", posts
        finally:
            server.shutdown()
            thread.join()


@pytest.mark.parametrize("is_served", [True, False], ids=["server", "file"])
@pytest.mark.parametrize(
    ("task", "answers"),
    [("identification", ["'=1+1"] * 5), ("ax", ["different"] * 6), ("abx", ["second"] * 6)],
)
def test_the_jspsych_page_runs_to_its_end_and_times_answers_from_the_last_sounds_start(
    folder, tmp_path, needs, task, answers, is_served
):
    needs([name for name in ("chromium", "npm") if not shutil.which(name)])
    if not (folder / "node_modules").exists():
        installed = subprocess.run(
            [shutil.which("npm"), "install", "--no-audit"], cwd=folder, capture_output=True
        )
        needs(["jsPsych from npm"] * bool(installed.returncode))
    page = (folder / f"jspsych-{task}.html").read_text(encoding="utf-8")
    flags = [
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
    ]
    flags += ["--disable-component-update", "--disable-sync", "--autoplay-policy=no-user-gesture-required"]
    flags += [
        "--remote-debugging-port=0",
        f"--user-data-dir={tmp_path}",
        "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    ]
    flags += ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    with served(folder) as (address, posts):
        listened = folder / "listened.html"
        listened.write_text(
            page.replace("</body>", LISTENER.replace("ADDRESS", address) + "</body>"), "utf-8"
        )
        url = f"{address}/{listened.name}?participant=%C3%A9/1" if is_served else listened.as_uri()
        command, home = ["chromium", *flags, url], os.environ | {"HOME": str(tmp_path)}
        with subprocess.Popen(command, stderr=subprocess.DEVNULL, env=home) as browser:
            try:
                told = posts.get(timeout=180)
            finally:
                browser.terminate()
    assert [trial["answer"] for trial in told.get("data", ())] == answers, told
    assert [(row["participant"], row["practice"]) for row in told["data"]] == [
        ("é/1", int(n < 2)) for n in range(len(answers))
    ]
    if task == "ax":
        assert all(row["correct"] == (len(set(row["sounds"].split())) == 2) for row in told["data"])
    assert told["downloads"] == [f"é-1-{task}-results.csv"] * 2
    assert all(text in told["shown"] for text in (told["downloads"][0], "have not been sent anywhere"))
    assert all(label in told["shown"] for label in LABELS if task == "identification")
    listening = Task(DESIGN, task)
    first, *pages = (page for page in told["pages"] if page != listening.question)
    assert first == {"ax": AWKWARD_TEXT, "abx": LONG_TEXT}.get(task, listening.instructions)
    wrong = {"identification": ["[ba]", "5%_\\"], "ax": ["same"], "abx": ["first"]}[task]
    feedback = [f"The right answer was: {answer}" for answer in wrong] + ["Right"] * (2 - len(wrong))
    assert sorted(pages[:2]) == sorted(feedback)
    rests = [MESSAGES["rest"]] * (task != "identification")
    assert pages[2:] == [MESSAGES["practice_end"], *rests, MESSAGES["end"]]
    assert told["player"] == ("AudioBufferSourceNode" if is_served else "HTMLMediaElement")
    # Any other origin lies at least a whole sound away.
    assert [trial["rt"] for trial in told["data"]] == pytest.approx(told["waits"], abs=1000 * DURATION / 2)
