"""The pool of processes behind an export, and what it learns of the machine."""

import os
import sys
import time

import numpy as np
import pytest

from synthcore import SynthError, SynthWarning
from synthcore.stimuli.parallel import blas_threads, machine, pool
from synthcore.stimuli.parallel.pool import Pool
from tests.support.pool_jobs import obey


def in_a_worker(folder, actions, reached):
    """Yield the results after the first, once a worker has reached an item. Till then this process rests."""
    orders = [(action, folder / str(number)) for number, action in enumerate(actions)]
    with Pool(obey, iter(orders), len(orders), jobs=2) as results:
        rest, deadline = iter(results), time.monotonic() + 120
        next(rest)
        while not (folder / str(reached)).exists():
            assert time.monotonic() < deadline
            time.sleep(0.01)
        yield from rest


def test_a_workers_messages_arrive_in_order_and_the_first_error_is_raised(tmp_path, caplog):
    results = in_a_worker(tmp_path, ["", "speak", "speak", "fail", "fail", "", "", ""], reached=4)
    with pytest.warns(SynthWarning) as warned:
        assert os.getpid() not in (next(results), next(results))
    assert [str(each.message) for each in warned] == ["warned of 1", "warned of 2"]
    assert caplog.messages == ["logged 1", "logged 2"]
    with pytest.raises(SynthError, match="failed at 3"):
        next(results)


def test_a_worker_that_dies_is_named_as_the_cause(tmp_path):
    with pytest.raises(SynthError, match=r"a worker process ended unexpectedly.*--jobs"):
        list(in_a_worker(tmp_path, ["", "die", "", ""], reached=1))


def test_the_work_is_done_although_no_worker_can_start(tmp_path, monkeypatch, caplog):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "missing"))
    with Pool(abs, iter(range(-9, 0)), 9, jobs=2) as results:
        rest, deadline = iter(results), time.monotonic() + 120
        first = next(rest)
        while "could not start" not in caplog.text:
            assert time.monotonic() < deadline
            time.sleep(0.01)
        assert [first, *rest] == list(range(9, 0, -1))


def test_items_are_drawn_only_a_little_ahead_of_the_results(tmp_path):
    results = in_a_worker(tmp_path, [""] * 2000, reached=4)
    assert max(len(os.listdir(tmp_path)) - done for done, _ in enumerate(results) if done % 100 == 0) < 200  # noqa: PTH208


@pytest.mark.parametrize(("gigabytes", "workers"), [(4, 0), (8, 2), (1000, 7)])
def test_long_sounds_get_fewer_workers(monkeypatch, gigabytes, workers):
    started = []
    monkeypatch.setattr(pool, "usable_memory_bytes", lambda: gigabytes * 2**30)
    monkeypatch.setattr(Pool, "_run_worker", lambda _, child: started.append(child))
    with Pool(abs, iter(range(50)), 50, jobs=8, item_bytes=2**30) as results:
        assert list(results) == list(range(50))
    assert len(started) == workers


@pytest.mark.parametrize(
    ("files", "cores", "gigabytes"),
    [
        ({}, 16, None),
        ({"a/cpu.max": "250000 100000", "a/b/cpu.max": "max 100000", "a/b/memory.max": "max"}, 3, None),
        ({"cpu,cpuacct/cpu.cfs_quota_us": "50000", "cpu,cpuacct/cpu.cfs_period_us": "100000"}, 1, None),
        ({"cpu,cpuacct/cpu.cfs_quota_us": "-1", "cpu,cpuacct/cpu.cfs_period_us": "100000"}, 16, None),
        ({"a/b/memory.max": str(2**30)}, 16, 1),
        ({"memory/c/memory.limit_in_bytes": str(2**30)}, 16, 1),
    ],
)
def test_a_containers_limits_count(tmp_path, monkeypatch, files, cores, gigabytes):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(16), raising=False)
    whole = machine.usable_memory_bytes(tmp_path)
    files = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in (files | {"proc/self/cgroup": "2:cpu,cpuacct:/c\n1:memory:/c\n0::/a/b\n"}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert machine.usable_cores(tmp_path) == cores
    assert machine.usable_memory_bytes(tmp_path) == (gigabytes * 2**30 if gigabytes else whole)


@pytest.mark.skipif(sys.platform == "darwin", reason="numpy may use Apple's own BLAS")
def test_long_sums_do_not_depend_on_the_callers_blas_threads():
    values, sums = np.random.default_rng(0).standard_normal(10**6), set()
    numpys = blas_threads.libraries()[0]
    before = numpys.get_threads()
    try:
        for threads in (1, 2, 3):
            numpys.set_threads(threads)
            with blas_threads.one_blas_thread():
                sums.add(values @ values[::-1].copy())
            assert numpys.get_threads() == threads
    finally:
        numpys.set_threads(before)
    assert len(sums) == 1
