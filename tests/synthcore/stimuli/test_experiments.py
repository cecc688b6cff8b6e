"""The experiment files, in the programs that run them."""

import csv
import json
import os
import queue
import shutil
import subprocess
import threading
from collections import Counter
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from html.parser import HTMLParser
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest

from synthcore import Design, Experiment, PointValue, export
from tests.support.listener import results_in_praat
from tests.support.screen import missing_programs, virtual_screen
from tests.support.sketches import steady

LABELS = ("[ba]", "=1+1", "<b>", '"', "é", "a,b", "</script>", "5%_\\")
DESIGN = Design(
    steady(0.06),
    (PointValue(3, 900, 1700, "F2", (0,)),),
    name="<b>a,b=é",
    labels=LABELS,
    experiment=Experiment(
        programs=("praat", "psychopy", "jspsych"),
        tasks=("identification", "ax", "abx"),
        repetitions=1,
        gap=0.02,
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
    ("task", "key", "trials", "answer"), [("identification", "6", 3, "a,b"), ("abx", "j", 4, "second")]
)
def test_praat_runs_the_experiment_to_its_end(folder, tmp_path, needs, task, key, trials, answer):
    needs(missing_programs() + ["praat"] * (not shutil.which("praat")))
    with virtual_screen(tmp_path) as screen:
        results = results_in_praat(screen, folder / f"praat-{task}.ExperimentMFC", key)
    assert [given for _, given in results] == [answer] * trials


LISTENER = """<script>
const tell = (what) => fetch("/", { method: "POST", body: JSON.stringify(what) });
addEventListener("error", (event) => tell({ error: event.message }));
let shown = "";
const listener = setInterval(() => {
  shown = document.querySelector("button") ? document.body.innerText : shown;
  document.querySelector("button")?.click();
  for (const type of ["keydown", "keyup"]) {
    const event = new KeyboardEvent(type, { key: Object.keys(settings.answers)[1] });
    document.querySelector(".jspsych-display-element")?.dispatchEvent(event);
  }
  if (document.getElementById("finished")) {
    clearInterval(listener);
    tell({ shown, data: jsPsych.data.get().filter({ task: settings.task }).values() });
  }
}, 30);
</script>"""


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


@pytest.mark.parametrize(("task", "answers"), [("identification", ["'=1+1"] * 3), ("ax", ["different"] * 4)])
def test_the_jspsych_page_runs_to_its_end_in_chromium(folder, tmp_path, needs, task, answers):
    needs([name for name in ("chromium", "npm") if not shutil.which(name)])
    if not (folder / "node_modules").exists():
        installed = subprocess.run(
            [shutil.which("npm"), "install", "--no-audit"], cwd=folder, capture_output=True
        )
        needs(["jsPsych from npm"] * bool(installed.returncode))
    page = (folder / f"jspsych-{task}.html").read_text(encoding="utf-8")
    (folder / "listened.html").write_text(page.replace("</body>", LISTENER + "</body>"), encoding="utf-8")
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
        command, home = ["chromium", *flags, f"{address}/listened.html"], os.environ | {"HOME": str(tmp_path)}
        with subprocess.Popen(command, stderr=subprocess.DEVNULL, env=home) as browser:
            try:
                told = posts.get(timeout=90)
            finally:
                browser.terminate()
    assert [trial["answer"] for trial in told.get("data", ())] == answers, told
    assert all(label in told["shown"] for label in (LABELS if task == "identification" else ["same"]))
