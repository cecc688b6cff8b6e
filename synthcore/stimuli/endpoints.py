"""The endpoints of a set, and the edits of a design that concern them. Each returns a new design.

Endpoint 0 is the design's own sketch, and each morph adds one, in the order of the dimensions.
"""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from synthcore.model.edits.engine_choice import tracks_in_use
from synthcore.model.errors import SynthError, listed
from synthcore.model.sketch import Sketch
from synthcore.stimuli import cutback
from synthcore.stimuli.correspondence import corresponding_times, time_after_edit
from synthcore.stimuli.design import DEFAULT_LABELS, Design
from synthcore.stimuli.dimensions import Dimension, Morph
from synthcore.stimuli.labels import with_labels_on_dimensions
from synthcore.stimuli.morph_method import VOT
from synthcore.stimuli.source_files import SourceFile

_MAX_NAMED_TRACKS = 4


@dataclass(frozen=True)
class Endpoint:
    """A sketch at one end of a morph, with its name and the file that it was taken from."""

    sketch: Sketch
    name: str
    source: SourceFile | None = None


def morphs(design: Design) -> dict[int, Morph]:
    """Return the morphs by their axes. The nth of them leads to endpoint n, counted from 1."""
    return {axis: each for axis, each in enumerate(design.dimensions) if isinstance(each, Morph)}


def axis_of(design: Design, endpoint: int) -> int:
    """Return the axis of the morph that leads to an endpoint, and for endpoint 0 that of the first morph."""
    if not (axes := list(morphs(design))):
        raise SynthError("the set has no second endpoint; vary it towards another sound first")
    return axes[max(endpoint - 1, 0)]


def endpoints(design: Design) -> list[Endpoint]:
    """Return all endpoints. Without a morph there is one, which has the name of the set."""
    found = morphs(with_labels_on_dimensions(design)).values()
    names = [morph.labels or DEFAULT_LABELS for morph in found]
    others = (Endpoint(morph.other, pair[1], morph.source) for morph, pair in zip(found, names, strict=True))
    return [Endpoint(design.sketch, names[0][0] if names else design.name, design.source), *others]


def with_sketch(design: Design, endpoint: int, sketch: Sketch) -> Design:
    """Return the design with an endpoint's sketch edited. Times that dimensions name follow the edit."""
    if endpoint:
        return _with_morph(design, axis_of(design, endpoint), other=sketch)
    old = design.sketch
    return _with_base(design, sketch, lambda time: time_after_edit(old, sketch, time))


def with_locks(design: Design, names: Collection[str]) -> Design:
    """Return the design with exactly these tracks locked in every endpoint."""
    for axis, morph in morphs(design).items():
        design = _with_morph(design, axis, other=replace(morph.other, locked=names))
    return replace(design, sketch=replace(design.sketch, locked=names))


def with_source(design: Design, endpoint: int, source: SourceFile | None) -> Design:
    if endpoint:
        return _with_morph(design, axis_of(design, endpoint), source=source)
    return replace(design, source=source)


def renamed(design: Design, endpoint: int, name: str) -> Design:
    """Return the design with another name for an endpoint. Labels and default names follow."""
    design, names = with_labels_on_dimensions(design), [each.name for each in endpoints(design)]
    is_named_after_ends = design.name == name_after_ends(design)
    names[endpoint] = name.strip()
    for axis, other in zip(morphs(design), names[1:], strict=True):
        design = _with_morph(design, axis, labels=(names[0], other))
    return replace(design, name=name_after_ends(design)) if is_named_after_ends else design


def name_after_ends(design: Design) -> str:
    """Return the name that a set has until the user gives it one, such as sit-seat."""
    return "-".join(endpoint.name for endpoint in endpoints(design))


def with_endpoint(design: Design, endpoint: int, new: Endpoint) -> Design:
    """Return the design with another sound as an endpoint. Times that dimensions name go to its like ones."""
    if endpoint:
        design = with_sketch(design, endpoint, new.sketch)
    else:
        design = _with_base(design, new.sketch, _like_times(design.sketch, new.sketch))
    taken = [each.name for number, each in enumerate(endpoints(design)) if number != endpoint]
    return renamed(with_source(design, endpoint, new.source), endpoint, unused_name(new.name, taken))


def swapped(design: Design, endpoint: int) -> Design:
    """Return the design with the two ends of an endpoint's morph exchanged, along with their names.

    Listed steps and cues that vary together with it are turned round too, so each end keeps its own.
    """
    axis, number = axis_of(design, endpoint), max(endpoint, 1)
    first, last = (endpoints(design)[each] for each in (0, number))
    design = with_endpoint(with_endpoint(design, number, replace(first, name="\0")), 0, last)
    design = renamed(design, number, first.name)
    group = design.group_of(axis)
    if len(morphs(design).keys() & group) > 1:
        raise SynthError("two dimensions towards other sounds vary together, so one cannot be swapped alone")
    turned = (each.backwards() if at in group else each for at, each in enumerate(design.dimensions))
    return replace(design, dimensions=tuple(turned))


def swapping_notes(design: Design, endpoint: int) -> tuple[str, ...]:
    """Return what else changed in the stimuli of a design whose ends have just been swapped."""
    morph, name = morphs(design)[axis_of(design, endpoint)], endpoints(design)[0].name
    if morph.method.moves(VOT) and cutback.can_cut(design.sketch, morph.other):
        return ()  # The aspiration is cut into the voiced end, whichever comes first.
    ours, theirs = design.sketch.tracks, morph.other.tracks
    held = [each for each in tracks_in_use(design.sketch) if not morph.method.moves(each)]
    if not (changed := [each for each in held if ours[each] != theirs.get(each)]):
        return ()
    what = listed(changed) if len(changed) <= _MAX_NAMED_TRACKS else "all that does not vary"
    return (f"every step now takes {what} from “{name}”, since that is the first end",)


def unused_name(name: str, taken: Sequence[str]) -> str:
    """Return the name, with a number after it if it is taken."""
    name = name.strip() or DEFAULT_LABELS[1]
    names = (name, *(f"{name} {number}" for number in range(2, len(taken) + 3)))
    return next(each for each in names if each not in taken)


def with_dimensions(design: Design, dimensions: Sequence[Dimension]) -> Design:
    """Return the design with other dimensions. Pairs for AX and ABX come closer where steps are few."""
    dimensions = [*(replace(first, covaries=False) for first in dimensions[:1]), *dimensions[1:]]
    bare = replace(design, dimensions=tuple(dimensions), experiment=replace(design.experiment, programs=()))
    distance = max(1, min(design.experiment.distance, bare.shape[bare.main_axis] - 1))
    return replace(bare, experiment=replace(design.experiment, distance=distance))


def reordered(design: Design, axes: Sequence[int]) -> Design:
    """Return the design with the dimensions of these axes, in this order. Each keeps its labels.

    Dimensions that vary together stay together, so one that is moved between them passes them all.
    """
    design = with_labels_on_dimensions(design)
    leaders = [design.leader_of(axis) for axis in axes]
    order = list(dict.fromkeys(leaders))
    for first, second in pairwise(leaders):
        if first > second and order.index(first) > order.index(second):
            order.insert(order.index(second), order.pop(order.index(first)))
    groups = ([axis for axis in axes if design.leader_of(axis) == leader] for leader in order)
    kept = [replace(design.dimensions[axis], covaries=axis != group[0]) for group in groups for axis in group]
    return with_dimensions(design, kept)


def _with_morph(design: Design, axis: int, **changes: object) -> Design:
    dimensions = list(design.dimensions)
    dimensions[axis] = replace(dimensions[axis], **changes)  # type: ignore[arg-type]
    return replace(design, dimensions=tuple(dimensions))


def _with_base(design: Design, sketch: Sketch, new_time: Callable[[float], float]) -> Design:
    dimensions = tuple(dimension.with_base_times(new_time) for dimension in design.dimensions)
    return replace(design, sketch=sketch, dimensions=dimensions)


def _like_times(old: Sketch, new: Sketch) -> Callable[[float], float]:
    return lambda time: round(float(np.interp(time, *corresponding_times(old, new))), 9)
