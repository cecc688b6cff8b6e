"""Compiles and runs an experiment with PsychoPy itself, which has a Python environment of its own."""

import csv
import json
import os
import subprocess
import threading
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np

from tests.support.screen import missing_programs, wait_for

PYTHON = Path(__file__).parents[2] / ".venv-psychopy" / "bin" / "python"
"""`need_psychopy` in scripts/setup.sh installs it."""

RATE = 44100
"""The rate at which PsychoPy opens the sound card of these tests."""

_FRAME_BYTES = 8

_PREFERENCES = """
[connections]
allowUsageStats = False
checkForUpdates = False
autoProxy = False
[hardware]
audioDevice = default,
"""

_RUN = """
import runpy, sys
from psychtoolbox import audio

listed = audio.get_devices
audio.get_devices = lambda *args, **options: [
    device | {"NrOutputChannels": 2} for device in listed(*args, **options)
]
del sys.argv[0]
runpy.run_path(sys.argv[0], run_name="__main__")
"""
"""ALSA's file device claims 128 channels, and PsychoPy cannot play through more than two."""

_COMPILE = """
import io, json, sys
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from psychopy import experiment, logging, prefs

assert not prefs.connections["allowUsageStats"] and not prefs.connections["checkForUpdates"]
experiment.Experiment()  # PsychoPy's notes on its first start are not about any file.
logging.flush()
complaints = {}
for name in sys.argv[1:]:
    said = io.StringIO()
    log = logging.LogFile(said, level=logging.WARNING)
    with redirect_stdout(said), redirect_stderr(said):
        built = experiment.Experiment()
        built.loadFromXML(name)
        built.integrityCheck()
        script = Path(name).with_suffix(".py")
        script.write_text(built.writeScript(expPath=str(script)), encoding="utf-8")
        compile(script.read_text(encoding="utf-8"), name, "exec")
        logging.flush()
    logging.root.removeTarget(log)
    complaints[name] = [*said.getvalue().splitlines(), *(built.namespace.getCollisions() or ())]
print(json.dumps(complaints))
"""


def missing_for_psychopy():
    return missing_programs() + ["PsychoPy"] * (not PYTHON.exists())


def prepare_home(screen):
    """Turn PsychoPy's update checks and usage reports off before its first start in the screen's home."""
    (screen.folder / ".psychopy3").mkdir()
    (screen.folder / ".psychopy3" / "userPrefs.cfg").write_text(_PREFERENCES)
    screen.environment["LP_NUM_THREADS"] = "1"  # Drawing without a graphics card would take every core.
    for name in ("PYTHONPATH", "PYTHONDONTWRITEBYTECODE"):
        screen.environment.pop(name, None)


def complaints_on_compiling(screen, experiments):
    """Write each experiment's script beside it. Return PsychoPy's warnings, alerts and clashes, by file."""
    command = [PYTHON, "-c", _COMPILE, *(path.name for path in experiments)]
    done = subprocess.run(
        command,
        cwd=experiments[0].parent,
        env=screen.environment,
        capture_output=True,
        text=True,
        timeout=600,
    )
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout.splitlines()[-1])


@contextmanager
def recording(screen):
    """Give a list that gets the blocks of stereo samples that are played.

    PsychoPy keeps its stream open, and ALSA's file device would take silence as fast as it can be made. So
    the file is a pipe, which is read no faster than a sound card plays.
    """
    pipe, blocks, ended = screen.played, [], threading.Event()
    os.mkfifo(pipe)
    source = os.open(pipe, os.O_RDWR | os.O_NONBLOCK)

    def listen():
        now = time.monotonic()
        while not ended.wait(0.02):
            before, now = now, time.monotonic()
            with suppress(BlockingIOError):
                blocks.append(os.read(source, _FRAME_BYTES * round(RATE * (now - before))))

    thread = threading.Thread(target=listen)
    thread.start()
    try:
        yield blocks
    finally:
        ended.set()
        thread.join()
        os.close(source)
        pipe.unlink()


def run_in_psychopy(screen, experiment, participant, keys):
    """Run a compiled experiment, and return its data's rows, its log, and the samples that it played.

    `keys` is given the stereo samples that were played so far, and returns the keys to press next.
    """
    data, output = experiment.parent / "data", screen.folder / "psychopy.txt"

    def played():
        joined = b"".join(blocks)
        return np.frombuffer(joined, np.float32, len(joined) // _FRAME_BYTES * 2).reshape(-1, 2)

    def has_ended_after_keys():
        screen.do("key", *keys(played()))
        time.sleep(0.1)
        return process.poll() is not None

    with recording(screen) as blocks, output.open("w") as file:
        process = screen.start(PYTHON, "-c", _RUN, experiment.with_suffix(".py"), stdout=file, stderr=file)
        try:
            wait_for(lambda: screen.title() or process.poll() is not None, "the dialog", seconds=300)
            screen.do("key", "ctrl+a")
            screen.enter(participant)
            wait_for(has_ended_after_keys, "the experiment's end", seconds=300)
        finally:
            process.kill()
    assert process.returncode == 0, output.read_text()
    (table,) = data.glob(f"{participant}_*.csv")
    with table.open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    return rows, table.with_suffix(".log").read_text("utf-8"), played()
