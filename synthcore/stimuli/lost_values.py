"""Finding the steps of a design that do not carry their values, without making all of its stimuli.

A few steps of each dimension are tried in their combinations. Where a fault comes or goes between two of
them, the step at which it does is found by bisection.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import cache, partial
from itertools import pairwise, product

import numpy as np

from synthcore.stimuli import endpoints, remedies
from synthcore.stimuli.caution_types import Caution
from synthcore.stimuli.design import Design
from synthcore.stimuli.intermediate_sketches import IntermediateSketches, Runs, Steps
from synthcore.stimuli.step_faults import first_fault, has_fault, sound_alike
from synthcore.stimuli.titles import quoted_title

_STEPS_TRIED = {1: 9, 2: 3}
"""This many steps are tried on each dimension, by the number of dimensions. Of more, only the ends."""
_LONGEST_TRIED_CLOSELY = 2.0
"""If a sketch lasts more seconds than this, only the ends of the dimensions are tried."""


def find_lost_values(sketches: IntermediateSketches) -> Iterator[Caution]:
    """Yield a caution for each cause on each dimension, with the steps that it affects."""
    design, tried = sketches.design, stimuli_to_try(sketches.design)
    for axis in (axis for axis, dimension in enumerate(design.dimensions) if dimension.edits_sketch):
        faults = defaultdict(list)
        for steps in tried:
            if fault := first_fault(sketches, steps, axis):
                faults[fault].append(steps)
        for fault, faulty in faults.items():
            is_faulty = cache(partial(has_fault, sketches, axis=axis, fault=fault))
            runs = [
                _affected_runs(design, faulty, other, is_faulty) for other in range(len(design.dimensions))
            ]
            yield Caution(
                f"the two ends of {quoted_title(design, axis)} are still the same; edit one of them"
                if (morph := endpoints.morphs(design).get(axis)) and morph.other == design.sketch
                else f"{_describe_affected_steps(sketches, axis, runs, faulty[0])}: {fault}",
                spoils=True,
                remedies=remedies.for_lost_value(design, axis, runs, partial(_is_cured, fault, faulty)),
            )


def _is_cured(fault: str, faulty: list[Steps], design: Design, axis: int) -> bool:
    """Return whether an edited design is free of a fault. The stimuli that had it are tried first."""
    sketches, tried = (
        IntermediateSketches(design),
        sorted(stimuli_to_try(design), key=lambda s: s not in faulty),
    )
    return not any(has_fault(sketches, steps, axis, fault) for steps in tried)


def _describe_affected_steps(
    sketches: IntermediateSketches, axis: int, runs: list[Runs], example: Steps
) -> str:
    """Name the steps of the dimension at `axis`, and those of the others where not all are affected."""
    design = sketches.design
    counts = [dimension.count for dimension in design.dimensions]
    titles = [quoted_title(design, each) for each in range(len(runs))]
    in_part = [other for other, found in enumerate(runs) if found != [(0, counts[other] - 1)]]
    ends = (design.with_step(example, axis, step) for step in (0, counts[axis] - 1))
    if axis not in in_part and sound_alike(sketches, *ends):
        what = f"the first and last step of {titles[axis]} are the same sound"
    elif runs[axis][0][0] == runs[axis][-1][1]:
        what = f"{_describe_runs(runs[axis])} of {titles[axis]} does not have its stated value"
    else:
        what = f"{_describe_runs(runs[axis])} of {titles[axis]} do not have their stated values"
    where = " and ".join(
        f"{_describe_runs(runs[other])} of {titles[other]}"
        for other in in_part
        if other in design.leaders and other != design.leader_of(axis)
    )
    return f"{what} within {where}" if where else what


def stimuli_to_try(design: Design) -> list[Steps]:
    """Return the few stimuli that stand for the whole set."""
    counts, leaders = design.shape[:-1], design.leaders
    if len(leaders) in _STEPS_TRIED and design.sketch.duration <= _LONGEST_TRIED_CLOSELY:
        spread = (np.linspace(0, count - 1, _STEPS_TRIED[len(leaders)]) for count in counts)
        tried = list(product(*(np.unique(steps.round()).astype(int).tolist() for steps in spread)))
    else:  # These hold every pair of two dimensions' ends.
        first, last = (0,) * len(counts), tuple(count - 1 for count in counts)
        pairs = (first, last), (last, first)
        tried = [first, last, *(design.with_step(a, axis, b[axis]) for a, b in pairs for axis in leaders)]
    # A list may have its lowest or highest value anywhere.
    tried += [
        design.with_step(tried[0], axis, step)
        for axis, each in enumerate(design.dimensions)
        if each.values
        for step in each.extreme_steps
    ]
    return sorted({design.steps_of(design.index_of(steps))[:-1] for steps in tried})


def _affected_runs(
    design: Design, faulty: list[Steps], axis: int, is_faulty: Callable[[Steps], bool]
) -> Runs:
    """Return the steps of one axis at which some stimulus has the fault that all in `faulty` have."""
    tried_steps = sorted({steps[axis] for steps in stimuli_to_try(design)})
    affected = {steps[axis] for steps in faulty}

    def last_affected(inside: int, outside: int) -> int:
        examples = [steps for steps in faulty if steps[axis] == inside]
        while abs(outside - inside) > 1:
            middle = (inside + outside) // 2
            found = any(
                is_faulty(design.with_step(steps, axis, middle)) for steps in (examples[0], examples[-1])
            )
            inside, outside = (middle, outside) if found else (inside, middle)
        return inside

    edges = [step for step in tried_steps[:1] if step in affected]
    for low, high in pairwise(tried_steps):
        if (low in affected) != (high in affected):
            edges.append(last_affected(low, high) if low in affected else last_affected(high, low))
    edges += [step for step in tried_steps[-1:] if step in affected]
    return list(zip(edges[::2], edges[1::2], strict=True))


def _describe_runs(runs: Runs) -> str:
    parts = [f"{first + 1}" if first == last else f"{first + 1} to {last + 1}" for first, last in runs]
    return f"step{'s' * (runs[0][0] != runs[-1][1])} {' and '.join(parts)}"
