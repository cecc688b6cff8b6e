"""An export in several processes: the same bytes, the same errors, and nothing left behind."""

import os
import signal
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path

import pytest

from synthcore import Audio, ClippingError, Design, Morph, SoundSequence, SynthError, export
from synthcore.isolation import Cancelled, Child
from synthcore.stimuli.design_file import save_design
from synthcore.stimuli.exporting import sounds_done, write_set
from synthcore.stimuli.report import page
from synthcore.stimuli.set_folder import stage_set
from tests.support.sketches import steady

with_proc = pytest.mark.skipif(
    not Path("/proc/self/task").exists(), reason="it lists processes through /proc"
)


def vowels(steps, report=False, level=2000, **settings):
    first, last = (steady(0.12, rate=16000, F2=f2, Av=av) for f2, av in ((1200, 2000), (1700, level)))
    return Design(first, (Morph(steps, last),), report=report, **settings)


def files_in(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def children_of(pid):
    found = []
    for path in Path("/proc").glob("[0-9]*/stat"):
        try:
            found += [int(path.parent.name)] * (int(path.read_text().rpartition(")")[2].split()[1]) == pid)
        except OSError:
            continue
    return set(found)


def is_running(pid):
    """A process that has begun to exit has no memory left, and so no command line."""
    try:
        return bool(Path(f"/proc/{pid}/cmdline").read_bytes())
    except OSError:
        return False


def write_with_workers(design, folder, jobs):
    """Hold this process after the first sound until workers have written some, since it could outrun them."""
    folder.mkdir()
    with closing(write_set(design, folder, (), None, jobs)) as progress:
        fractions = [next(progress)]
        wait_until(lambda: jobs == 1 or len(list(folder.glob("*.wav"))) >= 5)
        return fractions + list(progress)


def test_every_file_is_the_same_for_any_number_of_processes(tmp_path, monkeypatch):
    monkeypatch.setattr(page, "_MAX_MEDIA_BYTES", 25_000)  # It runs out among the workers' stimuli.
    design = vowels(4, report=True, tokens=2)
    for jobs in (1, 3):
        assert write_with_workers(design, tmp_path / str(jobs), jobs) == [n / 8 for n in range(1, 9)]
    assert 1 < (tmp_path / "1/report.html").read_text().count("<audio") < 5
    assert files_in(tmp_path / "1") == files_in(tmp_path / "3")


def test_progress_is_one_rising_fraction_over_the_sounds_and_the_sequence(tmp_path):
    design = vowels(3, sequence=SoundSequence(events=200, interval=0.2))
    fractions = list(write_set(design, tmp_path, ()))
    assert fractions == sorted(fractions)
    assert fractions[2] < fractions[-2] < fractions[-1] == 1
    assert [sounds_done(design, fraction) for fraction in fractions] == [1, 2] + [3] * (len(fractions) - 2)


def test_clipping_names_the_same_gain_with_workers(tmp_path):
    design, errors = vowels(30, level=30000, audio=Audio(level="gain", level_db=9)), []
    for jobs in (1, 2):
        with pytest.raises(ClippingError, match="stimulus_30 would clip") as caught:
            write_with_workers(design, tmp_path / str(jobs), jobs)
        errors.append((str(caught.value), caught.value.gain_db))
    assert errors[0] == errors[1]


@with_proc
def test_a_small_set_starts_no_worker(tmp_path):
    before = children_of(os.getpid())
    assert all(children_of(os.getpid()) <= before for _ in write_set(vowels(5), tmp_path, ()))


@with_proc
def test_a_design_of_a_scripts_own_class_is_exported_by_this_process(tmp_path):
    before = children_of(os.getpid())
    own = OwnDesign(vowels(4).sketch, vowels(4).dimensions, report=False)
    assert all(children_of(os.getpid()) <= before for _ in write_set(own, tmp_path, (), None, 3))
    assert len(list(tmp_path.glob("own_*.wav"))) == 4


class OwnDesign(Design):
    def stem_of(self, *indices):
        return f"own_{indices[0]}"


@with_proc
def test_cancelling_the_windows_child_ends_its_workers_before_the_stage_is_cleared(tmp_path):
    before = children_of(os.getpid())
    with Child() as child, pytest.raises(Cancelled), stage_set(tmp_path / "set", overwrite=False) as stage:  # noqa: PT012
        progress = child.stream(write_set, vowels(10_000), stage, (), None, 2)
        next(progress)
        (exporter,) = children_of(os.getpid()) - before
        wait_until(lambda: next(progress) and children_of(exporter))
        (worker,) = children_of(exporter)
        wait_until(lambda: b"serve" in Path(f"/proc/{worker}/cmdline").read_bytes())
        child.cancel()
        list(progress)
    assert not is_running(worker)
    assert not list(tmp_path.iterdir())


@with_proc
@pytest.mark.parametrize(("name", "status"), [("SIGINT", 130), ("SIGTERM", 143), ("SIGKILL", -9)])
def test_a_stopped_command_leaves_no_process_and_no_set(tmp_path, name, status):
    save_design(vowels(10_000), tmp_path / "a.fsdesign")
    (out := tmp_path / "out").mkdir()
    # A test run in the background would otherwise hand down that Ctrl+C is ignored.
    script = "import signal; signal.signal(2, signal.default_int_handler); import synthcore.__main__"
    words = ["export", tmp_path / "a.fsdesign", "-o", out / "set", "--jobs", "2"]
    with subprocess.Popen([sys.executable, "-c", script, *words], stderr=subprocess.PIPE) as command:
        try:
            wait_until(lambda: children_of(command.pid) and any(out.glob(".*/new/*.wav")))
            (worker,) = children_of(command.pid)
            command.send_signal(getattr(signal, name))
            assert command.wait(120) == status
        finally:
            command.kill()
        assert b"Traceback" not in command.stderr.read()
    if name == "SIGKILL":
        wait_until(lambda: not is_running(worker))
        assert not (out / "set").exists()
    else:
        assert not is_running(worker)
        assert not list(out.iterdir())


@pytest.mark.parametrize("jobs", [0, -1, 1.5, "2", True])
def test_a_wrong_number_of_jobs_is_refused(tmp_path, jobs):
    with pytest.raises(SynthError, match="jobs must be a whole number of 1 or more"):
        export(vowels(2), tmp_path / "set", jobs=jobs)
    assert not list(tmp_path.iterdir())
