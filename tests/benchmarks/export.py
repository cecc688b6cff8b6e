"""1,000 stimuli of 0.3 s without measurements, beside a script that has Praat's KlattGrid make as many."""

import json
import tempfile
import time
import tracemalloc

from parselmouth.praat import call

from synthcore import Design, Morph, Track, export
from tests.benchmarks.render import klatt_grid, moving_sketch


def design(count):
    first = moving_sketch(0.3)
    f2 = first.tracks["F2"]
    return Design(
        first, (Morph(count, first.with_tracks(F2=Track(f2.times, f2.values + 500))),), report=False
    )


def seconds(work):
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        work(folder)
        return time.perf_counter() - start


def with_praat(folder):
    grid = klatt_grid(moving_sketch(0.3))
    for step in range(1000):
        call(grid, "Remove oral formant frequency points", 2, 0, 0.001)
        call(grid, "Add oral formant frequency point", 2, 0, 1300 + step / 2)
        call(grid, "To Sound").save(f"{folder}/{step}.wav", "WAV")


def peak_megabytes(count):
    tracemalloc.start()
    seconds(lambda folder: export(design(count), f"{folder}/set"))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return round(peak / 1e6, 2)


def main():
    ours, praat = seconds(lambda folder: export(design(1000), f"{folder}/set")), seconds(with_praat)
    memory = {count: peak_megabytes(count) for count in (100, 1000)}
    print(f"1,000 sounds with tables, TextGrids and manifest: {ours:.2f} s")
    print(f"Praat, the sounds alone: {praat:.2f} s")
    print(f"Peak memory: {memory[100]} MB for 100 sounds, {memory[1000]} MB for 1,000")
    print(json.dumps({"export_s": round(ours, 2), "mb_100": memory[100], "mb_1000": memory[1000]}))


if __name__ == "__main__":
    main()
