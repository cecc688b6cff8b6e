"""1,000 stimuli of 0.3 s without measurements, beside a script that has Praat's KlattGrid make as many."""

import json
import os
import tempfile
import time
import tracemalloc
from typing import NamedTuple

from parselmouth.praat import call

from synthcore import Design, Morph, Track, export
from synthcore.stimuli.parallel.machine import usable_cores
from tests.benchmarks.render import klatt_grid, moving_sketch

REPORTED = 200
"""This many stimuli are exported with the report, which takes far longer."""


def design(count, report=False):
    first = moving_sketch(0.3)
    f2 = first.tracks["F2"]
    return Design(
        first, (Morph(count, first.with_tracks(F2=Track(f2.times, f2.values + 500))),), report=report
    )


class Times(NamedTuple):
    """Seconds on the clock, and of the processor in this process and in its workers."""

    clock: float
    own: float
    workers: float

    def __str__(self):
        return f"{self.clock:.2f} s (processor: {self.own:.2f} s here, {self.workers:.2f} s in workers)"


def seconds(work):
    with tempfile.TemporaryDirectory() as folder:
        start, before = time.perf_counter(), os.times()
        work(folder)
        clock, after = time.perf_counter() - start, os.times()
    return Times(clock, sum(after[:2]) - sum(before[:2]), sum(after[2:4]) - sum(before[2:4]))


def exporting(count, report=False, jobs=None):
    return seconds(lambda folder: export(design(count, report), f"{folder}/set", jobs=jobs))


def with_praat(folder):
    grid = klatt_grid(moving_sketch(0.3))
    for step in range(1000):
        call(grid, "Remove oral formant frequency points", 2, 0, 0.001)
        call(grid, "Add oral formant frequency point", 2, 0, 1300 + step / 2)
        call(grid, "To Sound").save(f"{folder}/{step}.wav", "WAV")


def peak_megabytes(count):
    tracemalloc.start()
    exporting(count)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return round(peak / 1e6, 2)


def main():
    ours, praat, alone = exporting(1000), seconds(with_praat), exporting(1000, jobs=1)
    ratio, ratio_alone = ours.clock / praat.clock, alone.clock / praat.clock
    print(f"1,000 sounds with tables, TextGrids and manifest, on {usable_cores()} cores: {ours}")
    print(f"The same on one core: {alone}")
    print(f"Praat, the sounds alone: {praat}")
    print(f"That is {ratio:.2f} of Praat's time, and {ratio_alone:.2f} on one core")
    memory = {count: peak_megabytes(count) for count in (100, 1000)}
    print(f"Peak memory of this process: {memory[100]} MB for 100 sounds, {memory[1000]} MB for 1,000")
    exporting(2, report=True)  # The first report loads scipy, which would count against one of the two.
    reported, reported_alone = exporting(REPORTED, report=True), exporting(REPORTED, report=True, jobs=1)
    print(f"{REPORTED} sounds with the report: {reported}")
    print(f"The same on one core: {reported_alone}")
    figures = {
        "export_s": ours.clock,
        "mb_100": memory[100],
        "mb_1000": memory[1000],
        "praat_s": praat.clock,
        "share_of_praat": ratio,
        "one_core_s": alone.clock,
        f"report_{REPORTED}_s": reported.clock,
        f"report_{REPORTED}_one_core_s": reported_alone.clock,
    }
    print(json.dumps({name: round(value, 2) for name, value in figures.items()}))


if __name__ == "__main__":
    main()
