"""The edits of a design that cautions offer. Those for a lost value are tried before they are offered."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from synthcore.model.errors import SynthError, counted
from synthcore.stimuli import endpoints
from synthcore.stimuli.caution_types import Remedy
from synthcore.stimuli.design import Design
from synthcore.stimuli.dimensions import Morph
from synthcore.stimuli.dimensions.dimension import RangeDimension
from synthcore.stimuli.intermediate_sketches import Runs
from synthcore.stimuli.morph_method import ASPECTS
from synthcore.stimuli.source_files import source_file
from synthcore.stimuli.titles import quoted_title

Edited = tuple[Design, tuple[str, ...]]

_SHORTER_RAMPS = (0.01, 0.005, 0.002, 0.0)


def with_settings(design: Design, part: str, **changes: Any) -> Edited:
    """Change fields of the design's `audio`, `experiment` or `sketch`."""
    return replace(design, **{part: replace(getattr(design, part), **changes)}), ()


def with_dimension(design: Design, axis: int, **changes: Any) -> Edited:
    """Change fields of one dimension. Those that vary together with it keep as many steps as it has."""
    dimensions = list(design.dimensions)
    dimensions[axis] = edited = dimensions[axis].edited(design.sketch, **changes)
    if changes.get("covaries") and axis:  # It takes the others' number of steps, unless its own are listed.
        count, group = edited.with_count(dimensions[axis - 1].count).count, design.group_of(axis - 1)
    else:
        count, group = edited.count, []
    for member in (*group, *design.group_of(axis)):
        dimensions[member] = dimensions[member].with_count(count)
    return endpoints.with_dimensions(design, dimensions), ()


def without_dimension(design: Design, axis: int) -> Edited:
    return endpoints.reordered(design, [each for each in range(len(design.dimensions)) if each != axis]), ()


def with_steps_between(design: Design, axis: int, start: float, end: float) -> Edited:
    """Spread the steps of a dimension's whole group between two places, counted in their present steps."""
    group, dimensions = design.group_of(axis), enumerate(design.dimensions)
    moved = [each.between(start, end) if at in group else each for at, each in dimensions]
    return endpoints.with_dimensions(design, moved), ()


def with_source_accepted(design: Design, endpoint: int) -> Edited:
    """Keep an endpoint's sound, and take note of its file as that is now."""
    old = endpoints.endpoints(design)[endpoint].source
    return endpoints.with_source(design, endpoint, old and source_file(old.path, old.part)), ()


def setting(title: str, part: str, **changes: Any) -> Remedy:
    return Remedy(title, partial(with_settings, part=part, **changes))


def shorter_ramps(ramp: float) -> Remedy:
    title = f"Shorten the Ramps to {1000 * ramp:g} ms" if ramp else "Use No Ramps"
    return Remedy(title, partial(_with_ramps_up_to, longest=ramp))


def _with_ramps_up_to(design: Design, longest: float) -> Edited:
    onset, offset = (min(ramp, longest) for ramp in design.audio.ramps)
    return with_settings(design, "audio", ramp=onset, offset_ramp=None if offset == onset else offset)


def own_rate(design: Design) -> Remedy:
    return setting(f"Store at {design.sketch.rate} Hz", "audio", rate=None)


def possible(design: Design, *choices: Remedy) -> tuple[Remedy, ...]:
    """Return those of some quick edits that give a valid design."""
    found = []
    for remedy in choices:
        with suppress(SynthError):
            remedy.apply(design)
            found.append(remedy)
    return tuple(found)


def for_lost_value(
    design: Design, axis: int, affected: list[Runs], is_cured: Callable[[Design, int], bool]
) -> tuple[Remedy, ...]:
    """Return the edits that cure a fault on one axis, the mildest first.

    `affected` has the steps of each axis at which it occurs. `is_cured` gets an edited design, and the axis
    that the dimension has in it.
    """

    def first_cure(choices: Iterable[Remedy], new_axis: int = axis) -> Iterator[Remedy]:
        for remedy in choices:
            with suppress(SynthError):
                if is_cured(remedy.apply(design)[0], new_axis):
                    yield remedy
                    return

    def removal(removed: int) -> list[Remedy]:
        return [Remedy(f"Remove {quoted_title(design, removed)}", partial(without_dimension, axis=removed))]

    kinds = [*_other_settings(design), _fewer_tracks(design, axis)]
    kinds += [_shorter_ranges(design, other, runs) for other, runs in enumerate(affected)]
    if found := tuple(remedy for choices in kinds for remedy in first_cure(choices)):
        return found
    others = (other for other in range(len(affected)) if other != axis)
    found = tuple(each for other in others for each in first_cure(removal(other), axis - (other < axis)))
    is_the_whole_set = len(affected) == 1 and isinstance(design.dimensions[axis], Morph)
    return found if is_the_whole_set else (*found, *possible(design, *removal(axis)))


def _other_settings(design: Design) -> Iterator[list[Remedy]]:
    """Yield the edits of each setting that can lose a value, from the least change to the most."""
    if design.audio.level not in ("drawn", "gain"):
        yield [setting("Leave the Levels as Drawn", "audio", level="drawn", level_db=0.0)]
    if design.rate < design.sketch.rate:
        yield [own_rate(design)]
    if design.sketch.timing != "exact":
        yield [setting("Use Exact Timing", "sketch", timing="exact")]
    yield [shorter_ramps(ramp) for ramp in _SHORTER_RAMPS if ramp < max(design.audio.ramps)]


def _fewer_tracks(design: Design, axis: int) -> list[Remedy]:
    morph = design.dimensions[axis]
    if not isinstance(morph, Morph) or len(morph.tracks) < 2:
        return []
    return [
        Remedy(
            f"Do Not Vary {ASPECTS.get(name, name)}",
            partial(with_dimension, axis=axis, tracks=tuple(each for each in morph.tracks if each != name)),
        )
        for name in morph.tracks
    ]


def _shorter_ranges(design: Design, axis: int, affected: Runs) -> list[Remedy]:
    """Return edits that leave out the affected steps at the ends of a dimension."""
    dimension, edit = design.dimensions[axis], partial(with_dimension, axis=axis)
    first = affected[0][1] + 1 if affected[0][0] == 0 else 0
    last = affected[-1][0] - 1 if affected[-1][1] == dimension.count - 1 else dimension.count - 1
    if not 0 < last - first < dimension.count - 1:
        return []
    if dimension.values:
        title = f"Keep Only Steps {first + 1} to {last + 1}"
        is_alone = len(design.group_of(axis)) == 1
        return [Remedy(title, partial(edit, values=dimension.values[first : last + 1]))] * is_alone
    if isinstance(dimension, RangeDimension):
        low, high = (f"{dimension.between(first, last).value(step):.5g}" for step in (0, dimension.count - 1))
        title = " ".join(
            filter(None, ("Vary", dimension.value_name, "from", low, "to", high, dimension.unit))
        )
        return [Remedy(title, partial(with_steps_between, axis=axis, start=first, end=last))]
    beyond = min(dimension.endpoint_steps[0] - first, last - dimension.endpoint_steps[1])
    title = f"Go {counted(beyond, 'Step', 'Steps')} Past the Ends" if beyond else "Stop at the Ends"
    return [Remedy(title, partial(edit, beyond=beyond))] if beyond >= 0 else []
