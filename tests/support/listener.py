"""Runs an experiment in the Praat program as a listener would."""

import subprocess

import numpy as np

from tests.support.screen import wait_for

_SCRIPT = """
    {readings}
    main = selected ()
    select all
    Run
    beginPause: "Wait"
    endPause: "Done", 1
    selectObject: main
    Extract results
    Collect to Table
    Save as tab-separated file: "results.tsv"
"""


def results_in_praat(screen, experiment, key, *, before=(), blocks=1):
    """Answer every trial with that key, and return each trial's stimulus and recorded answer.

    The files in `before` are run first. `blocks` is the number of runs of trials between pages of text.
    """
    readings = "\n".join(f'Read from file: "{path}"' for path in (*before, experiment))
    (screen.folder / "run.praat").write_text(_SCRIPT.format(readings=readings), encoding="utf-8")
    (screen.folder / ".praat-dir").mkdir()
    (screen.folder / ".praat-dir" / "prefs5").write_text("Audio.outputSoundSystem: ALSA via PortAudio\n")

    def window(name):
        return wait_for(lambda: screen.do("search", "--onlyvisible", "--name", name), name).split()[-1]

    def shows_buttons_after(*action):
        screen.do(*action, "sleep", 0.3)
        red, green, blue = np.moveaxis(screen.pixels()[::8, ::8], 2, 0)
        return ((red > 230) & (green > 220) & (blue < 40)).sum() > 100

    screen.start("praat", "--new-send", "run.praat", stderr=subprocess.DEVNULL)
    pause, runner = window("Pause"), window(experiment.stem)  # Run has read every sound by now.
    screen.do("windowactivate", "--sync", runner, "mousemove", "--window", runner, 200, 100)
    for _ in range(blocks):
        wait_for(lambda: shows_buttons_after("click", 1), "a block's first trial", seconds=120)
        wait_for(lambda: not any(shows_buttons_after("key", key) for _ in range(3)), "the end", seconds=120)
    screen.do("windowactivate", "--sync", pause, "sleep", 0.3)
    screen.do("mousemove", "--window", pause, 300, 40, "click", 1)
    results = screen.folder / "results.tsv"
    lines = wait_for(lambda: results.exists() and results.read_text().splitlines(), "the results")
    return [tuple(line.split("\t")[1:3]) for line in lines[1:]]
