"""How often the interval of a fitted boundary covers that of a simulated listener, and what guessers get."""

import json
import sys
from collections import Counter
from dataclasses import replace

import numpy as np

from synthcore import Design, VoiceOnsetTime
from synthcore.stimuli.experiments.trials import Task
from synthcore.stimuli.pilot.analysis import analyse
from synthcore.stimuli.pilot.curves import fit_labelling
from synthcore.stimuli.pilot.fits import Tally
from tests.support.simulated_listeners import GUESSER, Listener, labelling_counts, responses_of
from tests.support.sketches import ka

SEVEN, NINE = np.linspace(0, 60, 7), np.linspace(0, 80, 9)
UNEVEN = np.array([0, 15, 25, 30, 35, 40, 50, 80.0])
TYPICAL = Listener(0, noise=10, lapses=0.02)
DESIGN = Design(ka(), (VoiceOnsetTime(9, 0, 0.08),))


def labelling(listener, values, repetitions=5):
    def run(random):
        boundary = values[-1] * random.uniform(0.3, 0.7)
        hits = labelling_counts(replace(listener, boundary=boundary), values, repetitions, random)
        return boundary, fit_labelling(
            Tally(values, hits, np.full(len(values), repetitions, float), 0 * values)
        )

    return run


def in_task(name, listener, *, listeners=1, repetitions=5):
    """Several listeners' boundaries scatter by a step around that of their population."""

    def run(random):
        boundary, task, responses = random.uniform(28, 52), Task(DESIGN, name), []
        for n in range(listeners):
            own = replace(listener, boundary=boundary + (listeners > 1) * random.normal(0, 10))
            responses += responses_of(own, task, repetitions, random, str(n))
        return boundary, analyse(task, responses).boundaries[0].fit

    return run


CASES = {
    "typical, 7 steps": (labelling(TYPICAL, SEVEN), 1000),
    "typical, 9 steps": (labelling(TYPICAL, NINE), 1000),
    "steep": (labelling(replace(TYPICAL, noise=4), SEVEN), 1000),
    "shallow": (labelling(replace(TYPICAL, noise=25), NINE), 1000),
    "reversed": (labelling(replace(TYPICAL, is_reversed=True), NINE), 1000),
    "lapsing": (labelling(replace(TYPICAL, lapses=0.12), NINE), 1000),
    "uneven steps": (labelling(TYPICAL, UNEVEN), 1000),
    "2 repetitions": (labelling(TYPICAL, NINE, 2), 500),
    "20 repetitions": (labelling(TYPICAL, NINE, 20), 500),
    "AX": (in_task("ax", replace(TYPICAL, noise=6, acuity=0.2)), 300),
    "ABX": (in_task("abx", replace(TYPICAL, noise=6, acuity=0.2)), 300),
    "4 listeners": (in_task("identification", TYPICAL, listeners=4), 200),
    "12 listeners": (in_task("identification", TYPICAL, listeners=12), 200),
    "8 listeners, ABX": (in_task("abx", replace(TYPICAL, noise=6, acuity=0.2), listeners=8), 100),
    "guessing, 7 steps": (labelling(GUESSER, SEVEN), 500),
    "guessing, 9 steps": (labelling(GUESSER, NINE), 500),
    "guessing, AX": (in_task("ax", GUESSER), 300),
    "guessing, ABX": (in_task("abx", GUESSER), 300),
    "no categories, ABX": (in_task("abx", replace(TYPICAL, noise=1e6, acuity=0.5)), 300),
}


def measure(run, count, seed=1):
    """Return the percentage of runs with a boundary, and of those the coverage and the median error in ms."""
    random = np.random.default_rng(seed)
    runs = [run(random) for _ in range(count)]
    found = [(truth, fit) for truth, fit in runs if fit.boundary is not None]
    covered = sum(bool(fit.interval[0] <= truth <= fit.interval[1]) for truth, fit in found)
    errors = [abs(fit.boundary - truth) for truth, fit in found]
    return {
        "with_boundary_pct": round(100 * len(found) / count, 1),
        "covered_pct": round(100 * covered / len(found), 1) if found else None,
        "median_error_ms": round(float(np.median(errors)), 1) if found else None,
        "verdicts": dict(Counter(fit.verdict for _, fit in runs)),
    }


if __name__ == "__main__":
    figures = {}
    for name, (run, count) in CASES.items():
        figures[name] = measure(run, count)
        print(name, figures[name], file=sys.stderr)
    print(json.dumps(figures))
